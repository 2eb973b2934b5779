# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_differential_encoder
label: Differential Phase Encoder
category: '[Link Lab]/Modulation'
flags: [python]

parameters:
-   id: rows
    label: Steps/Frame
    dtype: int
    default: '1024'
-   id: width
    label: Width
    dtype: int
    default: '1'
    hide: ${ 'part' if width == 1 else 'none' }
-   id: scrambled
    label: Scrambled Reference
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ rows >= 1 }
- ${ width >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.differential_encoder(${rows}, ${width}, ${scrambled})

file_format: 1
