# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_matched_filter
label: Matched Filter
category: '[Link Lab]/Pulse Shaping'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.35'
-   id: span
    label: Span
    dtype: int
    default: '12'
-   id: burst_symbols
    label: Burst Symbols
    dtype: int
    default: '0'
    hide: ${ 'none' if burst_symbols else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 0 <= rolloff <= 1 }
- ${ span >= 1 }
- ${ burst_symbols >= 0 }

templates:
    imports: from gnuradio import linklab
    make: linklab.matched_filter(${samples_per_symbol}, ${rolloff}, ${span}, ${burst_symbols})
    callbacks:
    - set_rolloff(${rolloff})

file_format: 1
