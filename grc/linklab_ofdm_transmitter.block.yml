# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_ofdm_transmitter
label: OFDM Link Transmitter
category: '[Link Lab]/OFDM'
flags: [python]

parameters:
-   id: layout
    label: Layout
    dtype: raw
    default: layout
    hide: part
-   id: differential
    label: Differential
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: ${ 'float' if layout.real_samples() else 'complex' }

asserts:
- ${ layout.carriers() >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.ofdm_transmitter(${layout}, ${differential})

file_format: 1
