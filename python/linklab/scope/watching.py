# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph of ``linklab scope``, run to its end."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import gr

from ..linklab_python import psd_sink, psk_follower
from ..radio.endpoints import Endpoint, RadioSettings, open_sink
from ..radio.gui import Window
from ..radio.pacing import source_port
from ..radio.running import Ending, run
from .front_end import connect_front_end
from .measurement import Measurement
from .wanted import Wanted

_WIDEST_SPECTRUM_BAUDS = 64
_START_ALLOWANCE_S = 3


@dataclass(frozen=True)
class Observation:
    measurement: Measurement
    frequencies_hz: np.ndarray
    power_per_hz: np.ndarray
    length_s: float
    ending: Ending


def watch(
    source: Endpoint,
    wanted: Wanted,
    symbols_path: Path,
    duration_s: float | None = None,
    gui: bool = False,
) -> Observation:
    """The file of symbols is made only if there are any."""
    top = gr.top_block()
    port = source_port(top, source, 0, duration_s, real_time=gui)
    stages = connect_front_end(top, port, source.sample_rate_hz, wanted)
    shown = next(s for s in stages if s.sample_rate_hz <= _WIDEST_SPECTRUM_BAUDS * wanted.baud)
    spectrum = psd_sink(1024, shown.sample_rate_hz)
    follower = psk_follower(wanted.order, wanted.rolloff, -wanted.carrier_hz / wanted.baud)
    top.connect(shown.port, spectrum)
    top.connect(stages[-1].port, follower)
    window = None
    if gui:
        window = Window(f"linklab scope: {source.name}", shown.sample_rate_hz, shown.centre_hz)
        top.connect(shown.port, window.spectrum)
        top.connect(follower, window.constellation)

    measurement = Measurement(wanted)
    last_report = time.monotonic()

    def status() -> str:
        nonlocal last_report
        if reports := follower.take_reports():
            measurement.add(reports)
            last_report = time.monotonic()
        if not measurement.history:
            return f"searching for {wanted}"
        gone = time.monotonic() - last_report > 1 + 1024 / wanted.baud
        return "searching; last " * gone + measurement.summary(measurement.history[-1])

    # The samples end the run. The clock does only if a live source never delivers them.
    limit_s = duration_s + _START_ALLOWANCE_S if duration_s and source.live else None
    with open_sink(str(symbols_path), RadioSettings(raw_format="cf32"), overwrite=True) as sink:
        top.connect(follower, sink.block)
        ending = run(top, [source], status=status, duration_s=limit_s, window=window)
    measurement.add(follower.take_reports())

    frequencies_hz = shown.centre_hz + np.array(spectrum.frequencies_hz())
    kept = frequencies_hz >= (0 if source.real_samples else -np.inf)
    length_s = follower.nitems_read(0) / stages[-1].sample_rate_hz
    return Observation(
        measurement, frequencies_hz[kept], np.array(spectrum.psd())[kept], length_s, ending
    )
