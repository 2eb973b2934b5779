# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM, which hands the scheme one channel matrix for each use of a carrier."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ... import linklab_python as native
from ...blocks.frequency_modes import MAX_MODE_ENTRIES, frequency_modes
from ...blocks.ofdm import ofdm_demodulator, ofdm_receiver, ofdm_transmitter
from ...support.errors import InputError
from ...support.values import flag_of
from ..framing import Framing
from ..settings import Settings, assign, default
from . import motion
from .channels import CHANNELS
from .schemes import SCHEMES
from .stage import Terms, UnusedSetting, Waveform, Wiring, need

_USUAL_ROWS = 21


def _has_one_branch(link: Settings) -> bool:
    return link.tx * link.rx == 1


def _equalises(link: Settings) -> bool:
    """Whether ``ofdm_receiver`` does all the work, and leaves none to the scheme and the modem."""
    if not _has_one_branch(link):
        return False
    if link.pilots and (link.codec or link.estimator == "lmmse"):
        return False
    return link.equalizer == "none" or not CHANNELS[link.channel].state_by_carrier(link)


class Ofdm(Waveform):
    multicarrier = True
    takes: ClassVar[Mapping[str, Any]] = {"fft_size": 1024} | dict.fromkeys(
        (
            *("rows", "carriers", "prefix", "first_carrier", "equalizer"),
            *("clip_db", "clip_rms_db", "taps", "delay_profile"),
        )
    )

    def complete(self, link: Settings) -> None:
        blame, channel, scheme = (
            f"--waveform {self.name}",
            CHANNELS[link.channel],
            SCHEMES[link.scheme],
        )
        need(
            link.modulation.kind != "fsk",
            f"--mod {link.mod}: {blame} carries linear modulations only",
        )
        need(
            not self.real_samples or channel.is_simple(link),
            f"{blame}: a real signal passes one antenna's AWGN or Rayleigh taps, without motion or "
            "oscillator faults; use --waveform ofdm",
        )
        need(
            not (link.pilots and link.modulation.differential),
            f"--pilots: DQPSK takes none with {blame}, as each OFDM symbol is the next one's "
            "reference",
        )
        need(
            link.pilots <= 1,
            f"--pilots: for {blame}, use 0 for perfect knowledge, or 1 for a reference symbol "
            "for each transmit antenna",
        )
        default(link, estimator="lmmse" if channel.fades and not channel.is_simple(link) else "ls")
        if not link.pilots:
            assign(link, estimator=None)
        default(link, carriers=max(1, link.fft_size * 400 // 1024), prefix=link.fft_size // 4)
        default(link, rows=_USUAL_ROWS - _USUAL_ROWS % scheme.code_uses)
        need(
            link.rows % scheme.code_uses == 0,
            f"--rows: {scheme.title}'s code needs a multiple of {scheme.code_uses} rows, "
            f"not {link.rows}",
        )
        need(
            link.estimator != "lmmse" or link.carriers * (link.taps or 1) <= MAX_MODE_ENTRIES,
            f"--estimator lmmse: --carriers times --taps is at most {MAX_MODE_ENTRIES:,}; use ls",
        )
        self._choose_equalizer(link)
        try:
            self.layout(link)
        except ValueError as error:
            setting, _, cause = str(error).partition(" ")
            raise InputError(f"{flag_of(setting)}: {cause}") from None

    def _choose_equalizer(self, link: Settings) -> None:
        differential = link.modulation.differential
        if not _has_one_branch(link):
            if link.equalizer is not None:
                raise UnusedSetting(
                    "equalizer", f"is for --waveform {self.name} with one antenna on each side"
                )
        elif not (CHANNELS[link.channel].has_paths(link) or link.pilots):
            assign(link, equalizer="none")
        else:
            default(link, equalizer="none" if differential else "mmse")
            need(
                link.equalizer != "none" or differential,
                f"--equalizer none: coherent {link.mod} needs one; use mmse or zf",
            )

    def warnings(self, link: Settings, framing: Framing) -> list[str]:
        return motion.tracking_warnings(link, framing.fade_items, "--rows")

    def layout(self, link: Settings) -> native.ofdm_layout:
        rows, reference_rows = link.rows, link.tx if link.pilots else 1
        if link.modulation.differential and not _equalises(link):
            # The modem's reference passes through the scheme, as data.
            rows, reference_rows = rows + SCHEMES[link.scheme].code_uses, 0
        first_carrier = -1 if link.first_carrier is None else link.first_carrier
        return native.ofdm_layout(
            *(link.fft_size, link.carriers, link.prefix, rows),
            *(self.real_samples, first_carrier, reference_rows),
        )

    def framing(self, link: Settings) -> Framing:
        layout, scheme = self.layout(link), SCHEMES[link.scheme]
        shared = CHANNELS[link.channel].fades or link.pilots or link.modulation.differential
        symbols = link.rows * link.carriers * scheme.streams(link)
        return Framing(
            data_uses=link.rows,
            reference_uses=scheme.code_uses,
            streams=scheme.streams(link),
            fade_items=layout.frame_samples(),
            fade_symbols=symbols,
            group_symbols=symbols if shared else 1,
            overhead=layout.frame_samples() / (link.rows * link.fft_size) - 1,
            layout=layout,
            moves=not _equalises(link),
            spare_fades=motion.TRACKER_REACH * motion.is_followed(link),
        )

    def samples_per_symbol(self, link: Settings) -> float:
        return self.layout(link).samples_per_symbol()

    def transmit(self, wiring: Wiring) -> None:
        link, layout = wiring.link, wiring.framing.layout
        differential = link.modulation.differential and _equalises(link)
        row_group = SCHEMES[link.scheme].code_uses
        wiring.then(ofdm_transmitter(layout, differential, link.tx, row_group), outputs=link.tx)

    def receive(self, wiring: Wiring) -> None:
        link, layout = wiring.link, wiring.framing.layout
        if lost := motion.leakage(link):  # from here on it counts as noise
            noise = wiring.noise_variance + lost * motion.mean_gain(link)
            wiring.ebn0_db = motion.level_db(wiring, noise)
        if _equalises(link) or wiring.estimate_filter:
            self._equalise(wiring)
            return
        channel = CHANNELS[link.channel]
        shape = layout, link.tx, link.rx, SCHEMES[link.scheme].code_uses
        wiring.then(ofdm_demodulator(layout, link.rx), outputs=link.rx)
        if link.pilots:
            modes: Any = []
            if link.estimator == "lmmse":
                modes = frequency_modes(layout, *channel.delay_profile(link, layout))
            block, state = native.ofdm_tracker(*shape, modes, **motion.tracker_terms(wiring)), []
            wiring.estimate_share = block.estimate_share()
        else:
            block, state = native.ofdm_data_picker(*shape, channel.moves(link)), [wiring.state]
        wiring.state = (wiring.then(block, *filter(None, state), outputs=link.rx), link.rx)

    def _equalise(self, wiring: Wiring) -> None:
        link, differential = wiring.link, wiring.link.modulation.differential
        equalizes = link.equalizer != "none"
        state = [wiring.state] if wiring.state and equalizes and not link.pilots else []
        gain_is_unknown = CHANNELS[link.channel].fades or link.branch_gains  # so the modem demaps
        soft = wiring.soft and (equalizes or (differential and not gain_is_unknown))
        receiver = ofdm_receiver(
            *(wiring.framing.layout, wiring.points, differential, link.equalizer, wiring.ebn0_db),
            *(link.taps if state else 0, wiring.estimate_filter, soft, link.demapper or "exact"),
        )
        wiring.then(receiver, *state)
        wiring.state = None  # the equaliser has taken the channel out
        if soft and differential:
            wiring.take_llrs(receiver, 1)
        elif soft:
            wiring.reliability = (receiver, 1)

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return None if link.pilots else {}

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        return 1 / link.carriers  # a bad reference symbol spoils its own carrier

    def cost_factor(self, link: Settings) -> float:
        return 4
