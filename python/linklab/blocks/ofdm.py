# SPDX-License-Identifier: GPL-3.0-or-later
"""The OFDM transmitter and receiver: our framing around the stock FFT and prefix blocks."""

import math
import mmap
from typing import Any

from gnuradio import blocks, digital, fft, gr

from .. import linklab_python as native
from ..support.names import choose

_BUFFER_SAMPLES = 131_072  # the default holds only a few rows, and limits the rate


def _sample_size(layout: native.ofdm_layout) -> int:
    return gr.sizeof_float if layout.real_samples() else gr.sizeof_gr_complex


def _widen_buffers(stages: list[Any], layout: native.ofdm_layout) -> None:
    samples = max(_BUFFER_SAMPLES, 4 * (layout.fft_size() + layout.prefix()))
    for stage in stages:
        item_bytes = stage.output_signature().sizeof_stream_item(0)
        whole_pages = mmap.PAGESIZE // math.gcd(mmap.PAGESIZE, item_bytes)
        items = samples * gr.sizeof_gr_complex // item_bytes
        stage.set_min_output_buffer(0, max(items, whole_pages))


class ofdm_transmitter(gr.hier_block2):
    """Symbols to OFDM frames: a reference row and the data rows, each with its cyclic prefix.

    Input: complex symbols. Output: complex samples, or floats for a real layout, of mean
    power 1 / layout.samples_per_symbol(). A short last frame is filled up, and tagged so that
    the receiver drops the padding.

    Args:
        layout: the frame, an ``ofdm_layout``.
        differential: send each symbol as a phase step from the row before, as for DQPSK.
    """

    def __init__(self, layout: native.ofdm_layout, differential: bool = False) -> None:
        size, prefix = layout.fft_size(), layout.prefix()
        super().__init__(
            "ofdm_transmitter",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, _sample_size(layout)),
        )
        stages = [native.ofdm_framer(layout, differential), fft.fft_vcc(size, False, [], False)]
        if prefix:
            stages.append(digital.ofdm_cyclic_prefixer(size, size + prefix))
            stages[-1].set_tag_propagation_policy(gr.TPP_DONT)  # it copies them itself too
        else:  # which the stock prefixer refuses
            stages.append(blocks.vector_to_stream(gr.sizeof_gr_complex, size))
        if layout.real_samples():
            stages.append(blocks.complex_to_real())
        _widen_buffers(stages, layout)
        self.connect(self, *stages, self)


class ofdm_receiver(gr.hier_block2):
    """OFDM frames to symbols for the slicer. The first sample must begin a frame.

    Input 0: complex samples, or floats for a real layout. Input 1, if ``state_taps`` is not 0:
    the multipath channel's state. Output 0: complex symbols, without reference rows and padding.
    Output 1, if ``soft``: floats. For coherent symbols it is each one's reliability, for the
    ``soft_demapper``, and allows for the noise of an estimate. For differential ones it is their
    LLRs; without an equaliser they take each carrier's gain to be 1.

    Args:
        layout, differential: as at the transmitter.
        constellation: the one sent.
        equalizer: "none", "zf" or "mmse".
        ebn0_db: the channel's Eb/N0, from which MMSE takes the noise variance.
        state_taps: the length of the channel's state, or 0 to estimate the channel from
            the reference row, which only a coherent transmitter keeps known.
        estimate_filter: a block to pass that estimate through, a vector of gains per frame.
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
        stages = [blocks.float_to_complex()] if layout.real_samples() else []
        picker = native.ofdm_carrier_picker(layout)
        stages += [
            native.ofdm_prefix_remover(layout),
            fft.fft_vcc(layout.fft_size(), True, [], False),
            picker,
        ]
        self._told_of_noise = []
        soft_values = []
        if method != "none":
            equalizer_block = native.ofdm_equalizer(
                layout, constellation, method, ebn0_db, state_taps, 0 if state_taps else 1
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
