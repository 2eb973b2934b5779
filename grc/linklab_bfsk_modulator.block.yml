# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_bfsk_modulator
label: BFSK Modulator
category: '[Link Lab]/Modulation'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: tone_spacing
    label: Tone Spacing
    dtype: int
    default: '1'
    hide: ${ 'part' if tone_spacing == 1 else 'none' }

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 1 <= tone_spacing < samples_per_symbol }

templates:
    imports: from gnuradio import linklab
    make: linklab.bfsk_modulator(${samples_per_symbol}, ${tone_spacing})

documentation: |-
    Orthogonal binary FSK with continuous phase and unit energy per bit. The input has one bit \
    per byte.

    Tone Spacing: the tone of bit 0 is at 0 Hz, and that of bit 1 at this many times the bit \
    rate.

file_format: 1
