# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_iq_imbalance
label: IQ Imbalance
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: gain_db
    label: Gain (dB)
    dtype: real
    default: '1'
-   id: phase_deg
    label: Phase (degrees)
    dtype: real
    default: '5'
-   id: in_phase_share
    label: Share of Power in I
    dtype: real
    default: '0.5'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ -40 <= gain_db <= 40 }
- ${ -90 <= phase_deg <= 90 }
- ${ 0.01 <= in_phase_share <= 1 }

templates:
    imports: from gnuradio import linklab
    make: linklab.iq_imbalance(${gain_db}, ${phase_deg}, ${in_phase_share})
    callbacks:
    - set_gain_db(${gain_db})
    - set_phase_deg(${phase_deg})

file_format: 1
