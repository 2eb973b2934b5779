# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_soft_demapper
label: Soft Demapper
category: '[Link Lab]/Modulation'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
    hide: part
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '10'
-   id: bits_per_symbol
    label: Bits/Symbol
    dtype: real
    default: '0'
    hide: ${ 'none' if bits_per_symbol else 'part' }
-   id: method
    label: Method
    dtype: string
    default: exact
    options: [exact, max-log]
    option_labels: [Exact, Max-Log]
-   id: estimate_share
    label: Estimate's Share
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   label: reliability
    domain: stream
    dtype: float
    optional: true

outputs:
-   label: llrs
    domain: stream
    dtype: float

asserts:
- ${ constellation.arity() >= 2 }
- ${ bits_per_symbol >= 0 }
- ${ method in ("exact", "max-log") }
- ${ 0 <= estimate_share <= 1 }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.soft_demapper(
            ${constellation},
            ${ebn0_db},
            ${bits_per_symbol},
            ${method},
            ${estimate_share})
    callbacks:
    - set_ebn0_db(${ebn0_db})

documentation: |-
    Gives the LLR, ln(P(0) / P(1)), of each bit of each symbol, the most significant first. The \
    stock FEC decoders take the opposite sign.

    Estimate's Share: the share of the noise that an estimated channel adds in proportion to \
    the symbol's energy. It matters for QAM with few pilots.

    Eb/N0, Bits/Symbol: as at the AWGN Channel; 0 bits stands for one uncoded stream. Eb/N0 can \
    change while running.

    The input "reliability" comes from a combiner, detector or equaliser, and is 1 without one.

file_format: 1
