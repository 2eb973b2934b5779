# SPDX-License-Identifier: GPL-3.0-or-later
"""Every check, in the order in which they are shown."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from gnuradio import gr

from ..linklab_python import __version__, simd_targets
from .companion import check_companion
from .copies import check_copies, check_default_python
from .drivers import check_drivers
from .findings import INSTALL_AGAIN, OK, PROBLEM, Finding
from .loading import PACKAGE, check_numpy, check_pybind11, check_python
from .packages import check_packages


def _check_versions() -> Iterator[Finding]:
    yield Finding(OK, "gr-linklab", f"{__version__} in {PACKAGE}")
    yield Finding(OK, "GNU Radio", f"{gr.version()} in {Path(gr.prefix())}")
    yield from (check_python(), check_numpy(), check_pybind11())
    in_use, *others = simd_targets()
    also = f"; this CPU also has {', '.join(others)}" if others else ""
    yield Finding(OK, "SIMD", f"{in_use} in use{also}")


def _check_link() -> Iterator[Finding]:
    from .trial import check_link

    yield check_link()


def check_everything() -> Iterator[Finding]:
    checks: dict[str, Callable[[], Iterable[Finding]]] = {
        "Versions": _check_versions,
        "Packages": check_packages,
        "Import": check_copies,
        "Python": check_default_python,
        "Companion": check_companion,
        "Radios": check_drivers,
        "Link": _check_link,
    }
    for subject, check in checks.items():
        try:
            yield from check()
        except Exception as error:  # a broken installation must not end its own diagnosis
            text = f"the check failed: {type(error).__name__}: {error}"
            yield Finding(PROBLEM, subject, text, f"see to any problem above, or {INSTALL_AGAIN}")
