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

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ order in (0, 2, 4, 8) }
- ${ 0 <= rolloff <= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.psk_follower(${order}, ${rolloff}, ${dc_frequency})

documentation: |-
    Finds and demodulates bursts of BPSK, QPSK or 8PSK whose data is not known.

    The input has 4 samples per symbol, at any level. Its carrier is within half the symbol \
    rate of 0 and its clock within 0.5%; both may drift. The output is the bursts' symbols \
    with amplitude 1, and nothing between bursts. The phase ambiguity remains.

    DC Frequency: where the radio's DC spike is, over the symbol rate. It is 0 unless you \
    have shifted the signal.

    Read take_reports() with a Function Probe or from Python for the EVM, SNR and carrier.

file_format: 1
