# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_qam_follower
label: QAM Follower
category: '[Link Lab]/Radio'
flags: [show_id, python]

parameters:
-   id: order
    label: Modulation
    dtype: int
    default: '16'
    options: ['16', '64']
    option_labels: [16QAM, 64QAM]
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.35'
-   id: dc_frequency
    label: DC Frequency (Symbol Rates)
    dtype: real
    default: '0'
    hide: part
-   id: equalize
    label: Equaliser
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['Off', 'On']

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ order in (16, 64) }
- ${ 0 <= rolloff <= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.qam_follower(${order}, ${rolloff}, ${dc_frequency}, ${equalize})

file_format: 1
