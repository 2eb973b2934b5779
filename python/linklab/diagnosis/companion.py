# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether GNU Radio Companion starts, lists our blocks, and can run them."""

import json
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ..support.errors import RunError
from ..support.locations import blocks_folder, examples_folder
from .copies import copy_seen_by, python_path_line, removal_of
from .findings import INSTALL_AGAIN, OK, PROBLEM, WARNING, Finding
from .loading import companion_python
from .system import export_line, install_command

_OUR_BLOCKS = "linklab_*.block.yml"


def check_companion() -> Iterator[Finding]:
    try:
        ours = {path.name: path for path in blocks_folder().glob(_OUR_BLOCKS)}
        examples = len(list(examples_folder().rglob("*.grc")))
    except RunError:
        ours, examples = {}, 0
    if not ours or not examples:
        text = f"this copy has lost its {'examples' if ours else 'block definitions'}"
        yield Finding(PROBLEM, "Companion", text, INSTALL_AGAIN)
        return
    yield Finding(OK, "Examples", f"{examples} in {examples_folder()}")

    if shutil.which("gnuradio-companion") is None:
        text = "gnuradio-companion is not on the PATH"
        yield Finding(WARNING, "Companion", text, install_command("gnuradio", "gnuradio-grc"))
        return
    if not _has_gtk():
        text = "it cannot start without GTK 3"
        mend = install_command("python3-gi gir1.2-gtk-3.0", "pygobject gtk3")
        yield Finding(WARNING, "Companion", text, mend)
    yield from check_displays(Path(sys.base_prefix))
    yield _check_blocks(ours)


def check_displays(environment: Path) -> Iterator[Finding]:
    """conda's solver may join gr-qtgui for Qt 5 to a Qwt for Qt 6."""

    def is_for_qt6(package: str) -> list[bool]:
        records = environment.glob(f"conda-meta/{package}-[0-9]*.json")
        return ["qt6-main" in str(json.loads(each.read_bytes())["depends"]) for each in records]

    if is_for_qt6("qwt") == [True] and is_for_qt6("gnuradio-qtgui") == [False]:
        text = "Qwt is for Qt 6 and GNU Radio for Qt 5, so every flowgraph with a display aborts"
        yield Finding(WARNING, "Displays", text, 'conda install -c conda-forge "qwt=6.3.0=*_0"')


def _has_gtk() -> bool:
    try:
        import gi

        gi.require_version("Gtk", "3.0")
    except (ImportError, ValueError):
        return False
    return True


def _definitions_that_companion_loads() -> dict[str, Path]:
    """Of two definitions of a block, it keeps the later one."""
    from ..companion.grc_adapter import block_folders

    return {path.name: path for folder in block_folders() for path in folder.rglob(_OUR_BLOCKS)}


def _check_blocks(ours: dict[str, Path]) -> Finding:
    loaded = _definitions_that_companion_loads()
    for name, path in loaded.items():
        if name in ours and path.read_bytes() != ours[name].read_bytes():
            text = f"older or different block definitions hide this copy's: {path.parent}"
            mend = f"remove {_OUR_BLOCKS} there: {removal_of(path)}"
            return Finding(PROBLEM, "Companion", text, mend)

    faults, exports = [], []
    if ours.keys() - loaded.keys():
        faults.append("cannot see our blocks")
        exports.append(export_line("GRC_BLOCKS_PATH", blocks_folder()))
    if copy_seen_by(companion_python() or sys.executable) is None:
        faults.append("cannot import the module")
        exports.append(python_path_line())
    if not faults:
        return Finding(OK, "Companion", f"sees all {len(ours)} blocks")
    mend = "\n".join(["start it with `linklab grc`, or put this in your profile:", *exports])
    return Finding(WARNING, "Companion", f"started by itself, it {' and '.join(faults)}", mend)
