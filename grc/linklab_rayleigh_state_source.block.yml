# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_rayleigh_state_source
label: Rayleigh State Source
category: '[Link Lab]/Channels'
flags: [python]

parameters:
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
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: branch_gains
    label: Branch Gains
    dtype: real_vector
    default: '[]'
    hide: ${ 'none' if len(branch_gains) else 'part' }

outputs:
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ rx * tx }

asserts:
- ${ 1 <= tx <= 8 }
- ${ 1 <= rx <= 8 }
- ${ seed >= 0 }
- ${ len(branch_gains) in (0, rx) }

templates:
    imports: from gnuradio import linklab
    make: linklab.rayleigh_state_source(${tx}, ${rx}, ${seed}, ${branch_gains})

file_format: 1
