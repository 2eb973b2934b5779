# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the receiver of the framed test link on a source."""

import time
from dataclasses import dataclass

import numpy as np
from gnuradio import gr

from .gui import Window
from .interface import Endpoint
from .mode import RadioMode
from .pacing import source_port
from .reading import RadioReading
from .receiver import DEFAULT_MAX_CFO_HZ, radio_receiver
from .running import SILENCE_S, Ending, run

PATIENCE_S = 20  # of a radio's signal without a frame, if nothing else sets an end
CRYSTALS_APART_PPM = 100
_SYMBOLS_KEPT = 6000


@dataclass(frozen=True)
class Reception:
    mode: RadioMode
    sample_rate_hz: float
    reading: RadioReading
    symbols: np.ndarray  # the last ones
    ending: Ending


def default_max_cfo_hz(source: Endpoint, mode: RadioMode) -> float:
    """As far as two crystals can take the carrier, while the signal stays within the band."""
    room_hz = source.sample_rate_hz * (1 - (1 + mode.rolloff) / mode.sps) / 2
    apart_hz = abs(source.freq_hz or 0) * CRYSTALS_APART_PPM * 1e-6
    return max(DEFAULT_MAX_CFO_HZ, min(apart_hz, room_hz))


def receive(
    source: Endpoint,
    mode: RadioMode,
    max_cfo_hz: float,
    frames: int = 0,
    duration_s: float | None = None,
    gui: bool = False,
) -> Reception:
    receiver = radio_receiver(
        **mode.shared_settings(),
        rx=mode.rx,
        sample_rate_hz=source.sample_rate_hz,
        max_cfo_hz=max_cfo_hz,
        frames=frames,
    )
    top = gr.top_block("rx")
    ports = [source_port(top, source, antenna, duration_s, gui) for antenna in range(mode.rx)]
    for antenna, port in enumerate(ports):
        top.connect(port, (receiver, antenna))
    last_symbols = _LastSymbols()
    top.connect(receiver, last_symbols)

    window = Window("linklab rx", source.sample_rate_hz, source.freq_hz) if gui else None
    if window:
        top.connect(receiver, window.constellation)
        top.connect(ports[0], window.spectrum)

    started = time.monotonic()

    def complete(reading: RadioReading) -> bool:
        counted = reading.counts.symbols >= frames * mode.format.payload_symbols
        return frames > 0 and counted and reading.evm_percent > 0

    def hopeless(reading: RadioReading) -> bool:
        if gui or reading.frames:
            return False
        if duration_s:  # it counts samples, so it would never end if there were none
            return not reading.signal_s and time.monotonic() > started + duration_s + SILENCE_S
        several_frames = reading.signal_s * source.sample_rate_hz > 20 * mode.frame_samples
        if several_frames and source.channels_heard() not in (0, mode.rx):
            return True
        return bool(reading.other_mode) or reading.signal_s > PATIENCE_S

    def done() -> bool:
        # A driver that waits for samples keeps its flowgraph from ending.
        reading = receiver.reading()
        return source.live and (complete(reading) or hopeless(reading))

    ending = run(top, [source], status=receiver.summary, done=done, window=window)
    return Reception(mode, source.sample_rate_hz, receiver.reading(), last_symbols.symbols, ending)


class _LastSymbols(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("last_symbols", in_sig=[np.complex64], out_sig=None)
        self.symbols = np.empty(0, np.complex64)

    def work(self, inputs: list[np.ndarray], _outputs: list[np.ndarray]) -> int:
        self.symbols = np.concatenate([self.symbols, inputs[0]])[-_SYMBOLS_KEPT:]
        return len(inputs[0])
