# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver of the framed test link has measured."""

from dataclasses import dataclass

from ..linklab_python import error_counts


@dataclass(frozen=True)
class RadioReading:
    """Means over the frames received; NaN before the first. Levels are per receive antenna."""

    locked: bool  # frames are coming in now
    frames: int
    frames_lost: int  # the numbers missing between them
    counts: error_counts
    evm_percent: float  # rms error from the symbols sent, over their rms value
    snr_db: float  # signal power over noise power per sample
    esn0_db: float
    ebn0_db: float
    cfo_hz: float  # by how much the carrier is too high
    clock_ppm: float  # by how much the transmitter's clock is the faster
    seed: int  # the transmitter's
    signal_s: float  # how much signal the receiver has been given
    other_mode: str  # the flags of frames that were heard in another mode, if any

    def __str__(self) -> str:
        if not self.counts.bits:
            heard = f"; hearing frames for {self.other_mode}" if self.other_mode else ""
            return f"no lock{heard}"
        return ("" if self.locked else "no lock now; ") + f"{self.errors_text}; {self.signal_text}"

    @property
    def errors_text(self) -> str:
        low, high = self.counts.interval()
        rate = f"BER {self.counts.ber():.2e} (95%: {low:.2e} to {high:.2e})"
        if not self.counts.bit_errors:
            rate = f"BER 0 (95%: under {high:.2e})"
        return f"{rate}, {self.frames:,} frames, {self.frames_lost:,} lost"

    @property
    def signal_text(self) -> str:
        return (
            f"EVM {self.evm_percent:.1f}%, Eb/N0 {self.ebn0_db:.1f} dB, "
            f"carrier {round(self.cfo_hz):+,} Hz"
        )
