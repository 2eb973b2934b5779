# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of a single-carrier link, from labels to labels."""

import cmath
from typing import Any

from gnuradio import blocks

from .. import linklab_python as native
from .chain import Chain, Port
from .framing import framing_of
from .link import Link
from .schemes import SCHEMES


class SingleCarrier:
    """Adds the stages to a chain in their order."""

    def __init__(self, chain: Chain, link: Link, points: Any, ebn0_db: float, seed: int) -> None:
        self.chain, self.link, self.points = chain, link, points
        self.ebn0_db, self.seed = ebn0_db, seed
        self.framing = framing_of(link)
        self.family = SCHEMES[link.scheme].family
        self.gains = list(link.branch_gains or ())
        self.sends_tones = link.mod == "bfsk" and link.sps is not None
        self.uses = self.framing.reference_uses + self.framing.data_uses
        self.state: Port | None = None
        self.weights: list[Port] = []

    def add_stages(self) -> list[Port]:
        """Returns the port of the likelihood weights, if there are any."""
        self._modulate()
        self._spread_over_antennas()
        if self.link.importance:
            self._pass_importance_channel()
        else:
            self._pass_channel()
        self._correct_phase(self._combine_antennas())
        self._decide()
        return self.weights

    @property
    def _differential_frame(self) -> tuple[int, int]:
        width = self.framing.reference_uses * self.link.streams
        return self.framing.fade_symbols // width, width

    def _modulate(self) -> None:
        if self.sends_tones:
            self.chain.then(native.bfsk_modulator(self.link.sps))
            return
        self.chain.then(native.mapper(self.points))
        if self.link.modulation.differential:
            self.chain.then(native.differential_encoder(*self._differential_frame))

    def _spread_over_antennas(self) -> None:
        chain, link = self.chain, self.link
        if self.family == "alamouti":
            chain.then(native.alamouti_encoder(), outputs=2)
        elif self.family == "detector" and link.tx > 1:
            chain.then(native.spatial_multiplexer(link.tx), outputs=link.tx)
        elif self.family == "modes":
            precoder = native.svd_precoder(link.tx, link.rx, link.scheme, self.uses)
            chain.then(precoder, (self._feedback(), 0), outputs=link.tx)
        if link.pilots:
            chain.then(native.pilot_inserter(link.tx, link.pilots, self.uses), outputs=link.tx)

    def _feedback(self) -> Any:
        """The channel's matrices, for the transmitter."""
        link = self.link
        if link.channel == "rayleigh":
            return native.rayleigh_state_source(link.tx, link.rx, self.seed, self.gains)
        return blocks.vector_source_c(self._steady_matrix(), True, link.rx * link.tx)

    def _steady_matrix(self) -> list[complex]:
        return [gain for gain in self.gains or [1] * self.link.rx for _ in range(self.link.tx)]

    def _pass_channel(self) -> None:
        chain, link = self.chain, self.link
        has_paths = link.channel == "rayleigh" or link.tx * link.rx > 1 or self.gains
        # Without paths or pilots nothing counts samples, and the pulses need no pauses.
        burst = link.pilots + self.uses if has_paths else 0
        pulse = (link.sps, link.rolloff, link.span, burst)
        if link.span:
            chain.each(lambda: native.pulse_shaper(*pulse))
        if has_paths:
            shape = (link.tx, link.rx, self.framing.fade_items)
            if link.channel == "rayleigh":
                paths = native.rayleigh_channel(*shape, self.gains, self.seed)
            else:
                paths = native.fixed_channel(*shape, self._steady_matrix())
            self.state = (chain.then(paths, outputs=link.rx), link.rx)
        if link.phase_offset:
            chain.each(lambda: blocks.multiply_const_cc(cmath.exp(1j * link.phase_offset)))
        noise = native.awgn_channel(
            self.ebn0_db,
            bits_per_symbol=link.bits_per_use,
            antennas=link.rx,
            seed=self.seed,
            check_power=False,
        )
        chain.then(noise, outputs=link.rx)
        if link.span:
            chain.each(lambda: native.matched_filter(*pulse))
        if link.pilots:
            estimator = native.pilot_estimator(
                *(link.tx, link.rx, link.pilots, self.uses, link.estimator),
                *(self.ebn0_db, link.bits_per_use, self.gains),
            )
            self.state = (chain.then(estimator, outputs=link.rx), link.rx)

    def _pass_importance_channel(self) -> None:
        link = self.link
        channel = native.importance_channel(
            self.points,
            self.ebn0_db,
            link.channel == "rayleigh",
            "egc" if link.scheme == "phase-only" else link.scheme,
            *(link.rx, self.uses, self.gains, self.seed),
        )
        self.chain.then(channel, outputs=link.rx)
        self.state, self.weights = (channel, link.rx), [(channel, link.rx + 1)]

    def _combine_antennas(self) -> list[Port]:
        """Returns the port of the combined channel power, where fading calls for it."""
        link = self.link
        if self.state is None:
            return []
        if self.family == "combiner":
            items = self.framing.fade_items if self.sends_tones else self.uses
            combiner = self.chain.then(native.combiner(link.rx, link.scheme, items), self.state)
            return [(combiner, 1)] if link.channel == "rayleigh" else []
        if self.family == "alamouti":
            receiver = native.alamouti_decoder(link.rx, self.uses)
        elif self.family == "detector":
            receiver = native.mimo_detector(
                self.points, link.tx, link.rx, link.scheme, self.uses, self.ebn0_db
            )
        else:
            receiver = native.svd_receiver(link.tx, link.rx, link.scheme, self.uses)
        self.chain.then(receiver, self.state)
        return []

    def _correct_phase(self, channel_power: list[Port]) -> None:
        if self.link.phase_window:
            weighted = bool(channel_power)
            estimator = native.phase_estimator(self.points, self.link.phase_window, weighted)
            self.chain.then(estimator, *channel_power)

    def _decide(self) -> None:
        if self.sends_tones:
            self.chain.then(native.bfsk_demodulator(self.link.sps))
            return
        if self.link.modulation.differential:
            self.chain.then(native.differential_decoder(*self._differential_frame))
        self.chain.then(native.slicer(self.points))
