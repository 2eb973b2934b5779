# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of the framed test link."""

import math
from dataclasses import replace
from typing import Any

from gnuradio import blocks, gr

from .. import linklab_python as native
from ..blocks.delay_smoother import delay_smoother
from ..links.chain import Port
from ..links.stages.schemes import showing_symbols
from ..links.stages.waveforms import PILOTS
from ..modulations import constellation
from ..support.values import number
from .mode import RadioMode, flags_of_header
from .reading import RadioReading

DEFAULT_MAX_CFO_HZ = 60e3


class radio_receiver(gr.hier_block2):
    """Finds a ``radio_transmitter``'s frames, synchronises to them, and counts their errors.

    Inputs: one complex stream per antenna, at any scale. Outputs, all optional: the symbols,
    at the constellation's scale; each frame's EVM in percent; the BER so far, once a frame.

    Args:
        mod, scheme, waveform, sps, rolloff, span: as at the transmitter.
        rx: receive antennas, 1 to 8; by default 1, or 2 for "zf", "lmmse" and "ml".
        sample_rate_hz: of the inputs.
        max_cfo_hz: how far to search for the carrier, either way.
        frames: end after receiving so many; 0 for no end.
    """

    def __init__(
        self,
        mod: str = "qpsk",
        scheme: str = "mrc",
        waveform: str = "single",
        sps: int | None = None,
        rolloff: float = 0.35,
        span: int = 12,
        rx: int | None = None,
        sample_rate_hz: float = 1e6,
        max_cfo_hz: float = DEFAULT_MAX_CFO_HZ,
        frames: int = 0,
    ) -> None:
        chosen: dict[str, Any] = {"rx": rx, "sps": sps, "rolloff": rolloff, "span": span}
        mode = RadioMode(mod=mod, scheme=scheme, waveform=waveform, **chosen)
        sizes = [gr.sizeof_gr_complex, gr.sizeof_float, gr.sizeof_float]
        inputs = gr.io_signature(mode.rx, mode.rx, gr.sizeof_gr_complex)
        super().__init__("radio_receiver", inputs, gr.io_signature.makev(3, 3, sizes))
        self._mode = mode
        self._points = constellation(mode.mod)
        self._sample_rate_hz = number("sample_rate_hz", sample_rate_hz, 1e-3, 1e12)
        max_offset = min(number("--max-cfo", max_cfo_hz, 0, 1e12) / self._sample_rate_hz, 0.5)

        self._synchronizer = native.frame_synchronizer(
            mode.format, mode.rx, mode.sps, mode.rolloff, mode.span, max_offset, frames
        )
        for antenna in range(mode.rx):
            self.connect((self, antenna), (self._synchronizer, antenna))
        sent, *antennas = ((self._synchronizer, port) for port in range(mode.rx + 1))
        symbols, decided = self._equalize(antennas)
        self.connect(symbols, (self, 0))
        self.connect(self._measure_evm(sent, symbols), (self, 1))
        self.connect(self._count_errors(sent, decided), (self, 2))

    def reading(self) -> RadioReading:
        """The counts and means since the start, or since ``reset``."""
        seen, mode = self._synchronizer.statistics(), self._mode
        counts = self._ber_sink.counts()
        counts.burst_bits = 1  # a frame in a fade that deep is lost, not counted
        snr_db = 10 * math.log10(seen.esn0 / mode.sps) if seen.esn0 > 0 else math.nan
        ebn0_db = snr_db - mode.offset_db("snr")
        error_power = self._error_meter.autocorrelation()[0].real if counts.bits else math.nan
        return RadioReading(
            locked=seen.locked,
            frames=seen.frames,
            frames_lost=seen.frames_lost,
            counts=counts,
            evm_percent=100 * math.sqrt(error_power),
            snr_db=snr_db,
            esn0_db=ebn0_db + mode.offset_db("esn0"),
            ebn0_db=ebn0_db,
            cfo_hz=seen.carrier_offset * self._sample_rate_hz,
            clock_ppm=seen.clock_ppm,
            seed=seen.seed,
            signal_s=seen.samples / self._sample_rate_hz,
            other_mode=flags_of_header(seen.other_mode) if seen.other_mode >= 0 else "",
        )

    def summary(self) -> str:
        """One line for a display: the BER and the frames lost, or "no lock"."""
        return str(self.reading())

    def reset(self) -> None:
        """Starts the counts again, as after changing the gain. The lock is kept."""
        for meter in (self._ber_sink, self._error_meter, self._synchronizer):
            meter.reset()

    def _equalize(self, antennas: list[Port]) -> tuple[Port, Port]:
        """The symbols to show, and those to decide from."""
        mode = self._mode
        wiring = mode.wiring(self, *antennas)
        if layout := mode.layout:
            # A block written in Python lives only as long as Python holds it.
            self._smoother = delay_smoother(layout, main_delay=layout.prefix() // 4)
            wiring.estimate_filter = self._smoother
        else:
            PILOTS.receive(wiring)

        def received_by(scheme: str) -> Port:
            branch = wiring.branch()
            for stage in reversed(replace(mode, scheme=scheme).stages):
                stage.receive(branch)
            if layout and mode.modulation.differential:
                return self._normalize(branch.ends[0]), 0
            return branch.ends[0]

        decided, shown_by = received_by(mode.scheme), showing_symbols(mode.scheme)
        return decided if shown_by == mode.scheme else received_by(shown_by), decided

    def _normalize(self, steps: Any) -> Any:
        """Phase steps come at the channel's power. Divide each frame's by their mean size."""
        payload = self._mode.format.payload_symbols
        quotient = blocks.divide_cc()
        self.connect(steps, quotient)
        self.connect(
            steps,
            blocks.complex_to_mag(),
            blocks.integrate_ff(payload),
            blocks.multiply_const_ff(1 / payload),
            blocks.float_to_complex(),
            blocks.repeat(gr.sizeof_gr_complex, payload),
            (quotient, 1),
        )
        return quotient

    def _measure_evm(self, sent: Port, symbols: Any) -> Any:
        payload = self._mode.format.payload_symbols
        errors = blocks.sub_cc()
        self.connect(symbols, errors)
        self.connect(sent, native.mapper(self._points), (errors, 1))
        self._error_meter = native.autocorrelation_sink(0, payload)
        self.connect(errors, self._error_meter)
        percent = blocks.transcendental("sqrt", "float")
        self.connect(
            errors,
            blocks.complex_to_mag_squared(),
            blocks.integrate_ff(payload),
            blocks.multiply_const_ff(100**2 / payload),
            percent,
        )
        self.connect(percent, blocks.null_sink(gr.sizeof_float))  # the output is optional
        return percent

    def _count_errors(self, sent: Port, symbols: Any) -> Any:
        payload = self._mode.format.payload_symbols
        self._ber_sink = native.ber_sink(
            self._points, group_symbols=payload, report_symbols=payload, follow_slips=False
        )
        self.connect(sent, (self._ber_sink, 0))
        self.connect(symbols, native.slicer(self._points), (self._ber_sink, 1))
        return self._ber_sink
