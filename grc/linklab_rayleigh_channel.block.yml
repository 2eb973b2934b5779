# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_rayleigh_channel
label: Rayleigh Channel
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    hide: part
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
    multiplicity: ${ tx }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ rx * tx }
    optional: true

asserts:
- ${ 1 <= tx <= 8 }
- ${ 1 <= rx <= 8 }
- ${ coherence >= 1 }
- ${ len(branch_gains) in (0, rx) }
- ${ seed >= -1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.rayleigh_channel(${tx}, ${rx}, ${coherence}, ${branch_gains}, ${seed})

file_format: 1
