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
-   id: real_samples
    label: Type
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Float]
    hide: part

inputs:
-   domain: stream
    dtype: ${ 'float' if real_samples == 'True' else 'complex' }

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ constellation.arity() >= 2 }

templates:
    imports: from gnuradio import linklab
    make: linklab.slicer(${constellation}, real_samples=${real_samples})

file_format: 1
