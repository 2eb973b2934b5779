# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_fixed_channel
label: Fixed Channel
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    hide: part
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: part
-   id: coherence
    label: Coherence
    dtype: int
    default: '1'
-   id: matrix
    label: Matrix
    dtype: complex_vector
    default: '[]'
    hide: ${ 'none' if len(matrix) else 'part' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ tx }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ rx * tx }
    optional: true

asserts:
- ${ 1 <= tx <= 8 }
- ${ 1 <= rx <= 8 }
- ${ coherence >= 1 }
- ${ len(matrix) in (0, rx * tx) }

templates:
    imports: from gnuradio import linklab
    make: linklab.fixed_channel(${tx}, ${rx}, ${coherence}, ${matrix})

file_format: 1
