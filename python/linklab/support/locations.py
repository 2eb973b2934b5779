# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the files that are not Python lie, in a checkout or in an installation."""

from pathlib import Path

from .errors import RunError

# The build tree links to the sources, so there the resolved path is in the checkout.
_PACKAGE = Path(__file__).resolve().parents[1]


def blocks_folder() -> Path:
    """The block definitions for GNU Radio Companion. Once installed, others' lie there too."""
    return _folder(in_checkout="grc", in_share="gnuradio/grc/blocks")


def examples_folder() -> Path:
    """The example flowgraphs."""
    return _folder(in_checkout="examples", in_share="gr-linklab/examples")


def _folder(in_checkout: str, in_share: str) -> Path:
    if (_PACKAGE / "CMakeLists.txt").exists():
        return _PACKAGE.parents[1] / in_checkout
    for prefix in (_PACKAGE, *_PACKAGE.parents):
        for share in (prefix / "share", prefix / "Library" / "share"):  # conda's, on Windows
            if (share / "gr-linklab").is_dir():
                return (share / in_share).resolve()
    raise RunError(f"no folder above {_PACKAGE} holds share/gr-linklab; install gr-linklab again")
