# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes, IQ imbalance and phase noise, made in NumPy: they are taken out, and named."""

import functools

import numpy as np
import pytest
from commands import result
from radio_faults import (
    echoed,
    impair,
    receive,
    receiver_after,
    swapped,
    transmit,
    unbalanced,
    with_phase_noise,
)

TWO_BY_TWO = [[1, 0.3], [0.3j, -1j]]
# The settings, the channel, and Es/N0 over the SNR in dB.
LINKS = {
    "single": ({}, [[1]], 6.02),
    "egc": ({"scheme": "egc"}, [[1], [0.7]], 6.02),
    "alamouti": ({"scheme": "alamouti"}, [[1, 1]], 6.02),
    "zf": ({"scheme": "zf"}, TWO_BY_TWO, 3.01),
    "ofdm": ({"waveform": "ofdm"}, [[1]], 4.08),
    "ofdm-alamouti": ({"waveform": "ofdm", "scheme": "alamouti"}, [[1, 1]], 4.08),
    "ofdm-lmmse": ({"waveform": "ofdm", "scheme": "lmmse"}, TWO_BY_TWO, 1.07),
}
links = pytest.mark.parametrize("link", LINKS)
sent = functools.cache(transmit)


def at_35_db(link, folder, before=None, after=None, frames=4, **faults):
    """The receiver of 64QAM, with functions that spoil the signal at either end."""
    settings, matrix, spread_db = LINKS[link]
    samples = (before or np.asarray)(sent(frames, mod="64qam", **settings))
    samples = impair(samples, 35 - spread_db, matrix=matrix, **{"bits": 0, "dc": 0.03, **faults})
    return receiver_after((after or np.asarray)(samples), folder, mod="64qam", **settings)


def assert_clean(receiver, frames=4):
    reading = receiver.reading()
    assert (reading.frames, reading.counts.bit_errors) == (frames, 0)
    assert reading.evm_percent < 3


@links
@pytest.mark.parametrize("delay", [2.6, 4, 10.3, 16, -7])
def test_an_echo_is_equalised_and_named(link, delay, tmp_path):
    rng = np.random.default_rng(2)
    receiver = at_35_db(link, tmp_path, echoes=lambda: [(delay, -10, rng.uniform(0, 7))])
    assert_clean(receiver)
    sizes = receiver.findings().sizes
    assert sizes["echo_db"] == pytest.approx(-10, abs=0.5)
    assert sizes["echo_delay_s"] == pytest.approx(delay * 1e-6, abs=0.2e-6)


@links
@pytest.mark.parametrize("cfo_hz", [0, 10, 21_700])
@pytest.mark.parametrize("end", ["tx", "rx"])
def test_iq_imbalance_is_corrected_and_named(link, cfo_hz, end, tmp_path):
    fault = {"before" if end == "tx" else "after": lambda samples: unbalanced(samples, 1, -5)}
    receiver = at_35_db(link, tmp_path, cfo_hz=cfo_hz, **fault)
    assert_clean(receiver)
    sizes = receiver.findings().sizes
    if cfo_hz < 100:  # the two ends' images then look alike
        assert sizes == {"iq_image_db": pytest.approx(-22.8, abs=1)}
    else:
        assert sizes.keys() == {f"{end}_iq_gain_db", f"{end}_iq_phase_deg", "iq_image_db"}
        assert sizes[f"{end}_iq_gain_db"] == pytest.approx(1, abs=0.05)
        assert sizes[f"{end}_iq_phase_deg"] == pytest.approx(-5, abs=0.3)


@links
@pytest.mark.parametrize("end", ["before", "after"])
def test_all_faults_at_once_with_i_and_q_swapped(link, end, tmp_path):
    rng = np.random.default_rng(3)
    faults = {"before": lambda x: unbalanced(x, -1, 5), "after": lambda x: unbalanced(x, 1, 5)}
    faults[end] = lambda x, fault=faults[end]: swapped(fault(x))

    def echoes():
        return [(5.5, -12, rng.uniform(0, 7)), (14, -14, rng.uniform(0, 7))]

    receiver = at_35_db(link, tmp_path, echoes=echoes, **faults)
    assert_clean(receiver)
    assert "I and Q swapped" in receiver.findings().faults


@links
@pytest.mark.parametrize("esn0_db", [3, 35])
def test_a_clean_path_has_no_fault(link, esn0_db, tmp_path):
    settings, matrix, spread_db = LINKS[link]
    samples = impair(sent(20, **settings), esn0_db - spread_db, matrix=matrix, dc=0, bits=0)
    assert receiver_after(samples, tmp_path, **settings).findings().faults == []


def test_the_response_is_that_of_the_channel(tmp_path):
    found = at_35_db("single", tmp_path, cfo_hz=0, echoes=lambda: [(6, -10, 1)]).findings()
    inner = np.abs(found.frequencies_hz) < 80e3  # where the pulse's edges do not overlap
    true = np.abs(1 + 10**-0.5 * np.exp(1j - 2j * np.pi * found.frequencies_hz[inner] * 6e-6))
    assert np.ptp(found.response_db[0, 0, inner] - 20 * np.log10(true)) < 0.2


@pytest.mark.parametrize("link", [name for name in LINKS if "ofdm" in name])
def test_the_phase_is_followed_within_ofdm_rows(link, tmp_path):
    """A linewidth of 6.28 Hz is -80 dBc/Hz at 10 kHz. Pilots alone leave an EVM of 6.5%."""
    receiver = at_35_db(link, tmp_path, before=lambda x: with_phase_noise(x, 6.28), frames=20)
    assert_clean(receiver, 20)
    # 4.5 sigma of a variance from 11 steps in each frame.
    assert receiver.findings().sizes["linewidth_hz"] == pytest.approx(6.28, rel=0.45)


def test_drift_dc_and_a_leaked_carrier_are_named(tmp_path):
    def drifting_and_leaking(samples):
        leak = 0.1 * np.sqrt(np.mean(np.abs(samples) ** 2))
        return (samples + leak) * np.exp(1j * np.pi * 3000 * (np.arange(samples.size) / 1e6) ** 2)

    receiver = at_35_db("single", tmp_path, before=drifting_and_leaking, frames=10, dc=0.3)
    assert receiver.findings().sizes == {
        "drift_hz_per_s": pytest.approx(3000, rel=0.01),
        "dc_db": pytest.approx(20 * np.log10(0.3), abs=0.3),
        "leak_db": pytest.approx(-20, abs=0.3),
    }


def test_real_samples_are_not_taken_for_an_imbalance(tmp_path):
    samples = impair(sent(4, mod="16qam"), 30, cfo_hz=250e3, dc=0).real + 0j
    reading = receive(samples, tmp_path, mod="16qam", max_cfo_hz=260e3)
    assert (reading.frames, reading.counts.bit_errors) == (4, 0)


def test_rx_reports_the_faults(linklab, tmp_path):
    samples = impair(echoed(sent(6, mod="64qam"), [(4, -15, 0)]), 29, dc=0)
    swapped(unbalanced(samples, 0.5, 3)).astype(np.complex64).tofile("a.cf32")
    status, output = linklab("rx", "--from", "a.cf32", "--sample-rate", "1M", figure=True)
    row, figure = result(), (tmp_path / "results/rx/reception.svg").read_text()
    assert (status, row["bit_errors"], row["iq_swapped"]) == (0, 0, 1)
    assert (row["echo_db"], row["rx_iq_phase_deg"]) == pytest.approx((-15, 3), abs=0.3)
    for words in ("echo of -1", "I and Q swapped", "IQ imbalance of 0."):
        assert words in output and words in row["faults"] and words in figure
    assert "Measured channel response" in figure
