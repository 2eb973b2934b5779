# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_svd_receiver
label: SVD Receiver
category: '[Link Lab]/Antennas'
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
-   id: method
    label: Method
    dtype: string
    default: svd
    options: [svd, svd-repeat, beamform]
    option_labels: [Stream per Mode, Repeat on All Modes, Strongest Mode]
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
    vlen: ${ rx * tx }

outputs:
-   domain: stream
    dtype: complex
-   label: reliability
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ 1 <= tx <= 8 }
- ${ 1 <= rx <= 8 }
- ${ method in ("svd", "svd-repeat", "beamform") }
- ${ coherence >= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.svd_receiver(${tx}, ${rx}, ${method}, ${coherence})

file_format: 1
