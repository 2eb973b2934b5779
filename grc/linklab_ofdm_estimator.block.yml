# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_ofdm_estimator
label: OFDM Gain Estimator
category: '[Link Lab]/OFDM'
flags: [python]

parameters:
-   id: layout
    label: Layout
    dtype: raw
    default: layout
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ layout.carriers() }

asserts:
- ${ layout.carriers() >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.ofdm_estimator(${layout})

file_format: 1
