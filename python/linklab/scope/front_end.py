# SPDX-License-Identifier: GPL-3.0-or-later
"""Stock blocks that bring the signal to 0 Hz and four samples per symbol."""

import math
from typing import Any, NamedTuple

from gnuradio import blocks, fft, filter

from .wanted import Wanted

SAMPLES_PER_SYMBOL = 4
_FLAT_BAUDS = 1.6  # on either side: the signal's own width, and room for its carrier to drift
_STOP_BAND_DB = 70
_PHASES = 32


class Stage(NamedTuple):
    port: Any
    sample_rate_hz: float
    centre_hz: float


def connect_front_end(top: Any, port: Any, rate_hz: float, wanted: Wanted) -> list[Stage]:
    """Returns the input, then the output of each filter."""
    stages = [Stage(port, rate_hz, 0)]
    final_hz = SAMPLES_PER_SYMBOL * wanted.baud
    flat_hz = _FLAT_BAUDS * wanted.baud
    last = blocks.rotator_cc(-2 * math.pi * wanted.carrier_hz / rate_hz)
    top.connect(port, last)

    def append(block: Any, output_hz: float) -> Any:
        top.connect(last, block)
        stages.append(Stage(block, output_hz, wanted.carrier_hz))
        return block

    # Down in steps, as a filter is short while its transition band is wide.
    while (factor := min(8, int(rate_hz / (2 * final_hz)))) > 1:
        taps = _low_pass(1, rate_hz, flat_hz, rate_hz / factor - flat_hz)
        rate_hz /= factor
        last = append(filter.fir_filter_ccf(factor, taps), rate_hz)
    taps = _low_pass(_PHASES, _PHASES * rate_hz, flat_hz, final_hz - flat_hz)
    append(filter.pfb_arb_resampler_ccf(final_hz / rate_hz, taps, _PHASES), final_hz)
    return stages


def _low_pass(gain: float, rate_hz: float, flat_hz: float, stop_hz: float) -> list[float]:
    # firdes takes the transition to be narrower than a Kaiser window makes it.
    return filter.firdes.low_pass_2(
        gain,
        rate_hz,
        (flat_hz + stop_hz) / 2,
        0.7 * (stop_hz - flat_hz),
        _STOP_BAND_DB,
        fft.window.WIN_KAISER,
        0.1102 * (_STOP_BAND_DB - 8.7),
    )
