# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_alamouti_decoder
label: Alamouti Decoder
category: '[Link Lab]/Antennas'
flags: [python]

parameters:
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: part
-   id: coherence
    label: Coherence
    dtype: int
    default: '2'

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ 2 * rx }

outputs:
-   domain: stream
    dtype: complex
-   label: reliability
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ 1 <= rx <= 8 }
- ${ coherence >= 1 }
- ${ coherence == 1 or coherence % 2 == 0 }

templates:
    imports: from gnuradio import linklab
    make: linklab.alamouti_decoder(${rx}, ${coherence})

file_format: 1
