# SPDX-License-Identifier: GPL-3.0-or-later
"""What receiver programs say of a recording in the name that they give it."""

import re
from dataclasses import dataclass
from pathlib import Path

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_NUMBER = r"\d+(?:\.\d+)?[kMG]?"
_FREQ = rf"(?P<freq>{_NUMBER})Hz"
# The first that is found in the name counts, so users may add words at either end.
_PATTERNS = (
    ("GQRX", r"gqrx_\d{8}_\d{6}_(?P<freq>\d+)_(?P<rate>\d+)_(?P<floats>fc)"),
    ("GQRX", r"(?P<audio>gqrx)_\d{8}_\d{6}_\d+(?!_?\d)"),
    ("SDR#", rf"SDRSharp_\d{{8}}_\d{{6}}Z?_{_FREQ}(?P<audio>_AF)?"),
    ("HDSDR", rf"HDSDR_\d{{8}}_\d{{6}}Z?_{_FREQ}(?P<audio>_AF)?"),
    ("SDRuno", rf"SDRuno_\d{{8}}_\d{{6}}Z?_{_FREQ}"),
    ("SDR++", rf"(?:baseband|(?P<audio>audio))_{_FREQ}_\d\d-\d\d-\d\d"),
    ("SDR#", rf"^\d\d-\d\d-\d\d_{_FREQ}(?P<audio>_AF)?"),
    ("rtl_433", r"^g\d+_(?P<freq>\d+(?:\.\d+)?M)_(?P<rate>\d+k)\."),
)


@dataclass(frozen=True)
class NameFacts:
    program: str = ""
    sample_rate_hz: float | None = None
    freq_hz: float | None = None
    raw_format: str | None = None
    is_audio: bool = False  # demodulated, so its 0 Hz is at no frequency on the air


def facts_in_name(path: Path) -> NameFacts:
    for program, pattern in _PATTERNS:
        if match := re.search(pattern, path.name, re.IGNORECASE):
            parts = match.groupdict()
            if parts.get("audio"):
                return NameFacts(program, is_audio=True)
            raw_format = "cf32" if parts.get("floats") else None
            return NameFacts(program, _hertz(parts.get("rate")), _hertz(parts["freq"]), raw_format)
    return NameFacts()


def _hertz(text: str | None) -> float | None:
    if text is None:
        return None
    digits = text.rstrip("kKmMgG")
    return round(float(digits) * _PREFIXES[text[len(digits) :].lower()], 3) or None
