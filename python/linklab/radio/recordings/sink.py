# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a flowgraph's samples as SigMF, or raw where the suffix or ``--format`` says so."""

import io
import tarfile
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from gnuradio import gr

from ...support.errors import InputError, RunError
from ...support.files import write_atomically
from ..interface import DEFAULT_SAMPLE_RATE_HZ, Endpoint, RadioSettings
from . import raw
from .samples import Encoding
from .sigmf_files import DATA, META, has_sigmf_suffix, is_archive, stem_of

_TAR_MODES: dict[str, Any] = {".sigmf": "w", ".gz": "w:gz", ".xz": "w:xz"}
_WORK_DONE = -1


def create_recording(
    path: Path, settings: RadioSettings, channels: int, overwrite: bool
) -> Endpoint:
    """Nothing is created or replaced until the first sample arrives."""
    format_name = raw.format_of(path, settings.raw_format)
    encoding = raw.FORMATS[format_name or "cf32"]
    rate_hz = settings.sample_rate_hz or DEFAULT_SAMPLE_RATE_HZ
    targets = _targets(path, is_raw=bool(format_name) and not has_sigmf_suffix(path))
    _check_writable(targets, overwrite)
    settings.warn_of_radio_flags()
    started = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
    if is_archive(path) or len(targets) == 2:
        # Now, so that a missing sigmf package does not cost the recording.
        from .sigmf_recording import metadata_text

    def metadata() -> str:
        return metadata_text(encoding, channels, rate_hz, settings.freq_hz, started)

    def create() -> IO[bytes]:
        if is_archive(path):
            return tempfile.TemporaryFile(dir=path.parent)
        if len(targets) == 2:  # first, so that even a killed run leaves a readable recording
            write_atomically(targets[1], metadata())
        return targets[0].open("wb")

    def finish(data: IO[bytes]) -> None:
        if is_archive(path):
            _pack(path, data, metadata().encode())

    block = _Recorder(targets[0], encoding, channels, create, finish)
    return Endpoint(
        str(targets[-1]),
        block,
        rate_hz,
        live=False,
        freq_hz=settings.freq_hz,
        step=0 if encoding.component.kind == "f" else 1 / encoding.full_scale,
        close=block.close,
    )


def _targets(path: Path, is_raw: bool) -> list[Path]:
    """The files to write, the samples first."""
    if path.is_dir():
        raise InputError(f"--to: {path} is a folder; name a file, such as {path / 'frames'}")
    if path.suffix.lower() in (".wav", ".zip"):
        raise InputError(
            f"--to: {path.suffix} is read but not written; use no suffix or .sigmf for SigMF, "
            f"or .{', .'.join(raw.FORMATS)}"
        )
    if is_raw or is_archive(path) or (path.exists() and not path.is_file()):
        return [path]
    return [path.with_name(stem_of(path) + suffix) for suffix in (DATA, META)]


def _check_writable(targets: list[Path], overwrite: bool) -> None:
    for target in targets:
        if target.is_file() and target.stat().st_size and not overwrite:
            raise InputError(f"--to: {target} exists; name a new file, or add --overwrite")
        try:
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=target.parent).close()
            elif not target.is_fifo():
                target.open("ab").close()
        except OSError as error:
            raise InputError(
                f"--to: cannot write {target} ({error.strerror}); name a writable place"
            ) from None


def _pack(path: Path, data: IO[bytes], metadata: bytes) -> None:
    stem = stem_of(path)
    with tarfile.open(path, _TAR_MODES[path.suffix.lower()], format=tarfile.PAX_FORMAT) as archive:
        for suffix, file in ((META, io.BytesIO(metadata)), (DATA, data)):
            member = tarfile.TarInfo(f"{stem}/{stem}{suffix}")
            member.size, member.mtime = file.seek(0, io.SEEK_END), int(time.time())
            file.seek(0)
            archive.addfile(member, file)


class _Recorder(gr.sync_block):
    def __init__(
        self,
        path: Path,
        encoding: Encoding,
        channels: int,
        create: Callable[[], IO[bytes]],
        finish: Callable[[IO[bytes]], None],
    ) -> None:
        super().__init__("recorder", in_sig=[np.complex64] * channels, out_sig=None)
        self._path = path
        self._encoding = encoding
        self._create = create
        self._finish = finish
        self._file: IO[bytes] | None = None
        self._failure: Exception | None = None

    def work(self, inputs: list[np.ndarray], _outputs: list[np.ndarray]) -> int:
        count = min(map(len, inputs))
        try:
            self._file = self._file or self._create()
            rows = np.stack([samples[:count] for samples in inputs], axis=1)
            self._file.write(self._encoding.encode(rows))
        except Exception as error:  # the scheduler would only log it, and then hang
            self._failure = error
            return _WORK_DONE
        return count

    def close(self) -> None:
        file, self._file = self._file, None
        failure, self._failure = self._failure, None
        if file:
            try:
                file.flush()
                self._finish(file)
            except OSError as error:
                failure = failure or error
            with suppress(OSError):
                file.close()
        if failure:
            raise RunError(f"cannot write {self._path}: {getattr(failure, 'strerror', failure)}")
