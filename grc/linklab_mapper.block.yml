# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_mapper
label: Mapper
category: '[Link Lab]/Modulation'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
    hide: part

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ constellation.arity() >= 2 }

templates:
    imports: from gnuradio import linklab
    make: linklab.mapper(${constellation})

file_format: 1
