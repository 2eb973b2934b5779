# SPDX-License-Identifier: GPL-3.0-or-later
"""From a channel's taps in many frames to its frequency response and its echoes."""

import math

import numpy as np

_RESPONSE_POINTS = 129
_MAX_ECHOES = 4
_LEAST_ECHO_DB = -38
_STEP, _CLOSEST = 0.05, 0.3  # in channel uses; a path that is closer looks like a timing error


class Paths:
    """`taps` and `weights`, 1 over their variances, are by frame, rx, tx and delay.

    Each frame has its own phase, so what is averaged is the taps' covariance.
    """

    def __init__(
        self, taps: np.ndarray, weights: np.ndarray, first_delay: int, rolloff: float
    ) -> None:
        noises = np.divide(1, weights, where=weights > 0, out=np.zeros_like(weights)).mean(axis=0)
        products = np.einsum("frti,frtj->rtij", taps, taps.conj()) / len(taps)
        self._covariances = products - noises[..., None] * np.eye(taps.shape[-1])
        self._delays = first_delay + np.arange(taps.shape[-1])
        self._rolloff = rolloff

        # Echoes are fitted where the pulse is flat, so that the taps show the channel alone.
        self._cycles = np.linspace(-1, 1, 2 * taps.shape[-1]) * max((1 - rolloff) / 2, 0.2)
        turns = self._responses(self._delays)
        responses = taps @ turns.T
        # Each frame has its own timing too, which is a slope in phase against the first.
        slopes = responses * responses[0].conj()
        half = len(self._cycles) // 2
        angles = np.angle(np.sum(slopes[..., half:] * slopes[..., :half].conj(), axis=(1, 2, 3)))
        steps = np.arange(len(self._cycles)) / half
        rows = (responses * np.exp(-1j * angles[:, None, None, None] * steps)).reshape(
            -1, len(steps)
        )
        noise = turns * noises.sum(axis=(0, 1)) @ turns.conj().T
        self._band_covariance = rows.T @ rows.conj() / len(taps) - noise
        # How much power the noise may seem to put on one path.
        one_path = np.trace(noise).real / (2 * self._cycles[-1] * len(self._delays))
        self._noise_floor = one_path * (8 / len(taps) + 5 / math.sqrt(len(taps)))

    def response_db(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies in cycles per use, short of where the pulse's two edges overlap much."""
        cycles = np.linspace(-1, 1, _RESPONSE_POINTS) * (0.5 - self._rolloff / 4)
        turns = np.exp(-2j * np.pi * np.outer(cycles, self._delays))
        powers = np.einsum(
            "ki,rtij,kj->rtk", turns, self._covariances, turns.conj(), optimize=True
        ).real
        return cycles, 10 * np.log10(np.maximum(powers / max(powers.mean(), 1e-300), 1e-6))

    def echoes(self) -> list[tuple[float, float]]:
        """The delay in uses and the level in dB of each, from the strongest path; loudest first."""
        from scipy.optimize import minimize

        covariance = self._band_covariance
        grid = np.arange(self._delays[0] + 2, self._delays[-1] - 2, _STEP)
        delays = [self._best_delay([], grid)[0]]
        least = max(self._noise_floor, np.trace(covariance).real * 10 ** (_LEAST_ECHO_DB / 10))
        while len(delays) <= _MAX_ECHOES:
            delay, gain = self._best_delay(delays, grid)
            if not gain > least:
                break
            start = np.array([*delays, delay])
            simplex = start + np.vstack([np.zeros_like(start), 0.1 * np.eye(len(start))])
            options = {"initial_simplex": simplex, "xatol": 2e-3, "fatol": 1e-2}
            delays = list(minimize(self._misfit, start, method="Nelder-Mead", options=options).x)

        unmix = np.linalg.pinv(self._responses(np.array(delays)))
        powers = np.maximum(np.diag(unmix @ covariance @ unmix.conj().T).real, 1e-300)
        main, *others = np.argsort(-powers).tolist()
        levels_db = 10 * np.log10(powers / powers[main])
        return [
            (delays[path] - delays[main], levels_db[path])
            for path in others
            if levels_db[path] > _LEAST_ECHO_DB
        ]

    def _misfit(self, delays: np.ndarray) -> float:
        """The share of the power that paths of those delays leave, on a log scale."""
        if np.diff(np.sort(delays)).min() < _CLOSEST:
            return 100
        basis, covariance = np.linalg.qr(self._responses(delays))[0], self._band_covariance
        explained = np.sum(basis.conj() * (covariance @ basis)) / np.trace(covariance)
        return math.asinh(1e5 * (1 - explained.real))

    def _best_delay(self, taken: list[float], grid: np.ndarray) -> tuple[float, float]:
        """The path that explains most beside those taken, and how much."""
        grid = grid[np.abs(grid[:, None] - np.array(taken)).min(axis=1, initial=9) > _CLOSEST]
        jitter = [delay + _STEP for delay in taken[:1]]  # what noise leaves of the timing
        basis = np.linalg.qr(self._responses(np.array([*taken, *jitter])))[0]
        paths = self._responses(grid)
        paths -= basis @ (basis.conj().T @ paths)
        powers = np.sum(paths.conj() * (self._band_covariance @ paths), axis=0).real
        gains = powers / (np.sum(np.abs(paths) ** 2, axis=0) + 1e-9)
        return float(grid[np.argmax(gains)]), float(gains.max())

    def _responses(self, delays: np.ndarray) -> np.ndarray:
        """Those of single paths, with a column for each delay."""
        return np.exp(-2j * np.pi * np.outer(self._cycles, delays))
