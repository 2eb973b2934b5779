# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that demodulates a signal once it is named."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..linklab_python import psd_sink
from ..radio.endpoints import RadioSettings, open_sink
from .front_end import Stage, connect_front_end
from .measurement import Measurement
from .relay import ArraySource
from .signals import Signal

_WIDEST_SPECTRUM_SPS = 16  # times the follower's own samples per symbol
_EYE_POINTS, _EYE_SYMBOLS = 8, 600


class _EyeSink(gr.sync_block):
    """Keeps the first traces."""

    def __init__(self) -> None:
        super().__init__("eye", in_sig=[(np.float32, _EYE_POINTS)], out_sig=None)
        self.traces = np.empty((0, _EYE_POINTS), np.float32)

    def work(self, inputs: list[np.ndarray], _outputs: list[np.ndarray]) -> int:
        if room := _EYE_SYMBOLS - len(self.traces):
            self.traces = np.vstack([self.traces, inputs[0][:room]])
        return len(inputs[0])


class Following:
    """`chunks` are samples with the rate and centre of `band`, and begin at `start_s`."""

    def __init__(
        self, signal: Signal, chunks: Iterable[np.ndarray], band: Stage, start_s: float = 0
    ) -> None:
        self._top = gr.top_block()
        self._source = ArraySource(chunks)
        self._follower = self._symbols = signal.follower()
        self._measurement = Measurement(signal, start_s)
        stages = connect_front_end(self._top, band._replace(port=self._source), signal)
        self._top.connect(stages[-1].port, self._follower)
        self.eye = _EyeSink()
        if signal.kind.is_fsk:
            self._symbols = blocks.float_to_complex()
            self._top.connect(self._follower, self._symbols)
            self._top.connect((self._follower, 1), self.eye)
        widest_hz = _WIDEST_SPECTRUM_SPS * signal.sps * signal.baud
        self.shown = next(stage for stage in stages if stage.sample_rate_hz <= widest_hz)
        self.spectrum = psd_sink(1024, self.shown.sample_rate_hz)
        self._top.connect(self.shown.port, self.spectrum)

    def run(self, symbols_path: Path, display: Any = None) -> None:
        """To the end of the samples. The file of symbols is made only if there are any."""
        if display is not None:
            self._top.connect(self._symbols, display)
        with open_sink(str(symbols_path), RadioSettings(raw_format="cf32"), overwrite=True) as sink:
            self._top.connect(self._symbols, sink.block)
            self._top.run()

    def measurement(self) -> Measurement:
        """Up to date. Only one thread may ask, and often, as the follower keeps few reports."""
        self._measurement.add(self._follower.take_reports())
        return self._measurement
