# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and the other formats of libsndfile. One channel is real audio; pairs are I and Q."""

import warnings
from pathlib import Path

import numpy as np
import soundfile

from ...support.errors import InputError
from .samples import CHUNK_BYTES, Chunks, Recording
from .wav_header import data_chunk, open_whole


def read_wav(path: Path) -> Recording:
    data = data_chunk(path)
    with open_whole(path, data) as file:
        try:
            info = soundfile.info(file)
        except RuntimeError as error:
            cause = str(error).rpartition(": ")[2].rstrip(".")
            raise InputError(
                f"--from: {path} is not a WAV file that can be read ({cause}); "
                "copy it again, or give --format and --sample-rate if it holds bare samples"
            ) from None
    if info.frames == 0:
        raise InputError(f"--from: {path} is empty but for its header; name one that holds samples")
    if info.channels > 1 and info.channels % 2:
        raise InputError(
            f"--from: {path} has {info.channels} channels; "
            "a WAV file holds one of real audio, or pairs of I and Q"
        )
    if data and data.unfinished:
        warnings.warn(
            f"{path}: the header counts too few samples, as when a recorder is killed; "
            f"reading {info.duration:.4g} s",
            stacklevel=1,
        )
    elif data and data.cut_off:
        warnings.warn(f"{path}: the end is cut off; reading its whole samples", stacklevel=1)

    def chunks() -> Chunks:
        with open_whole(path, data) as file, soundfile.SoundFile(file) as sound:
            rows = CHUNK_BYTES // (4 * info.channels)
            while len(chunk := sound.read(rows, "float32", always_2d=True)):
                yield chunk if info.channels == 1 else chunk.view(np.complex64)

    channels = max(1, info.channels // 2)
    return Recording(chunks, channels, info.channels == 1, info.frames, info.samplerate)
