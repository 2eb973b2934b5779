# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing that cannot leave half a file."""

import os
import tempfile
from pathlib import Path

from .errors import InputError, RunError


def make_writable_folder(folder: Path) -> None:
    """Create an output folder, and find out now, not after the run, if it takes files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"--out: cannot write to {folder} ({cause}); name a folder that you can write to"
        ) from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` at one stroke. After a failure it is as it was."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise RunError(f"cannot write {path}: {error.strerror}") from None
