# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the files that are not Python lie."""

from pathlib import Path

# The build tree links to the sources, so the resolved path is in the checkout.
_CHECKOUT = Path(__file__).resolve().parents[2]


def blocks_folder() -> Path:
    """The block definitions for GNU Radio Companion."""
    return _CHECKOUT / "grc"


def examples_folder() -> Path:
    """The example flowgraphs."""
    return _CHECKOUT / "examples"
