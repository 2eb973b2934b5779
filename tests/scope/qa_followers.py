# SPDX-License-Identifier: GPL-3.0-or-later
"""The followers of QAM, FSK and QPSK's variants, the equaliser, and gaps in the samples."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, linklab
from scipy import signal
from scope.made_signals import fsk, levels_of, linear, on_air, symbols_of
from scope.psk_signals import observe

CLEAN_SNR_DB = {"qpsk": 20, "8psk": 26, "pi4-dqpsk": 20, "oqpsk": 20, "16qam": 27, "64qam": 33}
COUNT = 3000
FOUR_DEVIATIONS_DB = 4 * 4.34 / np.sqrt(COUNT)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def error_db(received, sent):
    """Against what was sent, with one delay and one rotation. A missing symbol counts fully."""
    padded = np.pad(received, len(sent))
    match = signal.correlate(padded, sent, "valid")
    start = np.argmax(np.abs(match))
    turn = np.exp(0.25j * np.pi * np.round(np.angle(match[start]) / (np.pi / 4)))
    return 10 * np.log10(np.mean(np.abs(padded[start : start + len(sent)] / turn - sent) ** 2))


def least_error_db(received, sent, mod):
    """Offset QPSK that is turned by 90 degrees pairs each Q with the next I."""
    if mod != "oqpsk":
        return error_db(received, sent)
    return min(
        error_db(received, sent[1:-1]),
        error_db(received, (sent.real[1:] + 1j * sent.imag[:-1])[1:-1]),
    )


@pytest.mark.parametrize("mod", ["pi4-dqpsk", "oqpsk", "16qam", "64qam"])
@pytest.mark.parametrize(("carrier", "clock_error"), [(0.45, 0.004), (-0.2, -0.004)])
def test_symbols_carrier_clock_and_snr(tmp_path, rng, mod, carrier, clock_error):
    sent, sps, snr_db = symbols_of(rng, mod, COUNT), 5 / (1 + clock_error), CLEAN_SNR_DB[mod]
    samples = on_air(rng, linear(sent, sps, offset=mod == "oqpsk"), sps, snr_db, carrier * sps / 5)
    measurement, symbols = observe(tmp_path, samples, 5, mod)
    loss_db = 0.5  # what the loops' jitter may cost
    assert least_error_db(symbols, sent, mod) < -snr_db + loss_db + FOUR_DEVIATIONS_DB
    assert measurement.total.snr_db == pytest.approx(snr_db, abs=loss_db + FOUR_DEVIATIONS_DB)
    assert measurement.total.carrier_hz == pytest.approx(1000 * carrier, abs=0.5)
    assert measurement.total.baud == pytest.approx(1000 * (1 + clock_error), abs=0.2)


@pytest.mark.parametrize("mod", CLEAN_SNR_DB)
def test_an_echo_costs_little_more_than_with_an_ideal_equaliser(tmp_path, rng, mod):
    sent, snr_db, gain = symbols_of(rng, mod, 5000), CLEAN_SNR_DB[mod], 0.4 * np.exp(1j)
    samples = on_air(
        rng, linear(sent, 4, offset=mod == "oqpsk", echoes=[(1, gain)]), 4, snr_db, 0.2
    )
    zero_forcing_db = 10 * np.log10((1 + abs(gain) ** 2) / (1 - abs(gain) ** 2))
    symbols = observe(tmp_path, samples, 4, mod)[1]
    assert least_error_db(symbols, sent, mod) < -snr_db + zero_forcing_db + 1


def test_the_equaliser_undoes_another_pulse_and_is_off_by_default(rng):
    sent = symbols_of(rng, "qpsk", COUNT)
    samples = on_air(rng, linear(sent, 4, rolloff=1), 4, 30)
    plain, equalised = (
        error_db(run(linklab.psk_follower(4, 0.35, 0, *more), samples)[0], sent)
        for more in ([], [True])
    )
    assert equalised < -28.5  # the noise, and 1 dB for the part of the band that is cut off
    assert plain > equalised + 2


@pytest.mark.parametrize("mod", ["qpsk", "oqpsk", "16qam", "2fsk"])
@pytest.mark.parametrize("kind", ["dropped", "zeros"])
def test_gaps_do_not_spoil_the_snr(tmp_path, rng, mod, kind):
    if mod == "2fsk":
        clean = fsk(levels_of(rng, 2, 8000), 8, 0.4)
    else:
        clean = linear(symbols_of(rng, mod, 8000), 8, offset=mod == "oqpsk")
    samples = on_air(rng, clean, 8, 22, 0.3)
    gaps = np.concatenate(
        [at + np.arange(rng.integers(3, 200)) for at in range(9000, 60_000, 12_000)]
    )
    samples[gaps] = 0
    samples = np.delete(samples, gaps) if kind == "dropped" else samples
    total = observe(tmp_path, samples, 8, mod, 0.3, deviation_hz=400 * (mod == "2fsk"))[0].total
    assert total.symbols > 7700
    assert total.snr_db == pytest.approx(22, abs=0.75)


@pytest.mark.parametrize(
    ("order", "deviation", "shape"),
    [
        (2, 0.25, {}),
        (2, 0.25, {"bt": 0.3}),
        (2, 0.5, {}),
        (2, 4, {}),
        (4, 0.375, {"rolloff": 0.2}),
        (4, 1.5, {}),
    ],
)
def test_fsk_bursts_come_out_whole(tmp_path, rng, order, deviation, shape):
    messages = [levels_of(rng, order, 1000) for _ in range(2)]
    parts = [np.pad(fsk(sent, 16.03, deviation, **shape), 5000) for sent in messages]
    samples = on_air(rng, np.concatenate(parts), 16, 23, deviation / 3)
    measurement, symbols = observe(
        tmp_path, samples, 16, f"{order}fsk", deviation_hz=1150 * deviation
    )
    for sent in messages:
        start = np.argmax(signal.correlate(symbols.real, sent[2:-2], "valid"))
        assert np.abs(symbols.real[start : start + 996].clip(-1, 1) - sent[2:-2]).max() < 1 / (
            order - 1
        )
    assert (measurement.bursts, len(symbols) < 2050) == (2, True)
    assert measurement.total.deviation_hz == pytest.approx(1000 * deviation, rel=0.03)
    assert measurement.total.carrier_hz == pytest.approx(1000 * deviation / 3, abs=5)
    assert measurement.total.baud == pytest.approx(1000 * 16 / 16.03, abs=0.3)
    assert measurement.total.snr_db == pytest.approx(23, abs=1)


def run(follower, samples, most_items=100_000):
    top = gr.top_block()
    is_fsk = isinstance(follower, linklab.fsk_follower)
    sinks = (
        [blocks.vector_sink_f(), blocks.vector_sink_f(8)] if is_fsk else [blocks.vector_sink_c()]
    )
    top.connect(blocks.vector_source_c(samples), follower)
    for port, sink in enumerate(sinks):
        top.connect((follower, port), sink)
    top.run(most_items)
    return [np.array(sink.data()) for sink in sinks]


@pytest.mark.parametrize("name", ["qam_follower", "fsk_follower"])
def test_no_output_depends_on_how_the_stream_is_cut_and_noise_gives_none(rng, name):
    clean, sps = linear(symbols_of(rng, "16qam", 5000), 4, echoes=[(1, 0.3)]), 4
    if name == "fsk_follower":
        clean, sps = fsk(levels_of(rng, 2, 5000), 8, 0.25), 8
    samples, make = on_air(rng, clean, sps, 25), getattr(linklab, name)
    whole, cut = run(make(), samples), run(make(), samples, 61)
    assert len(whole[0]) > 4990
    assert all(map(np.array_equal, whole, cut))
    for level in (0, 1):
        assert len(run(make(), level * on_air(rng, np.zeros(100_000), sps, 0))[0]) == 0


def test_a_tag_goes_with_its_fsk_symbol_or_the_first_after_a_gap(rng):
    sent = levels_of(rng, 2, 900)
    clean, sps, middle = fsk(sent, 8, 0.25), 8, 500 * 8 + 4
    tags = [
        gr.python_to_tag((at, pmt.intern("k"), pmt.PMT_T, pmt.PMT_F)) for at in (9, 4000 + middle)
    ]
    source = blocks.vector_source_c(on_air(rng, np.pad(clean, 4000), sps, 25), False, 1, tags)
    top, sink = gr.top_block(), blocks.vector_sink_f()
    top.connect(source, linklab.fsk_follower(), sink)
    top.run()
    start = np.argmax(np.abs(np.correlate(np.real(sink.data()), sent[500:600])))
    assert [tag.offset for tag in sink.tags()] == [0, start]


def test_the_eye_is_open_at_its_middle(rng):
    levels, eye = run(
        linklab.fsk_follower(), on_air(rng, fsk(levels_of(rng, 2, 500), 8, 0.25), 8, 30)
    )
    eye = eye.reshape(-1, 8)[5:-5]
    assert np.array_equal(eye[:, 4] > 0, levels[5:-5] > 0)
    assert np.argmax(np.abs(eye).min(axis=0)) == 4


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("psk_follower", {"variant": "pi8"}),
        ("psk_follower", {"order": 8, "variant": "offset"}),
        ("qam_follower", {"order": 32}),
        ("fsk_follower", {"order": 8}),
        ("fsk_follower", {"deviation": 0}),
        ("fsk_follower", {"sps": 8, "deviation": 5}),
    ],
)
def test_bad_arguments_are_named(name, arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        getattr(linklab, name)(**arguments)
