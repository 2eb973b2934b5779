# SPDX-License-Identifier: GPL-3.0-or-later
# The blocks' templates of release 1.0.0. They never run: see identity.py. An edit here would cut
# users' flowgraphs off from their saved results.
linklab_alamouti_decoder:
  make: linklab.alamouti_decoder(${rx}, ${coherence})
linklab_alamouti_encoder:
  make: linklab.alamouti_encoder()
linklab_autocorrelation_sink:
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
linklab_awgn_channel:
  make: |-
    linklab.awgn_channel(
        ${level_db},
        ${unit},
        ${bits_per_symbol},
        ${samples_per_symbol},
        ${antennas},
        ${seed},
        ${symbol_energy},
        ${real_samples},
        ${check_power})
  callbacks:
  - set_level_db(${level_db})
  - set_bits_per_symbol(${bits_per_symbol})
linklab_ber_sink:
  imports: |-
    import threading
    from gnuradio import linklab
  make: |-
    linklab.ber_sink(
        ${constellation},
        int(${min_errors}),
        int(${max_bits}),
        ${group_symbols},
        ${max_delay},
        int(${skip_symbols}),
        ${streams},
        ${report_symbols})
  callbacks:
  - set_limits(int(${min_errors}), int(${max_bits}))
  - 'threading.Timer(0.5, self.${id}.reset).start()  # after a change of ${restart_on}'
  other_settings:
  - weighted
linklab_bfsk_demodulator:
  make: linklab.bfsk_demodulator(${samples_per_symbol}, ${tone_spacing})
linklab_bfsk_modulator:
  make: linklab.bfsk_modulator(${samples_per_symbol}, ${tone_spacing})
linklab_clipping_channel:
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
linklab_combiner:
  make: linklab.combiner(${rx}, ${method}, ${coherence})
linklab_constellation:
  var_make: self.${id} = ${id} = linklab.constellation(${modulation})
linklab_data_source:
  make: linklab.data_source(${bits_per_symbol}, ${seed}, int(${symbols}))
linklab_differential_decoder:
  make: linklab.differential_decoder(${rows}, ${width})
linklab_differential_encoder:
  make: linklab.differential_encoder(${rows}, ${width})
linklab_fixed_channel:
  make: linklab.fixed_channel(${tx}, ${rx}, ${coherence}, ${matrix})
linklab_importance_channel:
  make: |-
    linklab.importance_channel(
        ${constellation},
        ${ebn0_db},
        ${fading},
        ${scheme},
        ${rx},
        ${coherence},
        ${branch_gains},
        ${seed})
linklab_mapper:
  make: linklab.mapper(${constellation})
linklab_matched_filter:
  make: linklab.matched_filter(${samples_per_symbol}, ${rolloff}, ${span}, ${burst_symbols})
  callbacks:
  - set_rolloff(${rolloff})
linklab_mimo_detector:
  make: |-
    linklab.mimo_detector(
        ${constellation},
        ${tx},
        ${rx},
        ${method},
        ${coherence},
        ${ebn0_db})
  callbacks:
  - set_ebn0_db(${ebn0_db})
linklab_multipath_channel:
  make: |-
    linklab.multipath_channel(
        ${delay_profile},
        ${coherence},
        ${seed},
        ${real_samples},
        ${prefix})
linklab_ofdm_equalizer:
  make: |-
    linklab.ofdm_equalizer(
        ${layout},
        ${constellation},
        ${method},
        ${ebn0_db},
        ${state_taps})
  callbacks:
  - set_ebn0_db(${ebn0_db})
linklab_ofdm_estimator:
  make: linklab.ofdm_estimator(${layout})
linklab_ofdm_layout:
  var_make: |-
    self.${id} = ${id} = linklab.ofdm_layout(
        ${fft_size},
        ${carriers},
        ${prefix},
        ${rows},
        ${real_samples},
        ${first_carrier})
linklab_ofdm_receiver:
  make: |-
    linklab.ofdm_receiver(
        ${layout},
        ${constellation},
        ${differential},
        ${equalizer},
        ${ebn0_db},
        ${state_taps})
  callbacks:
  - set_ebn0_db(${ebn0_db})
linklab_ofdm_transmitter:
  make: linklab.ofdm_transmitter(${layout}, ${differential})
linklab_phase_estimator:
  make: linklab.phase_estimator(${constellation}, ${window_symbols}, ${weighted})
linklab_pilot_estimator:
  make: |-
    linklab.pilot_estimator(
        ${tx},
        ${rx},
        ${pilots},
        ${coherence},
        ${method},
        ${ebn0_db},
        ${bits_per_symbol},
        ${branch_gains})
  callbacks:
  - set_ebn0_db(${ebn0_db})
linklab_pilot_inserter:
  make: linklab.pilot_inserter(${tx}, ${pilots}, ${coherence})
linklab_psd_sink:
  imports: |-
    import threading
    from gnuradio import linklab
  make: linklab.psd_sink(${fft_size}, ${sample_rate_hz})
  callbacks:
  - 'threading.Timer(0.5, self.${id}.reset).start()  # after a change of ${restart_on}'
linklab_psk_follower:
  make: linklab.psk_follower(${order}, ${rolloff}, ${dc_frequency})
linklab_pulse_shaper:
  make: linklab.pulse_shaper(${samples_per_symbol}, ${rolloff}, ${span}, ${burst_symbols})
  callbacks:
  - set_rolloff(${rolloff})
linklab_radio_receiver:
  imports: |-
    import threading
    from gnuradio import linklab
  make: |-
    linklab.radio_receiver(
        mod=${mod},
        scheme=${scheme},
        waveform=${waveform},
        sps=${sps} or None,
        rolloff=${rolloff},
        span=${span},
        rx=${rx},
        sample_rate_hz=${sample_rate_hz},
        max_cfo_hz=${max_cfo_hz},
        frames=${frames})
  callbacks:
  - 'threading.Timer(0.5, self.${id}.reset).start()  # after a change of ${restart_on}'
linklab_radio_transmitter:
  make: |-
    linklab.radio_transmitter(
        mod=${mod},
        scheme=${scheme},
        waveform=${waveform},
        sps=${sps} or None,
        rolloff=${rolloff},
        span=${span},
        amplitude=${amplitude if level == 'radio' else None},
        frames=${frames},
        seed=${seed})
  callbacks:
  - set_amplitude(${amplitude if level == 'radio' else None})
linklab_rayleigh_channel:
  make: linklab.rayleigh_channel(${tx}, ${rx}, ${coherence}, ${branch_gains}, ${seed})
linklab_rayleigh_state_source:
  make: linklab.rayleigh_state_source(${tx}, ${rx}, ${seed}, ${branch_gains})
linklab_rrc_taps:
  var_make: self.${id} = ${id} = linklab.rrc_taps(${samples_per_symbol}, ${rolloff}, ${span})
  callbacks:
  - self.set_${id}(linklab.rrc_taps(${samples_per_symbol}, ${rolloff}, ${span}))
linklab_slicer:
  make: linklab.slicer(${constellation})
linklab_spatial_multiplexer:
  make: linklab.spatial_multiplexer(${tx})
linklab_svd_precoder:
  make: linklab.svd_precoder(${tx}, ${rx}, ${method}, ${coherence})
linklab_svd_receiver:
  make: linklab.svd_receiver(${tx}, ${rx}, ${method}, ${coherence})
