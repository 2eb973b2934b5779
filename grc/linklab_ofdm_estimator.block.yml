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

documentation: |-
    Least-squares estimate of each carrier's gain from the known reference row, one vector per \
    frame. The input is the carriers of a coherent transmitter, row by row, reference rows \
    included.

    The OFDM Link Receiver has one inside. This block is for a receiver of your own.

file_format: 1
