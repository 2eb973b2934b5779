# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER sink on streams that lose, repeat or pack their labels."""

from pathlib import Path

import numpy as np
import pytest
from block_harness import finish, random_labels, run
from gnuradio import blocks, digital, gr, linklab

ORDERS = {"bpsk": 2, "qpsk": 4, "16qam": 16, "256qam": 256}


def measure(sent, decided, mod="bpsk", pieces=None, **options):
    sink = linklab.ber_sink(linklab.constellation(mod), **options)
    run(sink, sent, decided.astype(np.uint8), outputs=0, pieces=pieces)
    return sink


def ones(values):
    return int(np.unpackbits(values.astype(np.uint8)).sum())


def flips(count, rate, bits=1, seed=2):
    return (np.random.default_rng(seed).random((count, bits)) < rate) @ (1 << np.arange(bits))


def tally(sink):
    counts = sink.counts()
    return counts.bits, counts.bit_errors, counts.lost_bits, counts.extra_bits


@pytest.mark.parametrize("max_delay", [-1, 100])
@pytest.mark.parametrize(
    ("mod", "packet", "lost_share"),
    [
        ("bpsk", 400, 0.1),
        ("bpsk", 64, 0.3),
        ("bpsk", 200, 0.95),
        ("qpsk", 6000, 0.3),
        ("16qam", 16, 0.1),
        ("256qam", 50, 0.5),
    ],
)
def test_lost_packets_are_counted_to_the_bit(mod, packet, lost_share, max_delay):
    count, bits = 120_000 // packet, ORDERS[mod].bit_length() - 1
    sent = random_labels(1, count * packet, ORDERS[mod])
    arrives = np.random.default_rng(3).random(count) >= lost_share
    arrives[:2] = arrives[-1] = True  # a loss at either end cannot be seen
    decided = sent[np.repeat(arrives, packet)]
    expected = (len(decided) * bits, 0, (len(sent) - len(decided)) * bits, 0)
    assert tally(measure(sent, decided, mod, max_delay=max_delay)) == expected


def test_losses_repeats_and_noise_together_whatever_the_cuts():
    copies = np.random.default_rng(3).choice(3, 300, p=[0.1, 0.8, 0.1])
    copies[-1] = 1
    sent = random_labels(1, 300 * 400, 2)
    noise = flips(len(sent), 0.02)
    decided = np.repeat((sent ^ noise).reshape(300, 400), copies, axis=0).ravel()
    sink = measure(sent, decided)
    bits, errors, lost, extra = tally(sink)
    assert (bits, lost, extra) == tuple(
        400 * np.sum(n) for n in (copies > 0, copies == 0, copies == 2)
    )
    # An error beside a slip cannot be told from the slip.
    assert 0 <= noise[np.repeat(copies > 0, 400)].sum() - errors <= sink.counts().slips / 4
    assert f"{lost} bits lost, {extra} extra" in sink.summary()
    assert tally(measure(sent, decided, pieces=[777, 5000])) == tally(sink)


@pytest.mark.parametrize("max_delay", [-1, 10])
@pytest.mark.parametrize("shift", [-300_000, -5000, -1, 1, 40_000])
@pytest.mark.parametrize("rate", [0, 0.1, 0.25])
def test_one_slip_of_any_size(shift, rate, max_delay):
    sent = random_labels(1, 100_000 + max(0, -shift), 2)
    decided = np.concatenate([sent[:50_000], sent[50_000 - shift :]])
    sink = measure(sent, decided ^ flips(len(decided), rate), max_delay=max_delay)
    bits, errors, lost, extra = tally(sink)
    assert (bits, lost, extra) == (100_000, max(0, -shift), max(0, shift))
    assert abs(errors - rate * bits) <= 4.5 * np.sqrt(bits * rate * (1 - rate))


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("packet", [50, 400, 3000])
def test_lost_packets_of_text(packet, packed):
    """Text agrees with itself in two bits of three at any delay."""
    text = (Path(__file__).parents[2] / "LICENSE").read_bytes()[:30_000]
    sent = np.frombuffer(text, np.uint8)
    arrives = np.random.default_rng(3).random(len(sent) // packet) >= 0.3
    arrives[:2] = arrives[-1] = True
    decided = sent[np.repeat(arrives, packet)]
    streams = (sent, decided) if packed else map(np.unpackbits, (sent, decided))
    assert tally(measure(*streams)) == (8 * len(decided), 0, 8 * (len(sent) - len(decided)), 0)


def test_inserted_labels_are_extra_and_a_delay_at_the_start_is_not():
    sent = random_labels(1, 20_000, 2)
    decided = np.concatenate([[0] * 500, sent[:9000], random_labels(2, 333, 2), sent[9000:]])
    assert tally(measure(sent, decided)) == (20_000, 0, 0, 333)


def test_a_first_packet_that_is_lost_is_reported():
    sent = random_labels(1, 20_000, 2)
    for max_delay in (-1, 10):
        assert tally(measure(sent, sent[400:], max_delay=max_delay)) == (19_600, 0, 400, 0)


def test_a_repeating_pattern_slips_by_the_least_that_fits():
    sent = np.tile(random_labels(1, 1000, 2), 30)
    assert tally(measure(sent, np.delete(sent, [7777, 20_000]))) == (29_998, 0, 2, 0)


@pytest.mark.parametrize("max_delay", [-1, 10])
@pytest.mark.parametrize("length", [50, 400, 20_000, 200_000])
@pytest.mark.parametrize("fault", ["noise", "stuck"])
def test_garbled_data_beside_a_loss_stays_errors(fault, length, max_delay):
    sent = random_labels(1, 20_000 + length, 2)
    garbled = random_labels(2, length, 2) * (fault == "noise")
    decided = np.concatenate([sent[:9000], garbled, sent[9400 + length :]])
    bits, errors, lost, extra = tally(measure(sent, decided, max_delay=max_delay))
    assert (bits, lost, extra) == (len(decided), 400, 0)
    assert abs(errors - length / 2) < 4.5 * np.sqrt(length / 4)


@pytest.mark.parametrize("rate", [0.15, 0.3, 0.45, 0.5, 0.9])
def test_a_high_error_rate_is_never_a_loss(rate):
    sent, noise = random_labels(1, 200_000, 4), flips(200_000, rate, 2)
    assert tally(measure(sent, sent ^ noise, "qpsk")) == (400_000, ones(noise), 0, 0)


def test_a_receiver_that_never_recovers_is_counted_and_marked():
    sent = random_labels(1, 100_000, 2)
    decided = np.concatenate([sent[:50_000], random_labels(2, 50_000, 2)])
    sink = measure(sent, decided)
    assert tally(sink) == (100_000, ones(sent ^ decided), 0, 0)
    assert sink.counts().unmatched_bits == pytest.approx(50_000, abs=256)


def test_slips_need_not_be_followed():
    sent = random_labels(1, 20_000, 2)
    sink = measure(sent, np.delete(sent, 9000), follow_slips=False)
    assert tally(sink) == (19_999, ones(sent[:-1] ^ np.delete(sent, 9000)), 0, 0)


def test_streams_and_codewords_keep_their_place_across_a_loss():
    sent = random_labels(1, 30_000, 2)
    decided = np.delete(sent ^ (np.arange(30_000) % 300 == 4), np.s_[10_050:10_151])
    sink = measure(sent, decided, streams=3, codeword_symbols=100)
    assert [sink.stream_counts(n).bit_errors for n in range(3)] == [0, 100, 0]
    assert (sink.codeword_counts().bits, sink.codeword_counts().bit_errors) == (298, 100)


def test_one_source_may_feed_both_inputs_of_a_link_that_loses_most():
    graph, source = gr.top_block(), linklab.data_source(1, 1)
    sink = linklab.ber_sink(linklab.constellation("bpsk"), max_bits=20_000)
    graph.connect(source, sink)
    graph.connect(source, blocks.keep_m_in_n(1, 500, 20_000, 0), (sink, 1))
    finish(graph)
    assert tally(sink)[:2] == (20_000, 0) and sink.counts().lost_bits in (39 * 19_500, 40 * 19_500)


@pytest.mark.parametrize("max_delay", [-1, 200])
@pytest.mark.parametrize(("mod", "bits"), [("bpsk", 8), ("qpsk", 8), ("8psk", 8), ("bpsk", 4)])
def test_packed_bytes_are_counted_in_full(mod, bits, max_delay):
    sent, noise = random_labels(1, 9000, 2**bits), flips(9000, 0.01, bits)
    sink = measure(sent, np.pad(sent ^ noise, (150, 0)), mod, max_delay=max_delay)
    assert (sink.counted_bits(), *tally(sink)) == (bits, 9000 * bits, ones(noise), 0, 0)


def test_a_constellation_that_is_too_large_is_named():
    sent = random_labels(1, 9000, 2)
    assert "use only 1 of the constellation's 2 bits" in measure(sent, sent, "qpsk").summary()


@pytest.mark.parametrize("symbol_map_undone", [True, False])
def test_a_rotation_is_found_with_and_without_the_symbol_map(symbol_map_undone):
    stock = digital.psk_constellation(8).base()
    point_of = np.array(stock.pre_diff_code()) if symbol_map_undone else np.arange(8)
    sent = random_labels(1, 5000, 8)
    sink = linklab.ber_sink(stock, max_delay=0)
    run(sink, sent, np.argsort(point_of)[(point_of[sent] + 1) % 8].astype(np.uint8), outputs=0)
    assert tally(sink) == (15_000, 0, 0, 0)
    assert sink.rotation_rad() == pytest.approx(np.pi / 4)


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("period", [100, 1007, 5000])
def test_bursts_in_repeating_data_are_no_slips_on_either_input(period, swapped):
    """The stock Random Source repeats, and stock examples have the decisions on the first port."""
    sent = np.resize(random_labels(1, period, 2), 60_000)
    rates = np.repeat(np.random.default_rng(3).choice([0, 0.05, 0.3, 0.45], 300), 200)
    errors = np.random.default_rng(4).random(len(sent)) < rates
    streams = [sent, (sent ^ errors).astype(np.uint8)]
    assert tally(measure(*streams[:: -1 if swapped else 1])) == (len(sent), errors.sum(), 0, 0)
