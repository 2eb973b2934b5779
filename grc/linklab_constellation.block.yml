# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_constellation
label: Link Constellation
category: '[Link Lab]/Modulation'
flags: [show_id, python, not_dsp, disable_bypass]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, qpsk-natural, dqpsk, 8psk, 16psk, 4pam, 8pam, 16qam, 64qam, 256qam,
        bfsk]
    option_labels: [BPSK, QPSK, QPSK (natural labels), DQPSK, 8PSK, 16PSK, 4PAM, 8PAM, 16QAM,
        64QAM, 256QAM, BFSK]
value: ${ linklab.constellation(modulation) }

templates:
    imports: from gnuradio import linklab
    var_make: self.${id} = ${id} = linklab.constellation(${modulation})

documentation: |-
    Give it the ID "constellation", and the other Link Lab blocks find it as they are.

    Modulation: one from the list, or a variable that holds its name. It is fixed while the \
    flowgraph runs.

file_format: 1
