# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and the other formats of libsndfile. One channel is real audio; pairs are I and Q."""

import struct
import warnings
from pathlib import Path

import numpy as np
import soundfile

from ...errors import InputError
from .samples import CHUNK_BYTES, Chunks, Recording


def read_wav(path: Path) -> Recording:
    with path.open("rb") as file:
        try:
            info = soundfile.info(file)
        except RuntimeError as error:
            cause = str(error).rpartition(": ")[2].rstrip(".")
            raise InputError(
                f"--from: {path} is not a WAV file that can be read ({cause}); "
                "for bare samples, give --format and --sample-rate"
            ) from None
    if info.frames == 0:
        raise InputError(f"--from: {path} is empty but for its header; name one that holds samples")
    if info.channels > 1 and info.channels % 2:
        raise InputError(
            f"--from: {path} has {info.channels} channels; "
            "a WAV file holds one of real audio, or pairs of I and Q"
        )
    if _ends_early(path):
        warnings.warn(f"{path}: the end is cut off; reading its whole samples", stacklevel=1)

    def chunks() -> Chunks:
        with soundfile.SoundFile(path) as sound:
            rows = CHUNK_BYTES // (4 * info.channels)
            while len(chunk := sound.read(rows, "float32", always_2d=True)):
                yield chunk if info.channels == 1 else chunk.view(np.complex64)

    channels = max(1, info.channels // 2)
    return Recording(chunks, channels, info.channels == 1, info.frames, info.samplerate)


def _ends_early(path: Path) -> bool:
    """Whether the data chunk is shorter than it says. libsndfile passes over that."""
    with path.open("rb") as file:
        if file.read(12)[:4] != b"RIFF":
            return False
        while len(header := file.read(8)) == 8:
            name, size = struct.unpack("<4sI", header)
            if name == b"data":
                length_unknown = size >= 0x7FFF0000  # written to a pipe
                return not length_unknown and file.tell() + size > path.stat().st_size
            file.seek(size + size % 2, 1)
    return False
