# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_importance_channel
label: Importance Channel
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
    hide: part
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '10'
-   id: fading
    label: Rayleigh Fading
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: scheme
    label: Scheme
    dtype: string
    default: mrc
    options: [mrc, egc, sc, alamouti]
    option_labels: [MRC, Equal Gain, Selection, Alamouti]
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: part
-   id: coherence
    label: Coherence
    dtype: int
    default: '1'
-   id: branch_gains
    label: Branch Gains
    dtype: real_vector
    default: '[]'
    hide: ${ 'none' if len(branch_gains) else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '-1'
    hide: ${ 'part' if seed == -1 else 'none' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ 2 if scheme == 'alamouti' else 1 }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ rx * (2 if scheme == 'alamouti' else 1) }
-   label: weight
    domain: stream
    dtype: f64

asserts:
- ${ constellation.arity() >= 2 }
- ${ scheme in ("mrc", "egc", "sc", "alamouti") }
- ${ 1 <= rx <= 8 }
- ${ coherence >= 1 }
- ${ len(branch_gains) in (0, rx) }
- ${ seed >= -1 }
- ${ scheme != "alamouti" or coherence % 2 == 0 }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.importance_channel(
            ${constellation},
            ${ebn0_db},
            ${fading},
            ${scheme},
            ${rx},
            ${coherence},
            ${branch_gains},
            ${seed})

file_format: 1
