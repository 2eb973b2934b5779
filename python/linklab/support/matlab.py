# SPDX-License-Identifier: GPL-3.0-or-later
"""The numeric variables of a MATLAB file."""

import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ..diagnosis.packages import mend_for
from .errors import InputError

_HDF5_VERSION = 2  # of the file, which MATLAB writes for -v7.3


def is_matlab(start: bytes, suffix: str) -> bool:
    """Version 4 has no mark of its own, and a .mat that `save -ascii` wrote is text."""
    marked = start.startswith(b"MATLAB ") and b"MAT-file" in start[:20]
    return marked or (suffix.lower() == ".mat" and (b"\0" in start or b"by Octave" in start))


def read_variables(file: IO[bytes], name: str, most_values: int) -> dict[str, np.ndarray | None]:
    """Arrays in MATLAB's shape, with None for one of more than `most_values`.

    A struct's fields are named "struct.field". `name` starts the messages.
    """
    from scipy.io import matlab

    try:
        read = _read_hdf5 if matlab.matfile_version(file)[0] == _HDF5_VERSION else _read_classic
        return dict(read(file, most_values))
    except ImportError:
        raise InputError(
            f"{name}: a -v7.3 file needs the package h5py; save with -v7, or install it with: "
            f"{mend_for('h5py')}"
        ) from None
    except Exception:  # the libraries raise a dozen kinds for a damaged file
        raise InputError(
            f"{name}: this MATLAB file is damaged or of an unknown kind; save it again with -v7"
        ) from None


def _read_classic(file: IO[bytes], most_values: int) -> Iterator[tuple[str, np.ndarray | None]]:
    from scipy.io import loadmat, whosmat

    sizes = {name: math.prod(shape) for name, shape, _ in whosmat(file)}
    small = [name for name, size in sizes.items() if size <= most_values]
    yield from ((name, None) for name in sizes if name not in small)
    for name, value in loadmat(file, variable_names=small).items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def _flattened(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iufc":
        yield name, value
    for field in value.dtype.names or ():
        parts = list(value[field].flat)
        if len(parts) > 1 and all(np.size(part) == 1 for part in parts):
            parts = [np.array(parts).reshape(1, -1)]  # results(k).ber, one number in each
        for number, part in enumerate(parts, start=1):
            index = f"({number})" if len(parts) > 1 else ""
            yield from _flattened(f"{name}{index}.{field}", part)


def _read_hdf5(file: IO[bytes], most_values: int) -> Iterator[tuple[str, np.ndarray | None]]:
    import h5py

    with h5py.File(file) as root:
        paths: list[str] = []
        root.visit(paths.append)
        for path in paths:
            item, name = root[path], path.replace("/", ".")
            if path.startswith("#") or not isinstance(item, h5py.Dataset):
                continue
            if item.attrs.get("MATLAB_class") == b"char" or item.attrs.get("MATLAB_empty"):
                continue
            if item.size > most_values:
                yield name, None
            elif item.dtype.names == ("real", "imag"):
                yield name, (item["real"] + 1j * item["imag"]).T
            elif item.dtype.kind in "iuf":
                yield name, item[()].T
