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

documentation: |-
    The carrier offset and phase noise of one local oscillator, which all antennas share. Both \
    can change while running, without a jump in the phase.

    Linewidth: the phase is a random walk that gains a variance of 2 pi linewidth per second, so \
    a carrier becomes a line that is this wide at half its height.

    For a receiver that is to know the phase, set the same on a Fading Channel.

    Seed: 0 or more, or -1 for a stream that no other block has.

file_format: 1
