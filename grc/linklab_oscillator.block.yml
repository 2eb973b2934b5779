# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_oscillator
label: Oscillator Faults
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: cfo_hz
    label: Carrier Offset (Hz)
    dtype: real
    default: '0'
-   id: linewidth_hz
    label: Linewidth (Hz)
    dtype: real
    default: '0'
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '-1'
    hide: ${ 'part' if seed == -1 else 'none' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ abs(cfo_hz) <= sample_rate / 2 }
- ${ 0 <= linewidth_hz <= sample_rate }
- ${ 1 <= antennas <= 8 }
- ${ seed >= -1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.oscillator(${sample_rate}, ${cfo_hz}, ${linewidth_hz}, ${antennas}, ${seed})
    callbacks:
    - set_cfo_hz(${cfo_hz})
    - set_linewidth_hz(${linewidth_hz})

file_format: 1
