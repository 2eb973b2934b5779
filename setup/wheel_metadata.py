# SPDX-License-Identifier: GPL-3.0-or-later
"""Pins a wheel to the NumPy that GNU Radio runs on, so that pip never replaces it.

A range would not do: pip upgrades NumPy within it to suit the newest SciPy or Matplotlib.
"""

import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def _gnuradio_numpy() -> str:
    # Outside the venv and isolated, since pip hides the system's packages from a build.
    probe = "import gnuradio.gr, numpy; print(numpy.__version__)"
    base = Path(sys.base_prefix)
    for python in (base / "bin" / "python3", base / "python.exe", Path("/usr/bin/python3")):
        if python.exists():
            result = subprocess.run([python, "-I", "-c", probe], capture_output=True, text=True)
            if result.returncode == 0:
                return result.stdout.split()[-1]
    raise SystemExit(
        "gr-linklab: no Python here can import GNU Radio, which pip cannot install. "
        "Install the packages in setup/debian-user.txt or environment.yml first."
    )


def dynamic_metadata(_settings: Mapping[str, Any], _project: Mapping[str, Any]) -> dict[str, Any]:
    return {"dependencies": [f"numpy=={_gnuradio_numpy()}"]}


def dynamic_wheel(_settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}
