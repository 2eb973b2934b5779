# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_psd_sink
label: PSD Sink
category: '[Link Lab]/Measurement'
flags: [show_id, python]

parameters:
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '1024'
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: restart_on
    label: Restart On
    dtype: raw
    hide: part

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ fft_size >= 2 }
- ${ sample_rate_hz > 0 }

templates:
    imports: |-
        import threading
        from gnuradio import linklab
    make: linklab.psd_sink(${fft_size}, ${sample_rate_hz})
    callbacks:
    - 'threading.Timer(0.5, self.${id}.reset).start()  # after a change of ${restart_on}'

documentation: |-
    Restart On: the IDs of sliders, with commas between. The average starts again after one \
    moves.

file_format: 1
