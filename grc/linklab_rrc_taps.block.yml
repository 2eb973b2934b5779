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

file_format: 1
