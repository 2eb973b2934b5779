# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for curves: what sets each apart, and what they share."""

from collections.abc import Sequence
from typing import Any

from ..links.schemes import SCHEMES
from ..modulations import MODULATIONS

_WORDS = {
    "channel": {"awgn": "AWGN", "rayleigh": "Rayleigh"},
    "waveform": {"single": "single carrier", "ofdm": "OFDM", "ofdm-real": "real OFDM"},
    "mod": {name: modulation.title for name, modulation in MODULATIONS.items()},
    "scheme": {name: scheme.title for name, scheme in SCHEMES.items()},
    "importance": {True: "importance sampling", False: "plain Monte Carlo"},
    "pilots": {0: "perfect channel state"},
    "sps": {None: "symbol level"},
    "phase_window": {0: "no phase correction"},
}
_PATTERNS = {
    "tx": "{} tx",
    "rx": "{} rx",
    "branch_gains": "gains {}",
    "pilots": "{} pilots",
    "estimator": "{} estimate",
    "sps": "{} samples per symbol",
    "rolloff": "roll-off {}",
    "phase_offset": "phase offset {} rad",
    "clip_db": "clipped {} dB below peak",
    "clip_rms_db": "clipped {} dB above rms",
    "fft_size": "FFT {}",
    "carriers": "{} carriers",
    "rows": "{} rows",
    "taps": "{} taps",
    "delay_profile": "{} profile",
    "equalizer": "equaliser {}",
}
# A title would be cluttered by these, and results.csv has them.
_NOT_IN_TITLES = ("estimator", "fft_size", "carriers", "prefix", "rows", "delay_profile")
_GOES_WITHOUT_SAYING = {"tx": 1, "rx": 1, "coherence": 1, "waveform": "single", "equalizer": "none"}


def link_phrase(name: str, value: Any) -> str:
    """One setting of a link, in words."""
    words: Any = _WORDS.get(name, {})
    if not isinstance(value, list) and value in words:
        return words[value]
    if value is None:
        return ""
    parts = value if isinstance(value, list | tuple) else [value]
    text = " ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)
    return _PATTERNS.get(name, name.replace("_", " ") + " {}").format(text)


def _is_worth_a_title(name: str, settings: dict[str, Any]) -> bool:
    value = settings[name]
    if name == "scheme":
        return settings["tx"] * settings["rx"] > 1
    if name in ("clip_db", "clip_rms_db", "rolloff"):
        return value is not None
    return bool(value) and name not in _NOT_IN_TITLES and value != _GOES_WITHOUT_SAYING.get(name)


def link_labels(links: Sequence[dict[str, Any]]) -> tuple[list[str], str]:
    """A label for each link's settings, and the title."""
    first = links[0]
    varying = [name for name in first if any(link[name] != first[name] for link in links)]
    # A setting that only follows from others adds nothing to a label.
    for name in reversed(varying[1:]):
        others = [other for other in varying if other != name]
        follows = len({repr([link[other] for other in others]) for link in links}) == len(links)
        if follows and name not in ("channel", "scheme", "tx", "rx", "waveform", "clip_db"):
            varying.remove(name)
    shown = varying or ["mod"]
    labels = [
        ", ".join(filter(None, (link_phrase(name, link[name]) for name in shown))) or "plain"
        for link in links
    ]
    shared = [name for name in first if all(link[name] == first[name] for link in links)]
    title = (link_phrase(name, first[name]) for name in shared if _is_worth_a_title(name, first))
    return labels, ", ".join(title)


def flowgraph_labels(graphs: Sequence[dict[str, Any]]) -> tuple[list[str], str]:
    """The same for one flowgraph with different parameters. A lone one's label is empty."""
    first = graphs[0]
    names = [name for name in first if not name.startswith("flowgraph")]
    varying = [name for name in names if any(graph[name] != first[name] for graph in graphs)]
    labels = [", ".join(f"{name}={graph[name]}" for name in varying) for graph in graphs]
    shared = [f"{name}={first[name]}" for name in names if name not in varying]
    return labels, ", ".join([first["flowgraph"], *shared])
