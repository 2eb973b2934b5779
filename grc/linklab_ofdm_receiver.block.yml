# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_ofdm_receiver
label: OFDM Link Receiver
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
-   id: differential
    label: Differential
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: equalizer
    label: Equaliser
    dtype: string
    default: none
    options: [none, zf, mmse]
    option_labels: [None, ZF, MMSE]
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '10'
    hide: ${ 'none' if equalizer == 'mmse' else 'part' }
-   id: state_taps
    label: State Taps
    dtype: int
    default: '0'
    hide: ${ 'none' if state_taps else 'part' }
-   id: soft
    label: Soft Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: stream
    dtype: ${ 'float' if layout.real_samples() else 'complex' }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ max(state_taps, 1) }
    hide: ${ not state_taps }

outputs:
-   domain: stream
    dtype: complex
-   label: soft
    domain: stream
    dtype: float
    hide: ${ not soft }

asserts:
- ${ layout.carriers() >= 1 }
- ${ constellation.arity() >= 2 }
- ${ equalizer in ("none", "zf", "mmse") }
- ${ state_taps >= 0 }
- ${ not soft or differential or equalizer != "none" }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.ofdm_receiver(
            ${layout},
            ${constellation},
            ${differential},
            ${equalizer},
            ${ebn0_db},
            ${state_taps},
            soft=${soft})
    callbacks:
    - set_ebn0_db(${ebn0_db})

documentation: |-
    Turns the frames of the OFDM Link Transmitter back into symbols, without reference rows or \
    padding. It does not recover timing.

    Eb/N0: the channel's, from which MMSE takes the noise variance. It can change while \
    running.

    State Taps: the length of the Multipath Channel's delay profile, which adds an input for \
    its state. With 0, the equaliser estimates the channel from the reference row.

    Soft Output: adds an output with each symbol's reliability, for the Soft Demapper, or if \
    differential with the LLRs themselves.

file_format: 1
