# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_mimo_detector
label: MIMO Detector
category: '[Link Lab]/Antennas'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
    hide: part
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '2'
    hide: part
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '2'
    hide: part
-   id: method
    label: Method
    dtype: string
    default: lmmse
    options: [zf, lmmse, ml]
    option_labels: [ZF, LMMSE, ML]
-   id: coherence
    label: Coherence
    dtype: int
    default: '1'
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '10'
    hide: ${ 'none' if method == 'lmmse' else 'part' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ rx * tx }

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ constellation.arity() >= 2 }
- ${ 1 <= tx <= 8 }
- ${ 1 <= rx <= 8 }
- ${ method in ("zf", "lmmse", "ml") }
- ${ coherence >= 1 }
- ${ method != "zf" or rx >= tx }
- ${ method != "ml" or constellation.arity() ** tx <= 65536 }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.mimo_detector(
            ${constellation},
            ${tx},
            ${rx},
            ${method},
            ${coherence},
            ${ebn0_db})
    callbacks:
    - set_ebn0_db(${ebn0_db})

documentation: |-
    Separates the streams of the Spatial Multiplexer. The output has them interleaved, at the \
    constellation's scale.

    Method: ZF needs at least as many receive as transmit antennas. LMMSE is unbiased, so QAM \
    slices correctly. ML searches at most 65,536 candidates, and gives decided points.

    Coherence: channel uses per fade.

    Eb/N0: the channel's, from which LMMSE takes the noise variance. It can change while \
    running.

file_format: 1
