# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_combiner
label: Combiner
category: '[Link Lab]/Antennas'
flags: [python]

parameters:
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: part
-   id: method
    label: Method
    dtype: string
    default: mrc
    options: [mrc, egc, sc, phase-only]
    option_labels: [MRC, Equal Gain, Selection, Phase Only]
-   id: coherence
    label: Coherence
    dtype: int
    default: '1'

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ rx }

outputs:
-   domain: stream
    dtype: complex
-   label: power
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ 1 <= rx <= 8 }
- ${ method in ("mrc", "egc", "sc", "phase-only") }
- ${ coherence >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.combiner(${rx}, ${method}, ${coherence})

documentation: |-
    Combines the receive antennas and takes the channel out, so that the output is at the \
    constellation's scale. Phase Only turns each antenna back and leaves the amplitude as it \
    is.

    The input "state" comes from the channel or from the Pilot Estimator. The output "power" \
    is the combined channel power, the reliability for the Soft Demapper and a weight for the \
    Phase Estimator. For the demapper, use Equal Gain in place of Phase Only.

    Coherence: items per fade at this block.

file_format: 1
