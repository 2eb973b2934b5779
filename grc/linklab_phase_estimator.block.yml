# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_phase_estimator
label: Phase Estimator
category: '[Link Lab]/Estimation'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
    hide: part
-   id: window_symbols
    label: Window
    dtype: int
    default: '1000'
-   id: weighted
    label: Weighted
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex
-   label: weight
    domain: stream
    dtype: float
    hide: ${ not weighted }

outputs:
-   domain: stream
    dtype: complex
-   label: phase
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ constellation.arity() >= 2 }
- ${ window_symbols >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.phase_estimator(${constellation}, ${window_symbols}, ${weighted})

documentation: |-
    Estimates a carrier phase offset by the Mth power and removes it, window by window. The \
    output "phase" has one signed estimate per window, in radians.

    M is the constellation's rotational symmetry: 4 for QPSK and QAM. The estimate lies in \
    (-pi/M, pi/M], so a larger offset leaves the constellation turned by a multiple of 2 pi/M.

    Window: symbols per estimate.

    Weighted: adds an input for the Combiner's "power". In fading it is needed, or the noise \
    of deep fades swamps the estimate.

file_format: 1
