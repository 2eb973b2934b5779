# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator of linklab scope, on signals whose symbols, SNR and carrier are known."""

import numpy as np
import pytest
from gnuradio import blocks, gr, linklab
from scipy import special
from scope.psk_signals import burst, noise, observe, points, symbol_errors

CLEAN_SNR_DB = {2: 14, 4: 17, 8: 23}  # fewer than 1e-11 of the symbols are wrong


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def random_points(rng, order, count):
    return points(order, rng.integers(order, size=count))


def noisy(rng, samples, sps, snr_db):
    return samples + noise(rng, len(samples), sps, snr_db)


@pytest.mark.parametrize("order", [2, 4, 8])
@pytest.mark.parametrize(
    ("sps", "carrier", "clock_error"), [(4, 0, 0), (5.3, 0.5, 0.005), (41.7, -0.5, -0.005)]
)
def test_finds_the_order_carrier_clock_and_snr(tmp_path, rng, order, sps, carrier, clock_error):
    sent, snr_db = random_points(rng, order, 4000), CLEAN_SNR_DB[order]
    samples = noisy(rng, burst(sent, sps, carrier, clock_error=clock_error), sps, snr_db)
    measurement, symbols = observe(tmp_path, samples, sps)
    assert ([kind.order for kind in measurement.kinds], measurement.bursts) == ([order], 1)
    assert symbol_errors(symbols, sent, order) == 0
    total = measurement.total
    assert total.carrier_hz == pytest.approx(1000 * carrier, abs=0.5)
    assert total.baud == pytest.approx(1000 * (1 + clock_error), abs=0.2)
    four_deviations_db = 4 * 4.34 / np.sqrt(len(sent))
    assert total.snr_db == pytest.approx(snr_db, abs=four_deviations_db)
    assert 20 * np.log10(total.evm_percent / 100) == pytest.approx(-snr_db, abs=four_deviations_db)


@pytest.mark.parametrize(("order", "snr_db"), [(2, 4), (4, 9), (8, 14)])
def test_a_weak_signal_is_within_half_a_db_of_theory(tmp_path, rng, order, snr_db):
    sent = random_points(rng, order, 30_000)
    samples = noisy(rng, burst(sent, 4, 0.3, clock_error=0.003), 4, snr_db)
    measurement, symbols = observe(tmp_path, samples, 4)
    distance = np.sin(np.pi / order) * 10 ** ((snr_db - 0.5) / 20)
    most = len(sent) * special.erfc(distance) / (2 if order == 2 else 1)
    assert symbol_errors(symbols, sent, order) < most + 3 * np.sqrt(most)
    assert measurement.total.snr_db == pytest.approx(snr_db, abs=0.5)


@pytest.mark.parametrize("order", [2, 4, 8])
def test_follows_a_carrier_out_of_the_searched_range(tmp_path, rng, order):
    sent = random_points(rng, order, 10_000)
    samples = noisy(rng, burst(sent, 8, -0.3, drift=1e-4), 8, CLEAN_SNR_DB[order])
    measurement, symbols = observe(tmp_path, samples, 8)
    assert symbol_errors(symbols, sent, order) == 0
    for span in measurement.history[:-1]:
        assert span.carrier_hz == pytest.approx(-300 + 100 * span.time_s, abs=2)


@pytest.mark.parametrize("order", [2, 4, 8])
def test_bursts_that_differ_in_level_carrier_and_clock_come_out_whole(tmp_path, rng, order):
    messages = [random_points(rng, order, length) for length in (300, 1500, 200, 700, 300)]
    parts = [np.zeros(3000)]
    for sent in messages:
        shaped = burst(sent, 6, rng.uniform(-0.5, 0.5), clock_error=rng.uniform(-0.005, 0.005))
        parts += [rng.uniform(1, 5) * shaped, np.zeros(rng.integers(600, 9000))]
    samples = noisy(rng, np.concatenate(parts), 6, CLEAN_SNR_DB[order])
    measurement, symbols = observe(tmp_path, samples, 6)
    assert ([kind.order for kind in measurement.kinds], measurement.bursts) == (
        [order],
        len(messages),
    )
    assert [symbol_errors(symbols, sent, order) for sent in messages] == [0] * len(messages)
    assert len(symbols) < sum(map(len, messages)) + 20 * len(messages)  # the gaps are left out


@pytest.mark.parametrize("level", [1e-6, 3e4])
def test_any_level_beside_a_dc_spike(tmp_path, rng, level):
    sent = random_points(rng, 4, 3000)
    samples = level * (noisy(rng, burst(sent, 8, 0.2), 8, 17) + 2 - 1j)
    assert symbol_errors(observe(tmp_path, samples, 8, carrier=0.4)[1], sent, 4) == 0


@pytest.mark.parametrize("rolloff", [0, 0.2, 1])  # 0 is a rectangle
def test_other_pulses_with_the_default_filter(tmp_path, rng, rolloff):
    sent = random_points(rng, 4, 3000)
    samples = noisy(rng, burst(sent, 10, 0.2, clock_error=0.004, rolloff=rolloff), 10, 25)
    assert symbol_errors(observe(tmp_path, samples, 10)[1], sent, 4) == 0


def test_the_clock_holds_through_a_long_alternating_preamble(tmp_path, rng):
    sent = np.concatenate([np.tile([1, -1], 2000), random_points(rng, 2, 500)])
    samples = noisy(rng, burst(sent, 8, 0.2, clock_error=0.004), 8, 14)
    measurement, symbols = observe(tmp_path, samples, 8)
    assert symbol_errors(symbols, sent, 2) == 0
    assert measurement.total.snr_db == pytest.approx(14, abs=4 * 4.34 / np.sqrt(len(sent)))


def test_a_wide_pulse_is_not_taken_one_point_off_its_carrier(tmp_path, rng):
    messages = [random_points(rng, 8, 200) for _ in range(12)]
    parts = [np.pad(burst(sent, 8, rng.uniform(-0.5, 0.5), rolloff=1), 900) for sent in messages]
    symbols = observe(tmp_path, noisy(rng, np.concatenate(parts), 8, 40), 8, rolloff=1)[1]
    assert [symbol_errors(symbols, sent, 8) for sent in messages] == [0] * len(messages)


def test_a_strong_neighbour_is_left_out(tmp_path, rng):
    sent, other = random_points(rng, 2, 3000), random_points(rng, 4, 3000)
    samples = noisy(rng, burst(sent, 24, 5.2) + 30 * burst(other, 24, 1.1), 24, 14)
    assert symbol_errors(observe(tmp_path, samples, 24, carrier=5)[1], sent, 2) == 0


@pytest.mark.parametrize("kind", ["zeros", "noise", "tone", "another rate", "fm"])
def test_what_is_not_the_signal_gives_no_symbols(tmp_path, rng, kind):
    hiss = noise(rng, 100_000, 4, 15)
    samples = {
        "zeros": 0 * hiss,
        "noise": hiss,
        "tone": hiss + np.exp(0.3j * np.arange(len(hiss))),
        "another rate": noisy(rng, burst(random_points(rng, 2, 8000), 4 * 1.3), 4, 15),
        "fm": hiss + np.exp(1j * np.cumsum(rng.normal(0, 0.3, len(hiss)))),
    }[kind]
    measurement, symbols = observe(tmp_path, samples, 4)
    assert (measurement.total, len(symbols)) == (None, 0)


def test_the_output_does_not_depend_on_how_the_stream_is_cut(rng):
    parts = [burst(random_points(rng, 4, 900), 4, carrier) for carrier in (0.1, -0.4)]
    samples = noisy(rng, np.concatenate([parts[0], np.zeros(5000), parts[1]]), 4, 15)
    outputs = []
    for most_items in (61, 100_000):
        top, follower, sink = gr.top_block(), linklab.psk_follower(), blocks.vector_sink_c()
        top.connect(blocks.vector_source_c(samples), follower, sink)
        top.run(most_items)
        outputs.append(sink.data())
        assert sum(report.symbols for report in follower.take_reports()) == len(sink.data())
        assert follower.take_reports() == []
    assert len(outputs[0]) >= 1800
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize("arguments", [{"order": 3}, {"rolloff": 1.5}, {"dc_frequency": np.nan}])
def test_bad_arguments_are_named(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        linklab.psk_follower(**arguments)


def test_a_second_run_gives_the_same_symbols(rng):
    sent = random_points(rng, 4, 2000)
    source = blocks.vector_source_c(noisy(rng, burst(sent, 4, 0), 4, CLEAN_SNR_DB[4]))
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(source, linklab.psk_follower(4), sink)
    for _ in range(2):
        source.rewind()
        sink.reset()
        top.run()
        assert symbol_errors(np.array(sink.data()), sent, 4) == 0
