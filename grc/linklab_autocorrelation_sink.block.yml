# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_autocorrelation_sink
label: Autocorrelation Sink
category: '[Link Lab]/Measurement'
flags: [show_id, python]

parameters:
-   id: max_lag
    label: Largest Lag
    dtype: int
    default: '64'
-   id: realization_samples
    label: Realization
    dtype: int
    default: '1024'
-   id: max_delay
    label: Largest Delay
    dtype: int
    default: '0'
-   id: seed
    label: Seed
    dtype: int
    default: '-1'
    hide: ${ 'part' if seed == -1 else 'none' }
-   id: restart_on
    label: Restart On
    dtype: raw
    hide: part

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 0 <= max_lag < realization_samples }
- ${ max_delay >= 0 }
- ${ seed >= -1 }

templates:
    imports: |-
        import threading
        from gnuradio import linklab
    make: |-
        linklab.autocorrelation_sink(
            ${max_lag},
            ${realization_samples},
            ${max_delay},
            ${seed})
    callbacks:
    - 'threading.Timer(0.5, self.${id}.reset).start()  # after a change of ${restart_on}'

documentation: |-
    Restart On: the IDs of sliders, with commas between. The average starts again after one \
    moves.

file_format: 1
