# SPDX-License-Identifier: GPL-3.0-or-later
"""Rician, correlated and moving channels, against results that were found another way."""

import numpy as np
import pytest
from gnuradio.linklab import theory
from scipy import integrate, special, stats

RAYLEIGH, MOVING = {"channel": "rayleigh"}, {"channel": "rayleigh", "sample_rate": 1e4}
ALAMOUTI = {"tx": 2, "rx": 2, "scheme": "alamouti"}


def rician(k_db):
    return {"channel": "rician", "k_factor_db": k_db}


@pytest.mark.parametrize(
    ("mod", "ebn0_db", "link", "expected"),
    [
        ("qpsk", 10, rician(0), 1.820976e-02),
        ("qpsk", 8, rician(10), 2.667915e-03),
        ("16qam", 8, rician(6) | {"rx": 2}, 3.754739e-03),
        ("qpsk", 8, RAYLEIGH | {"rx": 2, "rx_correlation": 0.5}, 4.582120e-03),
        ("qpsk", 4, RAYLEIGH | {"rx": 4, "rx_correlation": 0.9}, 7.576877e-03),
        (
            "qpsk",
            6,
            RAYLEIGH | ALAMOUTI | {"tx_correlation": 0.7, "rx_correlation": 0.3},
            3.739418e-3,
        ),
        (
            "qpsk",
            8,
            RAYLEIGH | {"tx": 2, "rx": 3, "scheme": "zf", "tx_correlation": 0.6},
            7.938671e-3,
        ),
        ("qpsk", 6, MOVING | {"rx": 2, "doppler": 500}, 8.128910e-03),
        ("dqpsk", 30, MOVING | {"doppler": 100}, 1.482672e-03),
        ("dqpsk", 20, MOVING | {"doppler": 500}, 2.815265e-02),
    ],
)
def test_reference_values(mod, ebn0_db, link, expected):
    assert theory.ber(mod, ebn0_db, **link) == pytest.approx(expected, rel=2e-4)
    assert theory.ebn0_for_ber(mod, expected, **link) == pytest.approx(ebn0_db, abs=0.01)


@pytest.mark.parametrize(("k_db", "rx"), [(-10, 1), (6, 3), (25, 2)])
def test_rician_mrc_against_the_density_of_its_gain(k_db, rx):
    k = 10 ** (k_db / 10)
    gain = stats.ncx2(2 * rx, 2 * rx * k, scale=1 / (2 * k + 2))
    expected, _ = integrate.quad(
        lambda x: gain.pdf(x) * special.ndtr(-np.sqrt(4 * x)), 0, 40, points=[rx], epsabs=0
    )
    assert theory.ber("bpsk", 10 * np.log10(2), rx=rx, **rician(k_db)) == pytest.approx(expected)


def draw(tx, rx, tx_correlation=0, rx_correlation=0, k_factor_db=-np.inf, branch_gains=1):
    def root(rho, size):
        return np.linalg.cholesky(rho ** abs(np.subtract.outer(range(size), range(size))))

    white = np.random.default_rng(1).normal(size=(40_000, rx, tx, 2)) @ [1, 1j] / np.sqrt(2)
    k = 10 ** (k_factor_db / 10)
    scattered = root(rx_correlation, rx) @ white @ root(tx_correlation, tx).T
    return np.reshape(branch_gains, (-1, 1)) * (np.sqrt(k) + scattered) / np.sqrt(k + 1)


def assert_mean_ber(gains, ebn0_db, **link):
    rates = special.ndtr(-np.sqrt(2 * gains * 10 ** (ebn0_db / 10))).mean(axis=-1)
    assert abs(theory.ber("bpsk", ebn0_db, **link) - rates.mean()) < 4.5 * stats.sem(rates)


@pytest.mark.parametrize(
    ("tx", "rx", "tx_rho", "rx_rho", "ebn0_db"),
    [(2, 2, 0, 0.8, 5), (3, 5, 0.6, -0.7, 0), (2, 8, 0.3, 0.99, -2), (8, 8, 0.5, 0.01, 5)],
)
def test_correlated_zero_forcing_against_drawn_matrices(tx, rx, tx_rho, rx_rho, ebn0_db):
    link = {"tx": tx, "rx": rx, "tx_correlation": tx_rho, "rx_correlation": rx_rho}
    h = draw(**link)
    gains = 1 / np.einsum("nkk->nk", np.linalg.inv(h.conj().swapaxes(1, 2) @ h)).real
    assert_mean_ber(gains, ebn0_db, scheme="zf", **RAYLEIGH, **link)


@pytest.mark.parametrize(("tx", "rx"), [(2, 8), (4, 7), (8, 8)])
def test_zero_forcing_with_a_slight_correlation_is_as_without(tx, rx):
    link = {"tx": tx, "rx": rx, "scheme": "zf", **RAYLEIGH}
    slight = theory.ber("qpsk", [0, 30, np.inf], rx_correlation=1e-5, **link)
    assert slight == pytest.approx(theory.ber("qpsk", [0, 30, np.inf], **link), rel=1e-6, abs=0)


def test_a_ray_with_correlation_and_unequal_branches():
    link = {"tx": 2, "rx": 3, "tx_correlation": 0.8, "rx_correlation": -0.5}
    link |= {"k_factor_db": 3, "branch_gains": [1, 0, 0.6]}
    gains = np.sum(abs(draw(**link)) ** 2, axis=(1, 2))[:, None] / 2
    assert_mean_ber(gains, 2, channel="rician", scheme="alamouti", **link)


def test_the_limits_are_awgn_and_one_antenna():
    assert theory.ber("16qam", 9, **rician(100)) == pytest.approx(theory.ber("16qam", 9))
    alike = theory.ber("qpsk", 10, rx=4, rx_correlation=1, **RAYLEIGH)
    assert alike == pytest.approx(theory.ber("qpsk", 10 + 10 * np.log10(4), **RAYLEIGH))


@pytest.mark.parametrize("doppler", [1, 300, 4500])
def test_dqpsk_under_doppler_against_its_closed_form(doppler):
    ebn0_db = np.array([0, 25, np.inf])
    mu = special.j0(2 * np.pi * doppler / 1e4) / (1 + 0.5 * 10 ** (-ebn0_db / 10))
    expected = (1 - mu / np.sqrt(2 - mu**2)) / 2
    assert theory.ber("dqpsk", ebn0_db, doppler=doppler, **MOVING) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mod", "link"),
    [
        ("qpsk", rician(3) | {"rx": 2, "scheme": "sc"}),
        ("qpsk", rician(3) | {"tx": 2, "rx": 2, "scheme": "zf"}),
        ("qpsk", RAYLEIGH | {"tx": 2, "rx": 2, "scheme": "svd", "tx_correlation": 0.5}),
        ("qpsk", MOVING | ALAMOUTI | {"doppler": 10}),
        ("dqpsk", MOVING | {"rx": 2, "doppler": 10}),
        ("dqpsk", MOVING | rician(3) | {"doppler": 10}),
    ],
)
def test_what_is_only_approximate_is_not_given(mod, link):
    with pytest.raises(theory.NoExactTheory):
        theory.ber(mod, 10, **link)


@pytest.mark.parametrize(
    ("link", "blamed"),
    [
        ({"channel": "rician"}, "k_factor_db"),
        (RAYLEIGH | {"k_factor_db": 3}, "k_factor_db"),
        ({"rx": 2, "rx_correlation": 0.5}, "awgn"),
        (RAYLEIGH | {"rx_correlation": 2}, "rx_correlation"),
        (RAYLEIGH | {"doppler": 10}, "sample_rate"),
        (MOVING | {"doppler": 6000}, "sample_rate"),
    ],
)
def test_bad_settings_are_refused_by_name(link, blamed):
    with pytest.raises(ValueError, match=blamed):
        theory.ber("qpsk", 10, **link)
