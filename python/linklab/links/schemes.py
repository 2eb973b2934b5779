# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways of using several antennas."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Scheme:
    name: str
    title: str
    family: Literal["combiner", "alamouti", "detector", "modes"]
    description: str

    def streams(self, tx: int, rx: int) -> int:
        if self.family == "detector":
            return tx
        return min(tx, rx) if self.name == "svd" else 1


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("mrc", "MRC", "combiner", "maximal-ratio combining"),
        Scheme("egc", "EGC", "combiner", "equal-gain combining"),
        Scheme("sc", "selection", "combiner", "the strongest receive antenna alone"),
        Scheme("phase-only", "phase only", "combiner", "takes out the fade's phase alone"),
        Scheme("alamouti", "Alamouti", "alamouti", "the space-time code for two transmit antennas"),
        Scheme("zf", "ZF", "detector", "a stream per antenna, zero forcing"),
        Scheme("lmmse", "LMMSE", "detector", "a stream per antenna, unbiased linear MMSE"),
        Scheme("ml", "ML", "detector", "a stream per antenna, maximum likelihood"),
        Scheme("svd", "SVD", "modes", "a stream on each mode of the channel"),
        Scheme("svd-repeat", "SVD repeat", "modes", "one symbol on every mode, outputs added"),
        Scheme("beamform", "beamforming", "modes", "the strongest mode alone"),
    )
}
