# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_code
label: Channel Code
category: '[Link Lab]/Coding'
flags: [show_id, python, not_dsp, disable_bypass]

parameters:
-   id: family
    label: Code
    dtype: string
    default: wifi-ldpc
    options: [hamming, conv, wifi-ldpc, nr-ldpc, nr-polar, alist]
    option_labels: [Hamming, Convolutional (K = 7), Wi-Fi LDPC, 5G LDPC, 5G Polar, LDPC from a File]
-   id: path
    label: Alist File
    dtype: file_open
    hide: ${ 'none' if family == 'alist' else 'all' }
-   id: data_bits
    label: Data Bits
    dtype: int
    default: '0'
    hide: ${ 'none' if family != 'alist' else 'all' }
-   id: code_rate
    label: Rate
    dtype: raw
    default: 1/2
    hide: ${ 'none' if family not in ('hamming', 'alist') else 'all' }
-   id: decisions
    label: Decoder
    dtype: string
    default: soft
    options: [soft, hard]
    option_labels: [Soft, Hard]
    hide: ${ 'none' if family in ('hamming', 'conv') else 'all' }
-   id: rule
    label: Check Rule
    dtype: string
    default: min-sum
    options: [min-sum, sum-product]
    option_labels: [Min-Sum, Sum-Product]
    hide: ${ 'none' if family in ('wifi-ldpc', 'nr-ldpc', 'alist') else 'all' }
-   id: iterations
    label: Iterations
    dtype: int
    default: '20'
    hide: ${ 'none' if family in ('wifi-ldpc', 'nr-ldpc', 'alist') else 'all' }
-   id: list_size
    label: List Size
    dtype: int
    default: '8'
    hide: ${ 'none' if family == 'nr-polar' else 'all' }
value: ${ linklab.codes.from_form(family, path, data_bits, code_rate, decisions, rule,
    iterations, list_size) }

templates:
    imports: from gnuradio import linklab
    var_make: |-
        self.${id} = ${id} = linklab.codes.from_form(
            ${family},
            ${path},
            ${data_bits},
            ${code_rate},
            ${decisions},
            ${rule},
            ${iterations},
            ${list_size})

documentation: |-
    An error-correcting code with its decoder. Give it the ID "code", and the other Link Lab \
    blocks find it as they are. It is fixed while the flowgraph runs.

    Data Bits: per codeword, without CRC or tail, or 0 for the code's default.

    Rate: a fraction or a decimal.

    For other blocks it has data_bits, coded_bits and rate, which counts the CRC and the tail.

file_format: 1
