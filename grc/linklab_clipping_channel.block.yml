# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_clipping_channel
label: Clipping Channel
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: frame_samples
    label: Frame Samples
    dtype: int
    default: layout.frame_samples()
-   id: clip_db
    label: Clipping (dB)
    dtype: real
    default: '3'
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: reference
    label: Level
    dtype: string
    default: peak
    options: [peak, rms]
    option_labels: [Below Peak, Above RMS]
-   id: real_samples
    label: Type
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Float]
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '-1'
    hide: ${ 'part' if seed == -1 else 'none' }
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '0'
    hide: ${ 'none' if signal_power else 'part' }

inputs:
-   domain: stream
    dtype: ${ 'float' if real_samples == 'True' else 'complex' }

outputs:
-   domain: stream
    dtype: ${ 'float' if real_samples == 'True' else 'complex' }

asserts:
- ${ frame_samples >= 1 }
- ${ clip_db >= 0 or reference == "rms" }
- ${ reference in ("peak", "rms") }
- ${ seed >= -1 }
- ${ signal_power >= 0 }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.clipping_channel(
            ${frame_samples},
            ${clip_db},
            ${snr_db},
            ${reference},
            ${real_samples},
            ${seed},
            ${signal_power})
    callbacks:
    - set_clip_db(${clip_db})
    - set_snr_db(${snr_db})

file_format: 1
