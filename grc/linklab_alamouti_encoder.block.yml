# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_alamouti_encoder
label: Alamouti Encoder
category: '[Link Lab]/Antennas'
flags: [python]

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
    multiplicity: 2

templates:
    imports: from gnuradio import linklab
    make: linklab.alamouti_encoder()

documentation: |-
    Alamouti's space-time code for two transmit antennas, each at half the power. Of each pair \
    s0, s1, antenna 0 sends s0, -conj(s1) and antenna 1 sends s1, conj(s0). The channel's \
    coherence must be even.

file_format: 1
