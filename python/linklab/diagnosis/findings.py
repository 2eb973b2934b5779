# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of one check. Like loading.py, this must run on any Python 3 from 3.8 on."""

from __future__ import annotations

import shlex
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

OK = "ok"
WARNING = "warning"  # some way of using the module will not work
PROBLEM = "PROBLEM"

INSTALL_AGAIN = "build and install gr-linklab again; in a checkout, delete build/ and use ./run"


def pip_command(*arguments: str) -> str:
    """A command for this Python. Outside a venv, Debian's pip refuses unless told twice."""
    guarded = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
    force = ["--break-system-packages"] if guarded and sys.prefix == sys.base_prefix else []
    return shlex.join([sys.executable, "-m", "pip", *arguments, *force])


@dataclass(frozen=True)
class Finding:
    status: str
    subject: str
    text: str
    mend: str = ""

    def __str__(self) -> str:
        # Not wrapped, so that paths and commands can be copied.
        lines = [*self.text.splitlines(), *(f"Mend: {self.mend}".splitlines() if self.mend else ())]
        heading = f"{self.status:8} {self.subject:13}"
        return heading + ("\n" + " " * len(heading)).join(lines)
