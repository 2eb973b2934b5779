# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_psk_follower
label: PSK Follower
category: '[Link Lab]/Radio'
flags: [show_id, python]

parameters:
-   id: order
    label: Modulation
    dtype: int
    default: '0'
    options: ['0', '2', '4', '8']
    option_labels: [Any, BPSK, QPSK, 8PSK]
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
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
-   id: variant
    label: Variant
    dtype: string
    default: plain
    options: [plain, pi4, offset]
    option_labels: [Plain, pi/4-DQPSK, Offset QPSK]

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ order in (0, 2, 4, 8) }
- ${ variant == 'plain' or order in (0, 4) }
- ${ 0 <= rolloff <= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.psk_follower(${order}, ${rolloff}, ${dc_frequency}, ${equalize}, ${variant})

file_format: 1
