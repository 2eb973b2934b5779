# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_data_source
label: Data Source
category: '[Link Lab]/Modulation'
flags: [python]

parameters:
-   id: bits_per_symbol
    label: Bits/Symbol
    dtype: int
    default: constellation.bits_per_symbol()
-   id: seed
    label: Seed
    dtype: int
    default: '-1'
    hide: ${ 'part' if seed == -1 else 'none' }
-   id: symbols
    label: Symbols
    dtype: real
    default: '-1'
    hide: ${ 'part' if symbols == -1 else 'none' }

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ 1 <= bits_per_symbol <= 8 }
- ${ seed >= -1 }
- ${ symbols >= -1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.data_source(${bits_per_symbol}, ${seed}, int(${symbols}))

documentation: |-
    Uniform random symbol labels, one in the low bits of each byte.

    Two sources with the same seed of 0 or more give the same labels. Where the link has long \
    frames, feed the BER Sink from such a second source: a shared one can fill its buffer and \
    stall.

    Symbols: how many to send, or -1 for no end.

    Seed: 0 or more, or -1 for a stream that no other block has.

file_format: 1
