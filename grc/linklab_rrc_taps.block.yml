# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_rrc_taps
label: Unit-Energy RRC Taps
category: '[Link Lab]/Pulse Shaping'
flags: [show_id, python, not_dsp, disable_bypass]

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
value: ${ linklab.rrc_taps(samples_per_symbol, rolloff, span) }

asserts:
- ${ 2 <= samples_per_symbol <= 256 }
- ${ 0 <= rolloff <= 1 }
- ${ span >= 1 }

templates:
    imports: from gnuradio import linklab
    var_make: self.${id} = ${id} = linklab.rrc_taps(${samples_per_symbol}, ${rolloff}, ${span})
    callbacks:
    - self.set_${id}(linklab.rrc_taps(${samples_per_symbol}, ${rolloff}, ${span}))

documentation: |-
    Root-raised-cosine taps of unit energy, for the stock FIR filters. There are Span * \
    Samples/Symbol + 1 of them, and they are finite for every roll-off from 0 to 1.

    The Gain of the stock Root Raised Cosine Filter sets the sum of its taps. Set it to the \
    sum of these, and that filter has unit energy too.

file_format: 1
