# SPDX-License-Identifier: GPL-3.0-or-later
"""Noise, flat fading, multipath and the clipper."""

import subprocess
import sys

import numpy as np
import pytest
from block_harness import (
    EVERY_SIZE,
    SIGMAS,
    assert_close,
    assert_mean,
    finish,
    gaussian,
    random_points,
    run,
)
from gnuradio import blocks, digital, gr, linklab
from numpy.testing import assert_array_equal
from scipy import stats

QPSK = linklab.constellation("qpsk")
SILENCE = np.zeros(20_000, np.complex64)


def assert_white(columns):
    """Independent circular Gaussians of power 1, from column to column and from row to row."""
    pairs = np.hstack([columns[:-1:2], columns[1::2]]).astype(complex)
    count, width = pairs.shape
    limit = SIGMAS / np.sqrt(count)
    assert np.abs(pairs.T @ pairs.conj() / count - np.eye(width)).max() < limit
    assert np.abs(pairs.T @ pairs / count).max() < limit * np.sqrt(2)
    assert np.abs(np.corrcoef(np.abs(pairs.T) ** 2) - np.eye(width)).max() < limit
    assert stats.kstest(np.abs(pairs).ravel(), "rayleigh", (0, 0.5**0.5)).pvalue > 1e-5
    assert stats.kstest(np.angle(pairs).ravel(), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-5


@pytest.mark.parametrize(("unit", "variance"), [("Eb/N0", 0.05), ("esn0", 0.2), ("SNR", 0.025)])
@pytest.mark.parametrize("real", [False, True])
def test_noise_variance_follows_the_unit(unit, variance, real):
    channel = linklab.awgn_channel(10, unit, 4, 8, seed=1, symbol_energy=2, real_samples=real)
    variance /= 2 if real and unit != "SNR" else 1  # N0 / 2 in each dimension
    signal = np.full(20_000, 0.5, np.float32 if real else np.complex64)
    assert_mean(np.abs(run(channel, signal) - signal) ** 2, variance)
    assert channel.noise_variance() == pytest.approx(variance)


def test_antennas_and_default_seeds_draw_independent_noise():
    def noise(antennas, **seed):
        channel = linklab.awgn_channel(0, "esn0", antennas=antennas, check_power=False, **seed)
        return run(channel, *[SILENCE[:8000]] * antennas)

    fades = run(linklab.rayleigh_channel(seed=1), SILENCE[:8000])[1]
    assert_white(np.column_stack([*noise(8, seed=1), noise(1, seed=2), fades]))
    assert_mean(noise(1) * noise(1).conj(), 0)


def test_infinite_level_adds_no_noise():
    signal = gaussian(1, 100)
    assert_array_equal(run(linklab.awgn_channel(np.inf, "esn0"), signal), signal)


def test_the_level_changes_while_running():
    channel = linklab.awgn_channel(0, "ebn0", 1, seed=1, check_power=False)

    class Slider(gr.sync_block):
        """Moves once it has seen some noise. No buffer holds as many samples as follow."""

        def work(self, inputs, _outputs):
            if self.nitems_read(0) > 5000:
                channel.set_level_db(20)
                channel.set_bits_per_symbol(2)
            return len(inputs[0])

    graph, sink, slider = (
        gr.top_block(),
        blocks.vector_sink_c(),
        Slider("slider", [np.complex64], None),
    )
    graph.connect(blocks.null_source(8), blocks.head(8, 60_000), channel, sink)
    graph.connect(channel, slider)
    finish(graph)
    power = np.abs(sink.data()) ** 2
    assert_mean(power[:5000], 1)
    assert_mean(power[-5000:], 0.005)


@pytest.mark.parametrize(
    ("error_db", "words"), [(0, ""), (0.25, ""), (0.35, "stronger"), (-3, "3.0 dB weaker")]
)
def test_a_wrong_signal_power_is_noticed(error_db, words):
    channel = linklab.awgn_channel(10, "esn0")
    run(channel, random_points(1, 5000, QPSK) * 10 ** (error_db / 20))
    assert channel.power_error_db() == pytest.approx(error_db, abs=1e-3)
    assert words in channel.power_warning() if words else not channel.power_warning()


def test_stock_qpsk_is_too_strong_but_a_few_slow_fades_are_no_fault():
    stock, faded = linklab.awgn_channel(10, "esn0"), linklab.awgn_channel(10, "esn0")
    run(stock, random_points(1, 5000, digital.constellation_qpsk()))
    assert "6.0 dB stronger" in stock.power_warning()
    run([linklab.rayleigh_channel(coherence=500, seed=1), faded], random_points(1, 20_000, QPSK))
    assert not faded.power_warning()


@pytest.mark.parametrize(("tx", "rx"), EVERY_SIZE)
def test_the_fading_channel_applies_the_state_that_it_reports(tx, rx):
    coherence, sent = 1 + (tx + rx) % 4, gaussian(1, tx, 70)
    *received, state = run(linklab.rayleigh_channel(tx, rx, coherence, seed=1), *sent)
    h = state.reshape(-1, rx, tx)
    assert len(h) == -(-70 // coherence)
    assert_close(received, np.einsum("nrt,tn->rn", h.repeat(coherence, axis=0)[:70], sent))


def test_fades_are_rayleigh_independent_and_scaled_by_branch():
    gains = [1, 0.5, 2]
    state = run(linklab.rayleigh_channel(2, 3, 1, gains, seed=1), SILENCE, SILENCE)[-1]
    assert_white(state.reshape(-1, 6) / np.repeat(gains, 2))


def test_the_state_is_optional_and_can_be_had_ahead_of_time():
    sent = gaussian(1, 3, 1000)
    *received, state = run(linklab.rayleigh_channel(3, 2, 7, [1, 0], seed=5), *sent)
    assert_array_equal(
        run(linklab.rayleigh_channel(3, 2, 7, [1, 0], 5), *sent, outputs=2), received
    )
    assert not received[1].any()
    ahead = run([linklab.rayleigh_state_source(3, 2, 5, [1, 0]), blocks.head(48, 143)])
    assert_array_equal(ahead, state)


def test_the_fixed_channel():
    h, sent = gaussian(1, 3, 2), gaussian(2, 2, 50)
    *received, state = run(linklab.fixed_channel(2, 3, 20, h.ravel().tolist()), *sent)
    assert_close(received, h @ sent)
    assert_array_equal(state, np.tile(h.ravel(), 3))
    assert_close(run(linklab.fixed_channel(2, 1), *sent, outputs=1), sent.sum(axis=0))


@pytest.mark.parametrize("scheme", ["mrc", "egc", "sc", "alamouti"])
@pytest.mark.parametrize("fading", [False, True])
def test_importance_weights_undo_the_bias(scheme, fading):
    tx = 2 if scheme == "alamouti" else 1
    channel = linklab.importance_channel(QPSK, 0, fading, scheme, 2, tx, [1, 0.5], seed=1)
    *noise, state, weights = run(channel, *[SILENCE] * tx)
    weights = weights.view(np.float64)[::tx, None]
    noise_power = np.abs(np.transpose(noise)[::tx]) ** 2
    assert_mean(weights, 1)
    assert_mean(weights * noise_power, 0.5)
    assert_mean(weights * np.abs(state.reshape(-1, 2 * tx)) ** 2, np.repeat([1, 0.25], tx))
    assert noise_power.mean() > 0.55


@pytest.mark.parametrize("real", [False, True])
def test_multipath_convolves_with_the_taps_that_it_reports(real):
    sent = gaussian(1, 3001).real if real else gaussian(1, 3001)
    received, state = run(linklab.multipath_channel([4, 0, 2, 1], 1300, 1, real), sent)
    fades = [np.convolve(sent, taps) for taps in state.reshape(3, 4)]
    assert_close(received, np.choose(np.arange(3001) // 1300, np.array(fades)[:, :3001]))


def test_multipath_taps_follow_the_delay_profile():
    powers = np.array([4, 3, 1]) / 8
    taps = run(linklab.multipath_channel([4, 3, 1], 1, 1), SILENCE)[1].reshape(-1, 3)
    assert_white(taps / np.sqrt(powers))
    real_taps = run(linklab.multipath_channel([4, 3, 1], 1, 1, True), SILENCE.real)[1]
    assert_mean(real_taps.reshape(-1, 3) ** 2, powers)


def test_only_a_prefix_shorter_than_the_channel_gives_a_warning():
    # GNU Radio's logger holds on to the streams that the process started with.
    script = (
        "from gnuradio import linklab\n"
        "for n in 16, 15, 14: linklab.multipath_channel([1] * 16, 99, prefix=n)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert (done.stdout + done.stderr).count("shorter than the channel") == 1
    assert "prefix of 14" in done.stdout + done.stderr


def papr_db(frame):
    return 10 * np.log10(np.max(np.abs(frame) ** 2) / np.mean(np.abs(frame) ** 2))


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("reference", "power"), [("peak", 0), ("rms", 0), ("rms", 2)])
def test_the_clipper_limits_each_frame_and_keeps_the_phase(real, reference, power):
    sent = gaussian(1, 1250) * np.linspace(1, 3, 1250, dtype=np.float32)
    sent = sent.real if real else sent
    frames, expected = np.split(sent, [500, 1000]), []
    for frame in frames:
        rms = np.sqrt(power or np.mean(np.abs(frame) ** 2))
        level = (
            np.abs(frame).max() * 10 ** (-4 / 20) if reference == "peak" else rms * 10 ** (4 / 20)
        )
        expected.append(frame * np.minimum(1, level / np.abs(frame)))
    channel = linklab.clipping_channel(500, 4, np.inf, reference, real, signal_power=power)
    assert_close(run(channel, sent), np.concatenate(expected))
    assert channel.clipped_share() == pytest.approx(np.mean(np.concatenate(expected) != sent))
    before, after = ([papr_db(frame) for frame in each] for each in (frames, expected))
    assert_close([channel.frame_papr_db(), channel.frame_clipped_papr_db()], [before, after])
    assert_close([channel.papr_db(), channel.clipped_papr_db()], np.mean([before, after], axis=1))
    channel.set_clip_db(1)
    assert (channel.clipped_share(), channel.frame_papr_db()) == (0, [])


@pytest.mark.parametrize("real", [False, True])
def test_the_clipper_sets_its_noise_by_each_frame_before_clipping(real):
    sent = gaussian(1, 2, 10_000) * np.float32([[1], [5]])
    sent = sent.real if real else sent
    noisy, quiet = (
        run(linklab.clipping_channel(10_000, 15, snr_db, "peak", real, 1), sent)
        for snr_db in (10, np.inf)
    )
    noise = (noisy - quiet).reshape(2, -1)
    assert_mean(np.abs(noise.T) ** 2, np.mean(np.abs(sent) ** 2, axis=1) / 10)


def test_the_clipper_passes_zeros_and_at_0_db_everything():
    sent = gaussian(1, 3, 100) * np.float32([[1], [0], [1]])
    whole = linklab.clipping_channel(100, 0)
    assert_array_equal(run(whole, sent), sent.ravel())
    assert whole.clipped_share() == 0
    for reference in ("peak", "rms"):
        channel = linklab.clipping_channel(100, 3, 10, reference, seed=1)
        assert not run(channel, sent)[100:200].any()
        assert np.isfinite([channel.papr_db(), channel.clipped_papr_db()]).all()


def test_ebn0_without_the_bits_of_a_symbol_is_refused():
    with pytest.raises(ValueError, match="bits_per_symbol must be given"):
        linklab.awgn_channel(8)
