# SPDX-License-Identifier: GPL-3.0-or-later
"""Why the compiled module does not load. This uses only the standard library."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from .findings import INSTALL_AGAIN, OK, PROBLEM, Finding
from .system import has_apt, in_conda, install_command, pip_command

# Not resolved: in a build tree, the compiled module lies beside links to the sources.
PACKAGE = Path(__file__).absolute().parents[1]


def import_help(error: ImportError) -> str:
    """The first cause found, since it brings about the later ones."""
    findings = (check() for check in (check_python, check_numpy, check_pybind11))
    cause = next((f for f in findings if f.status == PROBLEM), None) or _other_cause(error)
    return f"gr-linklab in {PACKAGE} cannot be loaded ({error}).\n{cause}"


def gnuradio_folders() -> list[Path]:
    """Where ``from gnuradio import`` looks, in its order."""
    return list(map(Path, import_module("gnuradio").__path__)) if find_spec("gnuradio") else []


def companion_python() -> str | None:
    """The Python that GNU Radio Companion runs on, which is the one GNU Radio was built for."""
    program = shutil.which("gnuradio-companion")
    first_line = Path(program).read_bytes().partition(b"\n")[0] if program else b""
    match = re.match(rb"#!.*?(\S*python[0-9.]*)(\s|$)", first_line)
    return shutil.which(os.fsdecode(match[1])) if match else None


def _compiled(folder: Path, name: str) -> Path | None:
    """The extension module of this name, if it was built for this Python."""
    paths = (folder / f"{name}{suffix}" for suffix in EXTENSION_SUFFIXES)
    return next((path for path in paths if path.exists()), None)


def _gnuradio_binary() -> Path | None:
    found = (_compiled(folder / "gr", "gr_python") for folder in gnuradio_folders())
    return next(filter(None, found), None)


def check_python() -> Finding:
    this = f"{platform.python_version()} at {sys.executable}"
    if _gnuradio_binary() is None:
        return _without_gnuradio(this)
    if _compiled(PACKAGE, "linklab_python") is None:
        others = ", ".join(path.name for path in PACKAGE.glob("linklab_python*"))
        cause = f"was built for another Python ({others})" if others else "has no compiled module"
        return Finding(PROBLEM, "Python", f"{this}, but this copy {cause}", INSTALL_AGAIN)
    return Finding(OK, "Python", this)


def _without_gnuradio(this: str) -> Finding:
    python = companion_python()
    if python is None:
        mend = f"get GNU Radio 3.10, and use its Python: {install_command('gnuradio', 'gnuradio')}"
        return Finding(PROBLEM, "Python", f"{this} has no GNU Radio", mend)
    cause = f"wrong Python: {this} has no GNU Radio, which belongs to {python}"
    settings = Path(sys.prefix, "pyvenv.cfg")
    if settings.exists() and b"include-system-site-packages = false" in settings.read_bytes():
        cause += "\nThis venv hides the system's packages."
    mend = f"use {python}, or a venv made with: {python} -m venv --system-site-packages FOLDER"
    return Finding(PROBLEM, "Python", cause, mend)


def check_numpy() -> Finding:
    try:
        numpy = import_module("numpy")
    except ImportError as error:
        cause = str(error).strip().splitlines()[-1]
        return Finding(PROBLEM, "NumPy", cause, install_command("python3-numpy", "numpy", True))
    folder = Path(numpy.__path__[0]).parent
    this = f"{numpy.__version__} in {folder}"
    binary = _gnuradio_binary()
    # What is compiled against NumPy 2 asks for its core by the new name.
    if numpy.__version__.startswith("1.") or not binary or b"numpy._core" in binary.read_bytes():
        return Finding(OK, "NumPy", this)
    mend = pip_command("uninstall", "numpy") + "\nGNU Radio's own NumPy then shows again."
    if str(folder) in os.environ.get("PYTHONPATH", "").split(os.pathsep):
        mend = f"take {folder} off PYTHONPATH, or remove NumPy from it"
    elif in_conda() and Path(sys.base_prefix) in folder.parents:  # no other lies under it
        mend = install_command("", '"numpy<2"', again=True)
    cause = f"{this}: GNU Radio was built for NumPy 1 and cannot run on NumPy 2"
    return Finding(PROBLEM, "NumPy", cause, mend)


def _pybind11_abi(binary: Path | None) -> str:
    """Two modules know each other's types only if these names are equal."""
    match = binary and re.search(rb"__pybind11_internals_(v\w+?)__", binary.read_bytes())
    return match[1].decode() if match else "unknown"


def check_pybind11() -> Finding:
    ours = _pybind11_abi(_compiled(PACKAGE, "linklab_python"))
    theirs = _pybind11_abi(_gnuradio_binary())
    if ours == theirs or "unknown" in (ours, theirs):
        return Finding(OK, "pybind11", f"ABI {ours}")
    version = "the version that `gnuradio-config-info --pybind` names"
    if program := shutil.which("gnuradio-config-info"):
        answer = subprocess.run([program, "--pybind"], capture_output=True, text=True)
        version = answer.stdout.strip() or version
    source = "That is the system's" + " (pybind11-dev)" * has_apt() + ", not the one from pip."
    if in_conda():
        source = (
            f"Build with {sys.base_prefix} activated, and with its own tools:\n"
            + install_command("", "cxx-compiler cmake pybind11")
        )
    return Finding(
        PROBLEM,
        "pybind11",
        f"mismatch: gr-linklab was built with ABI {ours}, and GNU Radio with {theirs}",
        f"build again in an empty folder, with GNU Radio's compiler and its pybind11, {version}\n"
        + source,
    )


def _other_cause(error: ImportError) -> Finding:
    for folder in filter(None, os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)):
        if "undefined symbol" in str(error) and any(Path(folder).glob("libgnuradio-linklab.so*")):
            cause = f"the library of another copy, in {folder}, hides this one's"
            return Finding(PROBLEM, "Library", cause, "remove it, or unset LD_LIBRARY_PATH")
    if match := re.search(r"(\S+): cannot open shared object", str(error)):
        cause = f"{match[1]} is missing"
        if "linklab" not in match[1]:
            cause += "; GNU Radio or the system has changed since the build"
        return Finding(PROBLEM, "Library", cause, INSTALL_AGAIN)
    return Finding(PROBLEM, "Library", "it does not fit this GNU Radio", INSTALL_AGAIN)
