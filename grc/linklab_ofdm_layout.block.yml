# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_ofdm_layout
label: OFDM Layout
category: '[Link Lab]/OFDM'
flags: [show_id, python, not_dsp, disable_bypass]

parameters:
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '1024'
-   id: carriers
    label: Carriers
    dtype: int
    default: '400'
-   id: prefix
    label: Cyclic Prefix
    dtype: int
    default: '256'
-   id: rows
    label: Data Symbols (Rows)
    dtype: int
    default: '21'
-   id: real_samples
    label: Real Signal
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: first_carrier
    label: First Carrier
    dtype: int
    default: '-1'
    hide: ${ 'part' if first_carrier == -1 else 'none' }
-   id: reference_rows
    label: Reference Symbols
    dtype: int
    default: '1'
    hide: ${ 'part' if reference_rows == 1 else 'none' }
value: ${ linklab.ofdm_layout(fft_size, carriers, prefix, rows, real_samples, first_carrier, reference_rows) }

asserts:
- ${ 4 <= fft_size <= 65536 }
- ${ 1 <= carriers <= (fft_size // 2 if real_samples else fft_size) }
- ${ 0 <= prefix <= fft_size }
- ${ rows >= 1 }
- ${ 0 <= reference_rows <= 64 }
- ${ -1 <= first_carrier < fft_size }

templates:
    imports: from gnuradio import linklab
    var_make: |-
        self.${id} = ${id} = linklab.ofdm_layout(
            ${fft_size},
            ${carriers},
            ${prefix},
            ${rows},
            ${real_samples},
            ${first_carrier},
            ${reference_rows})

documentation: |-
    Give it the ID "layout", and the other Link Lab blocks find it as they are. For the \
    channels it has frame_samples(), frame_symbols(), prefix() and samples_per_symbol().

file_format: 1
