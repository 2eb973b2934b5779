# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_multipath_channel
label: Multipath Channel
category: '[Link Lab]/Channels'
flags: [python]

parameters:
-   id: delay_profile
    label: Delay Profile
    dtype: real_vector
    default: '[1] * 16'
-   id: coherence
    label: Coherence
    dtype: int
    default: layout.frame_samples()
-   id: seed
    label: Seed
    dtype: int
    default: '-1'
    hide: ${ 'part' if seed == -1 else 'none' }
-   id: real_samples
    label: Type
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Float]
    hide: part
-   id: prefix
    label: Cyclic Prefix
    dtype: int
    default: layout.prefix()
    hide: part

inputs:
-   domain: stream
    dtype: ${ 'float' if real_samples == 'True' else 'complex' }

outputs:
-   domain: stream
    dtype: ${ 'float' if real_samples == 'True' else 'complex' }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ len(delay_profile) }
    optional: true

asserts:
- ${ min(delay_profile) >= 0 and sum(delay_profile) > 0 }
- ${ coherence >= 1 }
- ${ seed >= -1 }
- ${ prefix >= -1 }

templates:
    imports: from gnuradio import linklab
    make: |-
        linklab.multipath_channel(
            ${delay_profile},
            ${coherence},
            ${seed},
            ${real_samples},
            ${prefix})

file_format: 1
