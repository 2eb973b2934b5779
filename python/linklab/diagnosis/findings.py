# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of one check. Like loading.py, this must run on any Python 3 from 3.8 on."""

from __future__ import annotations

from dataclasses import dataclass

from .system import in_conda

OK = "ok"
WARNING = "warning"  # some way of using the module will not work
PROBLEM = "PROBLEM"

_BUILD = "build-conda" if in_conda() else "build"
INSTALL_AGAIN = f"build and install gr-linklab again; in a checkout, delete {_BUILD}/ and use ./run"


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
