# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_slicer
label: Slicer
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
    dtype: complex

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ constellation.arity() >= 2 }

templates:
    imports: from gnuradio import linklab
    make: linklab.slicer(${constellation})

file_format: 1
