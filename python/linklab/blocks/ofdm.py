# SPDX-License-Identifier: GPL-3.0-or-later
"""The OFDM transmitter and receiver."""

import math
import mmap
from typing import Any

from gnuradio import blocks, gr

from .. import linklab_python as native
from ..support.names import choose

_BUFFER_SAMPLES = 131_072  # the default holds only a few rows, and limits the rate


def _sample_size(layout: native.ofdm_layout) -> int:
    return gr.sizeof_float if layout.real_samples() else gr.sizeof_gr_complex


def _widen_buffers(stages: list[Any], layout: native.ofdm_layout, antennas: int = 1) -> None:
    samples = max(_BUFFER_SAMPLES // int(antennas), 4 * (layout.fft_size() + layout.prefix()))
    for stage in stages:
        item_bytes = stage.output_signature().sizeof_stream_item(0)
        whole_pages = mmap.PAGESIZE // math.gcd(mmap.PAGESIZE, item_bytes)
        items = samples * gr.sizeof_gr_complex // item_bytes
        stage.set_min_output_buffer(0, max(items, whole_pages))


def _antennas(name: str, count: int, item_size: int) -> Any:
    if count not in range(1, 9):
        raise ValueError(f"{name} must be 1 to 8, not {count}")
    return gr.io_signature(int(count), int(count), item_size)


class ofdm_transmitter(gr.hier_block2):
    """Turns symbols into OFDM frames.

    Each OFDM symbol, or row, is the inverse FFT of its carriers X behind a
    cyclic prefix. A frame begins with the layout's reference symbols::

        x[n] = sum_k X[k] exp(j 2 pi k n / N) / sqrt(N)

    Inputs: complex symbols for each antenna.

    Outputs: complex samples, or floats for a real layout, with a total mean
    power of 1 / layout.samples_per_symbol().

    Tags: they go to the start of the OFDM symbol that carries their data. A
    short last frame is filled up, and tagged so that ``ofdm_receiver`` drops
    the padding.

    Args:
        layout: the frame, an ``ofdm_layout``.
        differential: send each symbol as a phase step from the one before
            on its carrier, as for DQPSK.
        tx: antennas. Their pilots are orthogonal if the layout has as many
            reference symbols.
        row_group: so many symbols in turn go to consecutive OFDM symbols of
            one carrier: 2 for Alamouti's code.
    """

    def __init__(
        self,
        layout: native.ofdm_layout,
        differential: bool = False,
        tx: int = 1,
        row_group: int = 1,
    ) -> None:
        super().__init__(
            "ofdm_transmitter",
            _antennas("tx", tx, gr.sizeof_gr_complex),
            _antennas("tx", tx, _sample_size(layout)),
        )
        for antenna in range(int(tx)):
            stages = [native.ofdm_framer(layout, differential, tx, antenna, row_group, True)]
            _widen_buffers(stages, layout, tx)
            self.connect((self, antenna), *stages, (self, antenna))


class ofdm_demodulator(gr.hier_block2):
    """OFDM samples to carriers, for ``ofdm_tracker`` or ``ofdm_data_picker``.

    Inputs: complex samples for each antenna, or floats for a real layout. The first must begin
    a frame. Outputs: each antenna's carriers, row by row, with the reference rows.

    Args:
        layout: as at the transmitter.
        rx: antennas.
    """

    def __init__(self, layout: native.ofdm_layout, rx: int = 1) -> None:
        super().__init__(
            "ofdm_demodulator",
            _antennas("rx", rx, _sample_size(layout)),
            _antennas("rx", rx, gr.sizeof_gr_complex),
        )
        for antenna in range(int(rx)):
            stages = [native.ofdm_carrier_picker(layout, from_samples=True)]
            _widen_buffers(stages, layout, rx)
            self.connect((self, antenna), *stages, (self, antenna))


class ofdm_receiver(gr.hier_block2):
    """Turns OFDM frames back into symbols for the slicer.

    It drops each prefix, takes the FFT, and can equalise each carrier. It
    does not recover timing: the first sample must begin a frame::

        Y[k] = sum_n y[n] exp(-j 2 pi k n / N) / sqrt(N)

    Input 0: complex samples, or floats for a real layout.

    Input 1, if ``state_taps`` is not 0: the multipath channel's state.

    Output 0: complex symbols, without reference symbols and padding.

    Output 1, if ``soft``: floats. For coherent symbols it is each one's
    reliability, for the ``soft_demapper``, and allows for the noise of an
    estimate. For differential ones it is their LLRs; without an equaliser
    they take each carrier's gain to be 1.

    Tags: they go to the first data of their OFDM symbol.

    Args:
        layout, differential: as at the transmitter.
        constellation: the one sent.
        equalizer: "none", "zf" or "mmse".
        ebn0_db: the channel's Eb/N0, which gives N0.
        state_taps: the length of the channel's delay profile, or 0 to
            estimate the channel from the reference symbol, which only a
            coherent transmitter keeps known.
        estimate_filter: a block to pass that estimate through, a vector of
            gains per frame. The reliabilities take it to remove the
            estimate's noise.
        soft: whether there is an output 1.
        demapper: for its LLRs, "exact" or "max-log".
    """

    def __init__(
        self,
        layout: native.ofdm_layout,
        constellation: Any,
        differential: bool = False,
        equalizer: str = "none",
        ebn0_db: float = 10,
        state_taps: int = 0,
        estimate_filter: Any = None,
        soft: bool = False,
        demapper: str = "exact",
    ) -> None:
        method = choose("equalizer", equalizer, ("none", "zf", "mmse"))
        if state_taps < 0:
            raise ValueError(f"state_taps must be at least 0, not {state_taps}")
        if differential and method != "none" and not state_taps:
            raise ValueError(
                "a differential reference row is random, so it gives no estimate; "
                "use the equalizer 'none', or the channel's state"
            )
        if soft and method == "none" and not differential:
            raise ValueError("soft needs an equalizer: without one, every reliability is 1")
        outputs = [gr.sizeof_gr_complex, gr.sizeof_float][: 1 + soft]
        sizes = [_sample_size(layout), state_taps * gr.sizeof_gr_complex][: 2 if state_taps else 1]
        super().__init__(
            "ofdm_receiver",
            gr.io_signature.makev(len(sizes), len(sizes), sizes),
            gr.io_signature.makev(len(outputs), len(outputs), outputs),
        )
        stages = [native.ofdm_carrier_picker(layout, from_samples=True)]
        picker = stages[-1]
        self._told_of_noise = []
        soft_values = []
        if method != "none":
            equalizer_block = native.ofdm_equalizer(
                layout,
                constellation,
                method,
                ebn0_db,
                state_taps,
                0 if state_taps or estimate_filter else 1,
            )
            stages.append(equalizer_block)
            self._told_of_noise.append(equalizer_block)
            soft_values = [(equalizer_block, 1)]
            estimate = [picker, native.ofdm_estimator(layout), *filter(None, [estimate_filter])]
            self.connect(*([(self, 1)] if state_taps else estimate), (equalizer_block, 1))
        elif state_taps:
            self.connect((self, 1), blocks.null_sink(sizes[1]))
        if soft and differential:
            llrs = native.differential_demapper(
                constellation, layout.rows(), layout.carriers(), ebn0_db, method=demapper
            )
            for port, source in enumerate([stages[-1], *soft_values]):
                self.connect(source, (llrs, port))
            self._told_of_noise.append(llrs)
            soft_values = [(llrs, 0)]
        per_symbol = constellation.bits_per_symbol() if soft and differential else int(soft)
        stages.append(native.ofdm_deframer(layout, differential, per_symbol))
        _widen_buffers(stages, layout)
        self.connect(self, *stages, self)
        if soft:
            for block, port in (*soft_values, (stages[-1], 1)):
                block.set_min_output_buffer(port, 2 * _BUFFER_SAMPLES)
            self.connect(*soft_values, (stages[-1], 1), (self, 1))

    def set_ebn0_db(self, ebn0_db: float) -> None:
        """Takes effect with the next frame."""
        for block in self._told_of_noise:
            block.set_ebn0_db(ebn0_db)
