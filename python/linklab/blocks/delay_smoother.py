# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes most of the noise out of an OFDM channel estimate."""

import numpy as np
from gnuradio import gr

from ..linklab_python import ofdm_layout

_COST_PER_DIMENSION = 3  # Mallows's rule has 2, which lets in noise more often


class delay_smoother(gr.sync_block):
    """Keeps what echoes within the prefix can explain, in as few dimensions as fit.

    Input and output: the state, a vector of one gain per carrier. The input's noise has
    variance 1. The strongest echo is `main_delay` samples late.
    """

    def __init__(self, layout: ofdm_layout, main_delay: int) -> None:
        state = (np.complex64, layout.carriers())
        super().__init__("delay_smoother", in_sig=[state], out_sig=[state])
        cycles = np.fft.fftfreq(layout.fft_size(), 1.0)[layout.bins()]
        windows = [(main_delay - reach, main_delay + 2 * reach) for reach in (0.1, 1, 3)]
        self._bases = [_basis(cycles, *window) for window in (*windows, (0, layout.prefix()))]

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        for state, smoothed in zip(inputs[0], outputs[0], strict=True):
            smoothed[:] = self._smoothed(state.astype(complex))
        return len(outputs[0])

    def _smoothed(self, state: np.ndarray) -> np.ndarray:
        best, best_merit = state, np.sum(np.abs(state) ** 2 - _COST_PER_DIMENSION)
        for basis in self._bases:
            # einsum, because BLAS would start threads for this little.
            parts = np.einsum("dc,c->d", basis, state.conj()).conj()
            merits = np.cumsum(np.abs(parts) ** 2 - _COST_PER_DIMENSION)
            kept = int(np.argmax(merits)) + 1
            if merits[kept - 1] > best_merit:
                best = np.einsum("dc,d->c", basis[:kept], parts[:kept])
                best_merit = merits[kept - 1]
        return best


def _basis(cycles: np.ndarray, first_delay: float, last_delay: float) -> np.ndarray:
    """Orthonormal rows that span the responses of those delays, the most useful first."""
    delays = np.linspace(first_delay, last_delay, round(2 * (last_delay - first_delay)) + 4)
    _, strengths, rows = np.linalg.svd(np.exp(-2j * np.pi * np.outer(delays, cycles)), False)
    return rows[strengths > 1e-4 * strengths[0]]
