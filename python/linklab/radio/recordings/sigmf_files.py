# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the two parts of a SigMF recording, side by side or in an archive.

The sigmf package would unpack a compressed archive into memory, so it gets only the metadata.
"""

import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from ...support.errors import InputError

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")


@dataclass(frozen=True)
class Part:
    path: Path  # for messages; a member of an archive is shown below it
    size_bytes: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]


# Gives the part of that name beside the metadata, if there is one.
Finder = Callable[[str], Part | None]


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVES)


def has_sigmf_suffix(path: Path) -> bool:
    return is_archive(path) or path.name.lower().endswith((META, DATA))


def stem_of(path: Path) -> str:
    """Dots in a name are kept: pass_437.5MHz is a stem."""
    return re.sub(r"\.sigmf(-meta|-data|-|\.gz|\.xz|\.zip)?$", "", path.name, flags=re.I)


def recording_named_by(path: Path) -> Path | None:
    """The metadata file or the archive that `path` stands for, if it exists."""
    if path.is_file() and (is_archive(path) or path.name.lower().endswith(META)):
        return path
    names = [stem_of(path) + META]
    if not path.is_file():
        names += [stem_of(path) + suffix for suffix in ARCHIVES]
    return next((path.parent / name for name in names if (path.parent / name).is_file()), None)


def open_parts(path: Path) -> tuple[Part, Finder]:
    """The metadata, and a way to find the dataset."""
    if not is_archive(path):
        return _on_disk(path), lambda name: (
            _on_disk(path.parent / name) if (path.parent / name).is_file() else None
        )
    try:
        members = _zip_members(path) if path.suffix.lower() == ".zip" else _tar_members(path)
    except (tarfile.TarError, zipfile.BadZipFile, EOFError):
        raise InputError(
            f"--from: {path} is cut off or is no SigMF archive; copy it again, or name its "
            f"{META} file"
        ) from None
    # macOS adds a ._NAME beside each member.
    found = [name for name in members if name.suffix == META and not name.name.startswith("._")]
    if len(found) != 1:
        raise InputError(
            f"--from: {path} holds {len(found)} {META} files; name an archive of one recording, "
            "or unpack this one and name the recording"
        )
    return members[found[0]], lambda name: members.get(found[0].parent / name)


def _on_disk(path: Path) -> Part:
    path.open("rb").close()
    return Part(path, path.stat().st_size, lambda: path.open("rb"))


def _tar_members(path: Path) -> dict[PurePosixPath, Part]:
    def part(member: tarfile.TarInfo) -> Part:
        @contextmanager
        def opened() -> Iterator[IO[bytes]]:
            with tarfile.open(path) as archive:
                file = archive.extractfile(member)
                assert file
                yield file

        return Part(path / member.name, member.size, opened)

    with tarfile.open(path) as archive:
        return {PurePosixPath(each.name): part(each) for each in archive if each.isfile()}


def _zip_members(path: Path) -> dict[PurePosixPath, Part]:
    def part(member: zipfile.ZipInfo) -> Part:
        @contextmanager
        def opened() -> Iterator[IO[bytes]]:
            with zipfile.ZipFile(path) as archive, archive.open(member) as file:
                yield file

        return Part(path / member.filename, member.file_size, opened)

    with zipfile.ZipFile(path) as archive:
        return {PurePosixPath(each.filename): part(each) for each in archive.infolist()}
