# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_spatial_multiplexer
label: Spatial Multiplexer
category: '[Link Lab]/Antennas'
flags: [python]

parameters:
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '2'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ tx }

asserts:
- ${ 1 <= tx <= 8 }

templates:
    imports: from gnuradio import linklab
    make: linklab.spatial_multiplexer(${tx})

file_format: 1
