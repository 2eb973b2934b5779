# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol-level links in plain NumPy, from the signal conventions alone.

Runs long enough to tell 0.2 dB take minutes, so their results are stored. To store them again:

    ./run python tests/links/link_oracle.py
"""

import itertools
import json
from pathlib import Path

import numpy as np
from gnuradio.linklab import Link

STORED = Path(__file__).with_name("oracle_ber.jsonl")


def stored_rows():
    return [json.loads(line) for line in STORED.read_text().splitlines()]


def measured_row(settings, ebn0_db, **_):
    """The BER, its relative standard error, and the share by which 0.2 dB more lowers it."""
    link = Link(channel="rayleigh", **settings)
    ber, error = oracle_ber(link, ebn0_db, 10_000, seed=0)
    change = 1 - oracle_ber(link, ebn0_db + 0.2, 10_000, seed=0)[0] / ber
    runs = int((12 * error / ber / max(change, 0.01)) ** 2) + 1
    ber = np.mean([oracle_ber(link, ebn0_db, 10_000, seed + 1)[0] for seed in range(runs)])
    found = {"ber": ber, "relative_error": error / runs**0.5 / ber, "change": change}
    rounded = {name: float(f"{value:.5g}") for name, value in found.items()}
    return {"settings": settings, "ebn0_db": ebn0_db, **rounded}


def gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / 2**0.5


def hermitian(matrices):
    return matrices.conj().swapaxes(-1, -2)


def oracle_ber(link, ebn0_db, fades, seed=7):
    """The BER in Rayleigh fading and its standard error."""
    rng = np.random.default_rng(seed)
    points = np.array(link.modulation.points)
    bits = int(np.log2(len(points)))
    tx, rx, scheme = link.tx, link.rx, link.scheme
    streams = {"zf": tx, "lmmse": tx, "ml": tx, "svd": min(tx, rx)}.get(scheme, 1)
    n0 = 10 ** (-ebn0_db / 10) / (bits * streams)
    gains = np.array(link.branch_gains or [1] * rx)[:, None]
    h = gains * gaussian(rng, fades, rx, tx)
    labels = rng.integers(len(points), size=(fades, streams, link.coherence))

    def through(sent):
        return h @ sent + n0**0.5 * gaussian(rng, fades, rx, sent.shape[-1])

    known = h
    if link.pilots:
        error = n0 * tx / link.pilots
        known = h + error**0.5 * gaussian(rng, *h.shape)
        known = known * (gains**2 / (gains**2 + error) if link.estimator == "lmmse" else 1)
    family = {"alamouti": _alamouti, "zf": _detect, "lmmse": _detect, "ml": _detect}
    default = _combine if scheme in ("mrc", "egc", "sc") else _modes
    estimates = family.get(scheme, default)(scheme, points[labels], through, known, n0, points)

    wrong = np.abs(estimates[..., None] - points).argmin(-1) ^ labels
    per_fade = np.unpackbits(wrong.astype(np.uint8).reshape(fades, -1), axis=1).sum(1)
    fade_bits = labels[0].size * bits
    return per_fade.mean() / fade_bits, per_fade.std() / fades**0.5 / fade_bits


def _combine(scheme, symbols, through, h, _n0, _points):
    strongest = np.abs(h) == np.abs(h).max(1, keepdims=True)
    weights = hermitian({"mrc": h, "egc": h / np.abs(h), "sc": h * strongest}[scheme])
    return weights @ through(symbols) / (weights @ h)


def _alamouti(_scheme, symbols, through, h, _n0, _points):
    s0, s1 = symbols[..., ::2], symbols[..., 1::2]
    first = through(np.concatenate([s0, s1], 1) / 2**0.5)
    second = through(np.concatenate([-s1.conj(), s0.conj()], 1) / 2**0.5)
    stacked = np.concatenate([h, (h[..., ::-1] * [1, -1]).conj()], 1) / 2**0.5
    pairs = np.linalg.pinv(stacked) @ np.concatenate([first, second.conj()], 1)
    return pairs.swapaxes(1, 2).reshape(symbols.shape)


def _detect(scheme, symbols, through, h, n0, points):
    tx = h.shape[2]
    y, h = through(symbols / tx**0.5), h / tx**0.5
    if scheme == "ml":
        candidates = np.array(list(itertools.product(points, repeat=tx))).T
        distances = (np.abs(y[..., None] - (h @ candidates)[:, :, None]) ** 2).sum(1)
        return candidates[:, distances.argmin(-1)].swapaxes(0, 1)
    regulariser = n0 * np.eye(tx) * (scheme == "lmmse")
    filters = np.linalg.solve(hermitian(h) @ h + regulariser, hermitian(h))
    return filters @ y / np.einsum("fii->fi", filters @ h)[..., None]


def _modes(scheme, symbols, through, h, _n0, _points):
    u, strengths, vh = np.linalg.svd(h, full_matrices=False)
    modes = 1 if scheme == "beamform" else strengths.shape[1]
    sent = np.repeat(symbols, modes // symbols.shape[1], axis=1) / modes**0.5
    outputs = hermitian(u[..., :modes]) @ through(hermitian(vh[:, :modes]) @ sent) * modes**0.5
    strengths = strengths[:, :modes, None]
    if scheme == "svd":
        return outputs / strengths
    return outputs.sum(1, keepdims=True) / strengths.sum(1, keepdims=True)


if __name__ == "__main__":
    STORED.write_text("".join(json.dumps(measured_row(**row)) + "\n" for row in stored_rows()))
