# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER sink's interval and stopping rule, when it is not told how errors hang together."""

import numpy as np
import pytest
from block_harness import finish, run
from gnuradio import blocks, gr, linklab
from scipy import stats

RUNS = 100
# Intervals that cover 90% of the time miss more often than this in one test of 500.
MOST_MISSES = stats.binom.isf(0.002, RUNS, 0.1)


def count(errors, tmp_path, **options):
    graph, sink = (
        gr.top_block(),
        linklab.ber_sink(linklab.constellation("bpsk"), follow_slips=False, **options),
    )
    errors.astype(np.uint8).tofile(tmp_path / "errors")
    graph.connect(blocks.null_source(1), sink)
    graph.connect(blocks.file_source(1, str(tmp_path / "errors")), (sink, 1))
    finish(graph)
    return sink.counts()


def in_bursts(rng, bits, rate, mean_length):
    """Gilbert's channel: bad spells of geometric length, with half their bits wrong."""
    spells = int(4 * bits * rate / mean_length) + 20
    means = np.tile([mean_length * (0.5 / rate - 1), mean_length], spells)
    lengths = rng.geometric(1 / means)
    bad = np.repeat(np.arange(2 * spells) % 2 == 1, lengths)[:bits]
    bad[bad] = rng.random(np.count_nonzero(bad)) < 0.5
    return bad


def misses(counts, rate):
    return sum(not low <= rate <= high for low, high in (each.interval() for each in counts))


@pytest.mark.parametrize(
    ("mean_length", "rate", "bits"),
    [(8, 1e-3, 30_000), (100, 1e-2, 100_000), (1000, 0.05, 200_000)],
)
def test_intervals_cover(mean_length, rate, bits, tmp_path):
    rng = np.random.default_rng(1)
    counts = [count(in_bursts(rng, bits, rate, mean_length), tmp_path) for _ in range(RUNS)]
    assert misses(counts, rate) <= MOST_MISSES
    for each in counts:
        each.batches = []
    assert misses(counts, rate) > MOST_MISSES


def test_the_stopping_rule_counts_bursts(tmp_path):
    rng = np.random.default_rng(1)
    counts = [
        count(in_bursts(rng, 500_000, 0.02, 40), tmp_path, min_errors=30) for _ in range(RUNS)
    ]
    assert misses(counts, 0.02) <= MOST_MISSES
    # 30 independent errors scatter by 1 / sqrt(30), and these have 20 errors to a burst.
    assert np.std([each.ber() for each in counts]) / 0.02 < 30**-0.5 * (1 + 3 / np.sqrt(2 * RUNS))
    assert max(each.bits for each in counts) < 500_000


@pytest.mark.parametrize("rate", [1e-4, 3e-3, 0.1])
def test_independent_errors_keep_their_interval(rate, tmp_path):
    rng, ratios = np.random.default_rng(1), []
    for _ in range(RUNS):
        counts = count(rng.random(30_000) < rate, tmp_path)
        wrong, right = counts.bit_errors, counts.bits - counts.bit_errors
        low = stats.beta.ppf(0.025, wrong, right + 1) if wrong else 0
        exact = stats.beta.isf(0.025, wrong + 1, right) - low
        ratios.append(np.diff(counts.interval())[0] / exact)
    assert np.mean(ratios) < 1.2
    assert np.sum(np.array(ratios) > 1.2) <= stats.binom.isf(0.002, RUNS, 0.01)


def test_runs_that_differ_as_a_whole_show_it_when_added(tmp_path):
    rng = np.random.default_rng(1)
    total = linklab.error_counts()
    rates = [0.01, 0.03, 0.002, 0.05]
    for rate in rates:
        total += count(rng.random(50_000) < rate, tmp_path)
    low, high = total.interval()
    assert high - low > 2 * 1.96 * stats.sem(rates) and total.independent_errors() < 4


def test_three_fades_that_are_nearly_alike_stop_no_point(tmp_path):
    rng, total = np.random.default_rng(1), linklab.error_counts()
    for bits, rate in ((2**16, 0.13), (2**17, 0.16), (2**18, 0.12)):
        total += count(rng.random(bits) < rate, tmp_path)
    assert total.independent_errors() < 100


@pytest.mark.parametrize("pieces", [None, [77, 1000]])
def test_batches_are_summed_at_every_length(pieces):
    errors = np.random.default_rng(1).random(5000) < 0.05
    sink = linklab.ber_sink(linklab.constellation("bpsk"), group_symbols=3)
    run(sink, np.zeros(5000, np.uint8), errors.astype(np.uint8), outputs=0, pieces=pieces)
    expected = []
    for length in 18 * 2 ** np.arange(10):
        starts = np.arange(0, 5000, length)
        e, n = np.add.reduceat(errors.astype(int), starts), np.diff([*starts, 5000])
        expected.append([e @ e, e @ n, n @ n])
    assert sink.counts().batches == expected


def test_a_known_burst_bounds_a_run_without_errors(tmp_path):
    counts = count(np.zeros(100_000), tmp_path)
    counts.burst_bits = 50
    assert counts.interval()[1] == pytest.approx(stats.beta.isf(0.025, 1, 2000))
