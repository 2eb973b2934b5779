# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_ofdm_equalizer
label: OFDM One-Tap Equaliser
category: '[Link Lab]/OFDM'
flags: [python]

parameters:
-   id: layout
    label: Layout
    dtype: raw
    default: layout
    hide: part
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
    hide: part
-   id: method
    label: Method
    dtype: string
    default: mmse
    options: [mmse, zf]
    option_labels: [MMSE, ZF]
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '10'
    hide: ${ 'none' if method == 'mmse' else 'part' }
-   id: state_taps
    label: State Taps
    dtype: int
    default: '0'
    hide: ${ 'none' if state_taps else 'part' }
-   id: estimate_error
    label: Estimate Error
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ state_taps or layout.carriers() }

outputs:
-   domain: stream
    dtype: complex
-   label: reliability
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ layout.carriers() >= 1 }
- ${ constellation.arity() >= 2 }
- ${ method in ("mmse", "zf") }
- ${ state_taps >= 0 }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.ofdm_equalizer(
            ${layout},
            ${constellation},
            ${method},
            ${ebn0_db},
            ${state_taps},
            ${estimate_error})
    callbacks:
    - set_ebn0_db(${ebn0_db})

documentation: |-
    Equalises the carriers of each frame, reference rows included. For QAM and PAM, MMSE is \
    made unbiased and then equals ZF.

    The OFDM Link Receiver has one inside. This block is for a receiver of your own.

    Eb/N0: the channel's, for MMSE. It can change while running.

    State Taps: the length of the Multipath Channel's state, or 0 for the OFDM Gain \
    Estimator's.

    The output "reliability" is each symbol's gain in SNR, for the Soft Demapper.

    Estimate Error: the state's error over N0, for the reliability: 1 behind the OFDM Gain \
    Estimator.

file_format: 1
