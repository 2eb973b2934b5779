# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER sink's count of codewords."""

import numpy as np
import pytest
from block_harness import examples, random_labels, run
from gnuradio import linklab
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats


def measure(sent, decided, pieces=None, **options):
    sink = linklab.ber_sink(linklab.constellation("bpsk"), **options)
    run(sink, sent, decided, outputs=0, pieces=pieces)
    return sink


@examples(25)
@given(
    length=st.sampled_from([1, 4, 57, 648, 9000]),
    per_group=st.integers(1, 3),
    skip=st.integers(0, 700),
    rate=st.sampled_from([0, 1e-4, 0.01]),
    pieces=st.lists(st.integers(300, 20_000), min_size=1, max_size=3),
)
def test_whole_codewords_are_counted_however_the_stream_is_cut(
    length, per_group, skip, rate, pieces
):
    sent, flips = random_labels(1, 40_000, 2), np.random.default_rng(2).random(40_000) < rate
    options = {"codeword_symbols": length, "group_symbols": length * per_group}
    counts = measure(sent, sent ^ flips, pieces, skip_symbols=skip, **options).codeword_counts()
    wrong = flips[: 40_000 // length * length].reshape(-1, length).any(axis=1)[-(-skip // length) :]
    groups = np.add.reduceat(wrong.astype(int), range(0, len(wrong), per_group))
    assert (counts.bits, counts.bit_errors) == (len(wrong), wrong.sum())
    assert (counts.groups, counts.group_square_sum) == (len(groups), np.sum(groups**2))


def test_codewords_follow_the_labels_sent_and_get_an_interval():
    sent, flips = random_labels(1, 200_000, 2), np.zeros(200_000, np.uint8)
    flips[::4000] = flips[99::4000] = 1  # the two ends of every fortieth codeword
    sink = measure(sent, np.pad(sent ^ flips, (7, 0)), codeword_symbols=100, max_delay=10)
    exact = stats.binomtest(50, 2000).proportion_ci()
    assert sink.codeword_counts().interval() == pytest.approx(tuple(exact), rel=1e-3)
    assert "FER 2.500e-02" in sink.summary()
    sink.reset()
    assert sink.codeword_counts().bits == 0


def test_no_codewords_are_counted_by_default():
    sent = random_labels(1, 1000, 2)
    sink = measure(sent, sent)
    assert sink.codeword_counts().bits == 0 and "FER" not in sink.summary()
