# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_fsk_follower
label: FSK Follower
category: '[Link Lab]/Radio'
flags: [show_id, python]

parameters:
-   id: order
    label: Modulation
    dtype: int
    default: '2'
    options: ['2', '4']
    option_labels: [2FSK, 4FSK]
-   id: deviation
    label: Deviation (Symbol Rates)
    dtype: real
    default: '0.25'
-   id: sps
    label: Samples per Symbol
    dtype: int
    default: '8'
-   id: dc_frequency
    label: DC Frequency (Symbol Rates)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float
-   label: eye
    domain: stream
    dtype: float
    vlen: 8
    optional: true

asserts:
- ${ order in (2, 4) }
- ${ 0.05 <= deviation <= 30 }
- ${ 2 * deviation + 3 <= sps <= 128 }

templates:
    imports: from gnuradio import linklab
    make: linklab.fsk_follower(${order}, ${deviation}, ${sps}, ${dc_frequency})

file_format: 1
