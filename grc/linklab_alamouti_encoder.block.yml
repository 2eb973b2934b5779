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

file_format: 1
