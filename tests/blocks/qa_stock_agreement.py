# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a stock block can do the same job, ours agrees. The modems are in qa_modems.py."""

import numpy as np
import pytest
from block_harness import assert_close, gaussian, random_labels, run
from gnuradio import analog, blocks, channels, digital, fec, linklab
from scipy import stats


def test_noise_has_the_stock_source_s_distribution():
    stock = run([analog.noise_source_c(analog.GR_GAUSSIAN, 0.1, 1), blocks.head(8, 50_000)])
    ours = run(
        linklab.awgn_channel(20, "esn0", seed=1, check_power=False), np.zeros(50_000, complex)
    )
    for part in (np.real, np.imag, np.abs, np.angle):
        assert stats.ks_2samp(part(ours), part(stock)).pvalue > 1e-5


def test_the_ber_is_the_stock_block_s():
    sent = random_labels(1, 4000, 256)
    decided = sent ^ (random_labels(2, 4000, 256) & random_labels(3, 4000, 8))
    stock, ours = fec.ber_bf(), linklab.ber_sink(linklab.constellation("256qam"))
    log_ber = run(stock, sent, decided)[-1]
    run(ours, sent, decided, outputs=0)
    assert ours.counts().bit_errors == stock.total_errors()
    assert ours.ber() == pytest.approx(10**log_ber, rel=1e-5)


def test_the_fixed_channel_is_the_stock_matrix_product():
    h, sent = gaussian(1, 3, 2), gaussian(2, 2, 500)
    ours = run(linklab.fixed_channel(2, 3, 1, h.ravel().tolist()), *sent, outputs=3)
    assert_close(ours, run(blocks.multiply_matrix_cc(h.tolist()), *sent))


def test_one_multipath_fade_is_the_stock_channel_model():
    sent = gaussian(1, 1000)
    ours, taps = run(linklab.multipath_channel([3, 2, 1], 1000, 1), sent)
    stock = run(channels.channel_model(0, 0, 1, taps.tolist()), sent)
    # The stock block drops the first 3 samples, and with them their echoes.
    assert_close(ours[5:905], stock[2:902])


def test_a_fixed_clipping_level_is_the_stock_rail():
    sent = gaussian(1, 1000).real
    ours = run(linklab.clipping_channel(100, 0, np.inf, "rms", True, signal_power=0.25), sent)
    assert_close(ours, run(analog.rail_ff(-0.5, 0.5), sent))


def test_phase_steps_are_the_stock_phasor_s():
    received = gaussian(1, 501)
    ours = run(linklab.differential_decoder(500), received)
    assert_close(ours, run(digital.diff_phasor_cc(), received)[1:])


@pytest.mark.parametrize(
    "stock",
    [
        digital.constellation_calcdist([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j], [2, 0, 1, 3], 4, 1),
        digital.constellation_qpsk(),  # it has a map, which is turned off
        digital.constellation_dqpsk(),
        digital.psk_constellation(8),
        digital.constellation_16qam(),
    ],
)
def test_labels_are_the_stock_modulator_s(stock):
    modulator = digital.generic_mod(stock, differential=False)
    stages = [modulator.symbol_mapper] if modulator.pre_diff_code else []
    modulator.disconnect_all()
    labels = random_labels(1, 200, stock.arity())
    symbols = run([*stages, digital.chunks_to_symbols_bc(stock.points())], labels, outputs=1)
    assert_close(run(linklab.mapper(stock.base()), labels), symbols)
    assert np.array_equal(run(linklab.slicer(stock.base()), symbols), labels)


@pytest.mark.parametrize("symbol_map", [[0, 0], [0, 5], [-1, 1]])
def test_a_symbol_map_that_loses_a_point_is_refused(symbol_map):
    with pytest.raises(ValueError, match="Symbol Map"):
        linklab.mapper(digital.constellation_calcdist([1, -1], symbol_map, 2, 1).base())
