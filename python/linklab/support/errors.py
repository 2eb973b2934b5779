# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways in which a command ends badly, each with a message meant for the user.

Messages are written with flags. A caller in Python reads them with keywords instead.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

_FLAG = re.compile(r"(?<![^\s(])--([a-z][a-z0-9-]*)( (?=-?\d))?")
_KEYWORDS = {"ebn0": "ebn0_db", "esn0": "esn0_db", "snr": "snr_db"}
_callers = ["python"]


@contextmanager
def on_command_line() -> Iterator[None]:
    _callers.append("command line")
    try:
        yield
    finally:
        _callers.pop()


def as_the_caller_spells(message: str) -> str:
    """In Python, "--fft-size 64" is "fft_size=64"."""

    def keyword(flag: re.Match[str]) -> str:
        return _KEYWORDS.get(flag[1], flag[1].replace("-", "_")) + "=" * bool(flag[2])

    return _FLAG.sub(keyword, message) if _callers[-1] == "python" else message


class InputError(ValueError):
    """Bad input. The message is one line: the argument or file, the cause, and what is allowed."""

    def __str__(self) -> str:
        return as_the_caller_spells(super().__str__())


class RunError(RuntimeError):
    """Good input, but the run failed."""
