# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_rapp_amplifier
label: Rapp Amplifier
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '6'
-   id: input_power
    label: Input Power
    dtype: real
    default: '1'
    hide: ${ 'none' if input_power != 1 else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ -100 <= backoff_db <= 100 }
- ${ input_power > 0 }

templates:
    imports: from gnuradio import linklab
    make: linklab.rapp_amplifier(${backoff_db}, ${input_power})
    callbacks:
    - set_backoff_db(${backoff_db})

file_format: 1
