# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether scripts and flowgraphs get this copy of the module."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .findings import OK, PROBLEM, WARNING, Finding
from .loading import PACKAGE, gnuradio_folders
from .system import export_line, has_apt

_PROBE = "from importlib.util import find_spec; print(find_spec('gnuradio.linklab').origin or '')"


def copy_seen_by(python: str) -> Path | None:
    """What a new process imports. This one's path was set by the ``linklab`` command."""
    answer = subprocess.run([python, "-c", _PROBE], capture_output=True, text=True)
    return Path(answer.stdout.strip()).parent if answer.stdout.strip() else None


def python_path_line() -> str:
    return export_line("PYTHONPATH", PACKAGE.parents[1])


def removal_of(path: Path) -> str:
    """How to remove the installation that this package or block definition is part of."""
    if has_apt() and (path.is_relative_to("/usr/lib") or path.is_relative_to("/usr/share")):
        return "sudo apt remove gr-linklab"
    if any(any(folder.glob("conda-meta/gnuradio-linklab-*.json")) for folder in path.parents):
        return "conda remove gnuradio-linklab"
    if any(path.parents[1].glob("gr_linklab-*.dist-info")):
        return "pip uninstall gr-linklab, with the pip that installed it"
    return "make uninstall in the folder where it was built, or delete it"


def _sources(package: Path) -> dict[str, bytes]:
    folder = (package / "__init__.py").resolve().parent
    names = (path.relative_to(folder) for path in folder.rglob("*.py"))
    return {str(n): (folder / n).read_bytes() for n in names if n.parts[0] != "bindings"}


def check_copies() -> Iterator[Finding]:
    seen = copy_seen_by(sys.executable)
    if seen is None:
        text = "the linklab command finds the module, but your own scripts do not"
        mend = python_path_line()
        if (PACKAGE / "__init__.py").is_symlink():  # a build tree
            mend = f"start them with ./run python, or: {mend}"
        yield Finding(WARNING, "Import", text, mend)
    elif seen.samefile(PACKAGE):
        yield Finding(OK, "Import", "`from gnuradio import linklab` gets this copy")
    else:
        yield _hidden_by(seen)

    for other in dict.fromkeys(folder / "linklab" for folder in gnuradio_folders()):
        if not (other / "__init__.py").exists() or any(map(other.samefile, (PACKAGE, seen or "/"))):
            continue
        if _sources(other) != _sources(PACKAGE):
            text = f"this copy hides a different one, in {other}"
            mend = f"if that is the one you want, remove this one: {removal_of(PACKAGE)}"
            yield Finding(WARNING, "Import", text, mend)


def check_default_python() -> Iterator[Finding]:
    """pyenv and conda put their own Python first, which may have no GNU Radio."""
    name = "python" if sys.platform == "win32" else "python3"
    python = shutil.which(name)
    if python is None:
        return
    probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('gnuradio.gr'))"
    if subprocess.run([python, "-c", probe], capture_output=True).returncode:
        text = f"{name} on the PATH is the wrong Python: {python} has no GNU Radio"
        yield Finding(WARNING, "Python", text, f"run your scripts with {sys.executable}")


def _hidden_by(other: Path) -> Finding:
    mend = f"remove it: {removal_of(other)}"
    # Nothing gets ahead of a copy in GNU Radio's own folder.
    if not (other.parent / "__init__.py").exists():
        mend += f"\nOr put this one first: {python_path_line()}"
    same = _sources(other) == _sources(PACKAGE)
    kind = "a copy with the same Python sources" if same else "an older or different copy"
    text = f"{kind} hides this one from scripts and flowgraphs: {other}"
    return Finding(WARNING if same else PROBLEM, "Import", text, mend)
