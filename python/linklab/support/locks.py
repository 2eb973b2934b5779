# SPDX-License-Identifier: GPL-3.0-or-later
"""A lock that ends with its process, however that ends, and that workers do not inherit."""

import errno
import os
import sys
from pathlib import Path
from typing import ClassVar

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class FileLock:
    """Held until release(). Raises BlockingIOError if it is taken, or another OSError."""

    # A POSIX lock does not bar its own process.
    _held_here: ClassVar[set[Path]] = set()

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        if self._path in self._held_here:
            raise BlockingIOError(path)
        self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(self._descriptor)
        except OSError as error:
            os.close(self._descriptor)
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise BlockingIOError(path) from None
            raise
        self._held_here.add(self._path)

    def release(self) -> None:
        self._held_here.discard(self._path)
        os.close(self._descriptor)
