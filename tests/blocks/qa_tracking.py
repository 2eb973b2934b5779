# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM between several antennas, and the trackers against Wiener's equations."""

import numpy as np
import pytest
from block_harness import assert_close, assert_mean, gaussian, run
from gnuradio import linklab
from scipy.special import j0


def carriers_of(layout, samples):
    """By antenna, frame, row and carrier."""
    rows, row = layout.reference_rows() + layout.rows(), layout.fft_size() + layout.prefix()
    windows = np.reshape(samples, (len(samples), -1, rows, row))[..., layout.prefix() :]
    return np.fft.fft(windows, norm="ortho")[..., layout.bins()]


def test_antennas_send_orthogonal_pilots_and_pairs_down_a_carrier():
    layout, symbols = linklab.ofdm_layout(16, 5, 3, 4, reference_rows=3), gaussian(1, 3, 40)
    samples = run(linklab.ofdm_transmitter(layout, tx=3, row_group=2), *symbols)
    sent = carriers_of(layout, samples)
    pilots = sent[:, 0, :3].transpose(2, 0, 1)
    assert_close(pilots @ pilots.conj().swapaxes(1, 2), np.tile(np.eye(3), (5, 1, 1)))
    assert_close(sent[:, :, 3:].reshape(3, 4, 2, 5).swapaxes(2, 3).reshape(3, 40), symbols)
    assert_close(run(linklab.ofdm_demodulator(layout, 3), *samples), sent.reshape(3, -1))


@pytest.mark.parametrize("per_row", [False, True])
@pytest.mark.parametrize("group", [1, 2])
def test_the_picker_pairs_each_carrier_with_its_state(group, per_row):
    layout = linklab.ofdm_layout(16, 5, 3, 4, reference_rows=2)
    carriers, state = gaussian(1, 3, 7, 6, 5), gaussian(2, 7, 6 if per_row else 1, 5, 6)

    def in_order(frames):
        return frames[:, 2:].reshape(7, 4 // group, group, 5, -1).swapaxes(2, 3).ravel()

    *data, states = run(linklab.ofdm_data_picker(layout, 2, 3, group, per_row), *carriers, state)
    assert_close(data, [in_order(antenna) for antenna in carriers])
    assert_close(states, in_order(np.broadcast_to(state, (7, 6, 5, 6))))
    alone = linklab.ofdm_data_picker(layout, 2, 3, group, per_row, state_only=True)
    assert_close(run(alone, state), states)


@pytest.mark.parametrize("method", ["lmmse", "ls"])
def test_the_tracker_is_the_wiener_filter_up_to_the_ends_of_the_stream(method):
    doppler, linewidth, n0, power = 0.02, 0.003, 0.1, 4
    received, estimates, scales = gaussian(1, 9, 8), [], []

    def covariance(lags):
        return power * j0(2 * np.pi * doppler * lags) * np.exp(-np.pi * linewidth * np.abs(lags))

    for frame in range(9):
        near = np.arange(max(0, frame - 3), min(9, frame + 4))
        cross = covariance(8 * near[:, None] - 8 * frame - np.arange(1, 8))
        weights = np.linalg.solve(
            covariance(8 * (near[:, None] - near)) + n0 * np.eye(len(near)), cross
        )
        explained = (weights * cross).sum(0) / power
        gain = 1 / explained if method == "ls" else 1
        estimates.append(gain * (received[near, 0] @ weights))
        scales.append(np.sqrt(n0 / (n0 + power * (1 - explained) * gain)))
    tracker = linklab.pilot_tracker(1, 1, 1, 7, doppler, method, 0, 1, [2], True, linewidth)
    tracker.set_ebn0_db(10)
    data, state = run(tracker, received)
    assert_close(data, (received[:, 1:] * scales).ravel())
    assert_close(state, np.ravel(np.multiply(estimates, scales)), 1e-4)


@pytest.mark.parametrize(("tx", "pilots"), [(2, 2), (3, 5), (4, 4), (8, 8)])
def test_antennas_are_estimated_together_from_pilots_that_motion_has_mixed(tx, pilots):
    doppler, n0, data, length = 0.01, 1e-3, 6, pilots + 6
    received = gaussian(1, 2, 7, length)
    times = (length * np.arange(7)[:, None] + np.arange(pilots)).ravel()
    sent = np.exp(-2j * np.pi * np.outer(times % length, range(tx)) / pilots) / np.sqrt(tx)
    # Beyond the pilots' own span lies only motion, which the tracker does not use.
    span = np.kron(np.eye(7), sent[:pilots].conj().T)
    covariance = j0(2 * np.pi * doppler * (times[:, None] - times)) * (sent @ sent.conj().T)
    covariance = span @ (covariance + n0 * np.eye(len(times))) @ span.conj().T
    cross = j0(2 * np.pi * doppler * (3 * length + pilots + np.arange(data)[:, None] - times))
    heard = received[..., :pilots].reshape(2, -1) @ span.T
    solved = span.conj().T @ np.linalg.solve(covariance, heard.T)
    expected = np.einsum("dp,pt,pr->drt", cross, sent.conj(), solved)

    tracker = linklab.pilot_tracker(tx, 2, pilots, data, doppler, ebn0_db=30, whiten=False)
    *_, state = run(tracker, *received)
    assert_close(state.reshape(7, data, 2, tx)[3], expected, 1e-3)


def test_a_still_channel_gives_the_pilot_estimator_s_estimate():
    received = gaussian(1, 3, 10 * 9)
    *data, state = run(linklab.pilot_tracker(2, 3, 4, 5, 0, whiten=True), *received)
    *same, fades = run(linklab.pilot_estimator(2, 3, 4, 5, whiten=True), *received)
    assert_close(data, same)
    assert_close(state, np.repeat(fades.reshape(10, 6), 5, axis=0).ravel())


def test_the_estimate_across_carriers_is_lmmse():
    layout, delays, powers = (
        linklab.ofdm_layout(32, 20, 8, 2, reference_rows=2),
        [0, 1.5, 6],
        [3, 2, 1],
    )
    pilots = carriers_of(layout, run(linklab.ofdm_transmitter(layout, tx=2), *gaussian(1, 2, 40)))
    received = gaussian(2, 3, 4, 4, 20)  # antenna, frame, row, carrier
    soundings = np.einsum("rfjc,tjc->fcrt", received[:, :, :2], pilots[:, 0, :2].conj())
    paths = np.exp(-2j * np.pi * np.outer(np.fft.fftfreq(32)[layout.bins()], delays))
    covariance = paths * powers @ paths.conj().T / 6
    smoother = covariance @ np.linalg.inv(covariance + 0.1 * np.eye(20))
    expected = np.einsum("kc,fcrt->fkrt", smoother, soundings)

    modes = linklab.frequency_modes(layout, delays, powers)
    *_, state = run(linklab.ofdm_tracker(layout, 2, 3, 2, modes, whiten=False), *received)
    assert_close(state, np.repeat(expected, 2, axis=1).ravel(), 1e-4)


@pytest.mark.parametrize("smooths", [False, True])
def test_whitening_leaves_noise_and_error_at_n0_in_every_row(smooths):
    """Through the fading channel at a quarter of a cycle per frame, where the error varies."""
    layout, frames, doppler = linklab.ofdm_layout(32, 8, 8, 18, reference_rows=2), 1500, 0.25 / 800
    symbols = np.exp(1j * np.angle(gaussian(1, 2, frames * 18 * 8))) / np.sqrt(2)
    modes = linklab.frequency_modes(layout, [0, 1, 2]) if smooths else []
    chain = [
        linklab.ofdm_transmitter(layout, tx=2),
        linklab.fading_channel(
            2, 1, linklab.path_profile([0, 1, 2], [0, 0, 0]), 1, doppler, seed=1
        ),
        linklab.awgn_channel(10, bits_per_symbol=1, seed=2, check_power=False),
        linklab.ofdm_demodulator(layout),
        linklab.ofdm_tracker(layout, 2, 1, 1, modes, doppler),
    ]
    data, state = run(chain, *symbols)
    residue = np.abs(data - (state.reshape(-1, 2) * symbols.T).sum(1)) ** 2
    assert_mean(residue.reshape(50, -1, 18, 8).mean((1, 3)), 0.1)


def test_the_default_modes_span_every_delay_within_the_prefix():
    layout = linklab.ofdm_layout(64, 40, 8)
    modes = linklab.frequency_modes(layout)
    response = np.exp(-2j * np.pi * 5 * np.fft.fftfreq(64)[layout.bins()])
    assert_close(modes.T @ np.linalg.lstsq(modes.T, response, rcond=None)[0], response, 1e-3)
    assert np.sum(np.abs(modes) ** 2) == pytest.approx(40)
    for delays, powers in (([0, 1], [1]), ([np.nan], [1]), ([0], [0]), ([0, 1], [2, -1])):
        with pytest.raises(ValueError, match="powers"):
            linklab.frequency_modes(layout, delays, powers)
