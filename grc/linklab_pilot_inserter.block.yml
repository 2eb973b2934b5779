# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_pilot_inserter
label: Pilot Inserter
category: '[Link Lab]/Estimation'
flags: [python]

parameters:
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '2'
    hide: part
-   id: pilots
    label: Pilots
    dtype: int
    default: '20'
-   id: coherence
    label: Coherence
    dtype: int
    default: '100'

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ tx }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ tx }

asserts:
- ${ 1 <= tx <= 8 }
- ${ pilots >= tx }
- ${ coherence >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.pilot_inserter(${tx}, ${pilots}, ${coherence})

file_format: 1
