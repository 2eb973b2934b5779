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

file_format: 1
