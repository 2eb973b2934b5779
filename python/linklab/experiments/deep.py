# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates beyond the reach of counting."""

from dataclasses import replace

from ..links.link import Link
from .checks import agree, ber_is, follows, near, point_at
from .lab import Lab, experiment

# The link, its levels, and one level with the exact BER there.
_DEEP_LINKS = {
    "QPSK, AWGN": (Link(importance=True), "0:2:14", 14, 6.810e-13),
    "16QAM, AWGN": (Link(mod="16qam", importance=True), "0:2:18", 18, 4.522e-13),
    "QPSK, Rayleigh, MRC 1x4": (
        Link(channel="rayleigh", rx=4, importance=True),
        "0:2.5:27.5",
        25,
        1.352e-11,
    ),
    "QPSK, Rayleigh, Alamouti 2x2": (
        Link(channel="rayleigh", scheme="alamouti", rx=2, importance=True),
        "0:2.5:30",
        25,
        2.138e-10,
    ),
}


@experiment("deep-ber", "Down to 1e-12 by importance sampling")
def deep_ber(lab: Lab) -> None:
    """Counting 100 errors at a BER of 10⁻¹² takes 10¹⁴ bits. Here the channel draws deep fades
    and strong noise on purpose, and each error counts with the weight that undoes this bias. The
    real receiver blocks still make every decision. A few million bits reach rates that would
    take days, and where plain counting reaches, the two agree."""
    curves = []
    for label, (link, levels_db, deep_db, deep_ber) in _DEEP_LINKS.items():
        (curve,) = lab.sweep({label: link}, 4e5, ebn0_db=levels_db)
        bits = 2e7 if link.channel == "awgn" else 4e6
        (longer,) = lab.sweep({f"{label}, longer run": link}, bits, ebn0_db=deep_db)
        plain_link = replace(link, importance=False)
        (plain,) = lab.sweep(
            {f"{label}, plain counting": plain_link}, 4e6, ebn0_db=curve.ebn0_db[:3]
        )
        lab.expect(
            follows(curve),
            ber_is(f"{label}: BER at {deep_db} dB", point_at(longer, deep_db), deep_ber, 5e-4),
            near(f"{label}: within 5% of it", longer.ber[0], deep_ber, 0.05 * deep_ber, "{:.3e}"),
            agree(plain, replace(curve, points=curve.points[:3], label="importance sampling")),
        )
        curves.append(curve)
    lab.ber_figure(
        "ber",
        curves,
        "Importance sampling",
        "Each marker comes from 400,000 bits. The intervals are smaller than the markers.",
    )


EXPERIMENTS = (deep_ber,)
