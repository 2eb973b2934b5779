# SPDX-License-Identifier: GPL-3.0-or-later
"""How things are installed here. Like loading.py, this must run on any Python 3 from 3.8 on."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path


def in_conda() -> bool:
    """Whether this Python, or the one that its venv was made from, is conda's."""
    return Path(sys.base_prefix, "conda-meta").is_dir()


def has_apt() -> bool:
    """Whether apt's packages are the ones that this Python uses."""
    return not in_conda() and Path("/etc/debian_version").exists()


def install_command(debian: str, conda: str, again: bool = False) -> str:
    """What to type to get these packages, or to get them `again`."""
    if in_conda():
        return f"conda install -c conda-forge {'--force-reinstall ' * again}{conda}"
    if has_apt():
        return f"sudo apt install {'--reinstall ' * again}{debian}"
    return f"{'re' * again}install your system's equivalent of Debian's {debian}"


def pip_command(*arguments: str) -> str:
    """A command for this Python. Outside a venv, Debian's pip refuses unless told twice."""
    guarded = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
    force = ["--break-system-packages"] if guarded and sys.prefix == sys.base_prefix else []
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join([sys.executable, "-m", "pip", *arguments, *force])


def export_line(variable: str, folder: Path) -> str:
    """The shell's command that puts a folder first in a search path."""
    if sys.platform == "win32":
        return f'set "{variable}={folder}{os.pathsep}%{variable}%"'
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"
