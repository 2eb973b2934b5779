# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways of using several antennas."""

from dataclasses import dataclass
from typing import Any, ClassVar

from ... import linklab_python as native
from ...support.values import flag_of
from ..framing import Framing
from ..settings import Settings, default
from .channels import CHANNELS
from .modems import sends_tones
from .stage import Stage, Table, Terms, Wiring, need

_FULL_SEARCH_BITS, _SPHERE_SEARCH_BITS = 16, 24  # the most in a channel use


@dataclass(frozen=True)
class Scheme(Stage):
    """`receiver` makes a block that takes a port per antenna, and then the channel state.

    Its outputs are the symbols and their reliabilities.
    """

    theory_name: str | None = None  # the scheme of ``theory.ber`` whose rates it has
    bias_name: str | None = None  # the scheme of ``importance_channel`` whose bias suits it

    code_uses: ClassVar[int] = 1  # channel uses over which the channel must hold
    needs_rank: ClassVar[bool] = False  # several streams need as many independent paths
    needs_feedback: ClassVar[bool] = False
    on_air: ClassVar[str | None] = None  # what a radio's header calls its transmit half
    usual_tx: ClassVar[int] = 1

    def streams(self, link: Settings) -> int:
        """Data symbols per channel use."""
        return 1

    def counted_streams(self, link: Settings) -> int:
        """Those that fare differently, and so are also counted one by one."""
        return 1

    def receiver(self, wiring: Wiring) -> Any:
        raise NotImplementedError

    def method(self, wiring: Wiring) -> str:
        """Its name at that block."""
        return self.name

    def complete(self, link: Settings) -> None:
        default(link, tx=self.usual_tx, rx=len(link.branch_gains or [1]))
        gains = link.branch_gains or [1] * link.rx
        need(
            link.branch_gains != () and len(gains) == link.rx <= 8,
            f"--branch-gains: {len(link.branch_gains or ())} gains for --rx {link.rx}; "
            "give one for each of 1 to 8 receive antennas",
        )
        need(any(gains), "--branch-gains: all are 0; at least one must be larger")
        self.check(link)
        need(
            link.modulation.kind != "fsk" or isinstance(self, Combiner),
            f"--mod {link.mod}: works with --scheme mrc, egc or sc, not {self.name}",
        )
        self._need(
            link.tx == 1 or CHANNELS[link.channel].fades or not self.needs_rank,
            "in AWGN all paths are alike, so there is one mode; use --channel rayleigh",
        )
        for name in ("tx_correlation", "rx_correlation"):
            self._need(
                getattr(link, name) != 1 or link.tx == 1 or not self.needs_rank,
                f"with {flag_of(name)} 1 the antennas are alike, so there is one mode",
            )

    def check(self, link: Settings) -> None:
        """The scheme's own rules, once the antennas are known."""

    def receive(self, wiring: Wiring) -> None:
        if wiring.state:
            receiver = wiring.then(self.receiver(wiring), wiring.state)
            if wiring.soft:
                self.pass_soft_output(wiring, receiver)

    def pass_soft_output(self, wiring: Wiring, receiver: Any) -> None:
        wiring.reliability = (receiver, 1)

    def theory(self, link: Settings, framing: Framing) -> Terms:
        terms = {"scheme": self.theory_name, "tx": link.tx, "rx": link.rx}
        return terms if self.theory_name else None

    def importance(self, link: Settings) -> Terms:
        return {"scheme": self.bias_name} if self.bias_name else None

    def _need(self, condition: object, complaint: str) -> None:
        need(condition, f"--scheme {self.name}: {complaint}")

    def _need_live_branches(self, link: Settings) -> None:
        live, streams = sum(map(bool, link.branch_gains or [1] * link.rx)), min(link.tx, link.rx)
        need(
            live >= streams,
            f"--branch-gains: {live} above 0 cannot carry the {streams} streams of "
            f"{self.name}; use more, a smaller --tx, or lmmse or ml",
        )


class Combiner(Scheme):
    on_air: ClassVar[str | None] = "plain"

    def check(self, link: Settings) -> None:
        others = ", ".join(name for name, each in SCHEMES.items() if not isinstance(each, Combiner))
        self._need(
            link.tx == 1,
            f"combines one antenna's signal, so it needs --tx 1; for --tx {link.tx} use {others}",
        )

    def receiver(self, wiring: Wiring) -> Any:
        link, framing = wiring.link, wiring.framing
        tones = (link.sps or 1) if sends_tones(link) and not framing.moves else 1
        items = framing.uses_per_state * tones
        combiner = native.combiner(link.rx, self.method(wiring), items)
        if CHANNELS[link.channel].fades:
            wiring.reliability = (combiner, 1)
        return combiner

    def keeps_real(self, link: Settings) -> bool:
        return link.rx == 1  # and then the channel's stage knows if there is a gain to take out


class PhaseOnly(Combiner):
    on_air = None

    def check(self, link: Settings) -> None:
        super().check(link)
        self._need(
            link.modulation.constant_amplitude,
            f"leaves the fade's amplitude, which {link.mod} cannot bear; use mrc or egc",
        )

    def method(self, wiring: Wiring) -> str:
        return "egc" if wiring.soft else self.name  # the same, without the bias


class Alamouti(Scheme):
    code_uses, on_air, usual_tx = 2, "alamouti", 2

    def check(self, link: Settings) -> None:
        self._need(link.tx == 2, f"needs --tx 2, not {link.tx}")

    def transmit(self, wiring: Wiring) -> None:
        wiring.then(native.alamouti_encoder(), outputs=2)

    def receiver(self, wiring: Wiring) -> Any:
        return native.alamouti_decoder(wiring.link.rx, wiring.framing.uses_per_state)


class Detector(Scheme):
    """A stream on each transmit antenna."""

    needs_rank, on_air = True, "multiplexed"

    def streams(self, link: Settings) -> int:
        return link.tx

    def transmit(self, wiring: Wiring) -> None:
        if wiring.link.tx > 1:
            wiring.then(native.spatial_multiplexer(wiring.link.tx), outputs=wiring.link.tx)

    def receiver(self, wiring: Wiring) -> Any:
        link = wiring.link
        return native.mimo_detector(
            *(wiring.points, link.tx, link.rx, self.method(wiring), wiring.framing.uses_per_state),
            *(wiring.ebn0_db, wiring.bits_per_use, link.demapper or "exact"),
        )


class ZeroForcing(Detector):
    def check(self, link: Settings) -> None:
        self._need(
            link.tx <= link.rx,
            f"{link.rx} receive antennas cannot null {link.tx} streams; "
            f"use --rx {link.tx} or more, or lmmse or ml",
        )
        self._need_live_branches(link)


class Deciding(Detector):
    """One that takes its streams for the constellation's points."""

    def check(self, link: Settings) -> None:
        self._need(
            not link.modulation.differential,
            f"decides coherently, and --mod {link.mod} is differential; use qpsk, or lmmse",
        )


class Cancellation(Deciding):
    def cost_per_symbol(self, link: Settings) -> float:
        return link.tx**2 * link.rx / 2 + len(link.modulation.points) * (1 if link.codec else 0.1)


class MaximumLikelihood(Deciding):
    def check(self, link: Settings) -> None:
        most = _SPHERE_SEARCH_BITS if link.rx >= link.tx else _FULL_SEARCH_BITS
        self._need(
            self._bits(link) <= most,
            f"the search has {2 ** self._bits(link):,} candidates, and with --rx {link.rx} the "
            f"limit is {2**most:,}; use fewer antennas, a smaller --mod, or sic",
        )
        super().check(link)

    def method(self, wiring: Wiring) -> str:
        return "zf" if wiring.soft and wiring.link.tx == 1 else self.name  # as good for one stream

    def pass_soft_output(self, wiring: Wiring, receiver: Any) -> None:
        if wiring.link.tx == 1:
            super().pass_soft_output(wiring, receiver)
        else:
            wiring.take_llrs(receiver, 1)

    def cost_per_symbol(self, link: Settings) -> float:
        if self._bits(link) > _FULL_SEARCH_BITS:
            return 30_000 if link.codec else 1500
        return 2 ** self._bits(link) * link.rx / link.tx / 4

    def _bits(self, link: Settings) -> int:
        return link.modulation.bits_per_symbol * link.tx


class Precoded(Scheme):
    """The transmitter knows the channel, and sends along its modes."""

    needs_feedback = True

    def check(self, link: Settings) -> None:
        need(
            not link.pilots,
            f"--pilots: --scheme {self.name} needs the channel at the transmitter; use --pilots 0",
        )

    def transmit(self, wiring: Wiring) -> None:
        link = wiring.link
        if link.multicarrier and not wiring.framing.moves:
            return  # one antenna, and the waveform equalises
        precoder = native.svd_precoder(link.tx, link.rx, self.name, wiring.framing.uses_per_state)
        channel = CHANNELS[link.channel]
        feedback = wiring.branch((channel.feedback(wiring), 0))
        if link.multicarrier:
            shape = wiring.framing.layout, link.tx, link.rx
            feedback.then(native.ofdm_data_picker(*shape, 1, channel.moves(link), state_only=True))
        wiring.then(precoder, *feedback.ends, outputs=link.tx)

    def receiver(self, wiring: Wiring) -> Any:
        return native.svd_receiver(
            wiring.link.tx, wiring.link.rx, self.name, wiring.framing.uses_per_state
        )

    def cost_per_symbol(self, link: Settings) -> float:
        return (link.tx * link.rx) ** 1.5 / self.streams(link)


class EveryMode(Precoded):
    needs_rank = True


class StreamPerMode(EveryMode):
    def check(self, link: Settings) -> None:
        super().check(link)
        self._need_live_branches(link)

    def streams(self, link: Settings) -> int:
        return min(link.tx, link.rx)

    counted_streams = streams


SCHEMES = Table(
    Combiner("mrc", "MRC", "maximal-ratio combining", "mrc", "mrc"),
    Combiner("egc", "EGC", "equal-gain combining", "egc", "egc"),
    Combiner("sc", "selection", "the strongest receive antenna alone", "sc", "sc"),
    PhaseOnly("phase-only", "phase only", "takes out the fade's phase alone", "egc", "egc"),
    Alamouti(
        "alamouti",
        "Alamouti",
        "a space-time code for two transmit antennas",
        "alamouti",
        "alamouti",
    ),
    ZeroForcing("zf", "ZF", "a stream per antenna, zero forcing", "zf"),
    Detector("lmmse", "LMMSE", "a stream per antenna, unbiased linear MMSE", "lmmse"),
    Cancellation("sic", "SIC", "a stream per antenna, ordered LMMSE cancellation"),
    MaximumLikelihood("ml", "ML", "a stream per antenna, maximum likelihood", "ml"),
    StreamPerMode("svd", "SVD", "a stream on each mode of the channel", "svd"),
    EveryMode("svd-repeat", "SVD repeat", "one symbol on every mode, outputs added", "svd-repeat"),
    Precoded("beamform", "beamforming", "the strongest mode alone", "beamform"),
)


def usual_scheme(tx: int | None) -> str:
    return "mrc" if (tx or 1) == 1 else "lmmse"


def showing_symbols(name: str) -> str:
    """ML gives the points that it has chosen, which show nothing of the signal."""
    return "lmmse" if isinstance(SCHEMES[name], MaximumLikelihood) else name
