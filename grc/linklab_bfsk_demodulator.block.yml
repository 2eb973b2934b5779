# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_bfsk_demodulator
label: BFSK Demodulator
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
    dtype: complex

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   label: soft
    domain: stream
    dtype: complex
    optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 1 <= tone_spacing < samples_per_symbol }

templates:
    imports: from gnuradio import linklab
    make: linklab.bfsk_demodulator(${samples_per_symbol}, ${tone_spacing})

documentation: |-
    Coherent BFSK receiver with a correlator for each tone. The input must be timed and phased \
    as the BFSK Modulator sends it.

    The output "soft" has tone 0's correlation on I and tone 1's on Q, as in the BFSK \
    constellation.

file_format: 1
