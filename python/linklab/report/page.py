# SPDX-License-Identifier: GPL-3.0-or-later
"""report.html: one page that needs no other file."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import __version__

_SEAL = b"<!-- gr-linklab sha256 %s -->\n"


@dataclass(frozen=True, kw_only=True)
class Section:
    """One experiment. `record` is what its run.json holds, or None after a `failure`."""

    id: str
    family: str
    title: str
    summary: str
    flowgraph: str | None
    folder: Path
    record: dict[str, Any] | None
    failure: str = ""

    @property
    def passed(self) -> bool:
        return self.record is not None and self.record.get("passed") is True

    def image(self, name: str) -> str:
        """A figure as a data address, or nothing if its file is gone."""
        try:
            drawing = (self.folder / f"{Path(name).name}.svg").read_bytes()
        except OSError:
            return ""
        return f"data:image/svg+xml;base64,{base64.b64encode(drawing).decode()}"


def render(sections: Sequence[Section]) -> bytes:
    """The page, ending in a checksum by which a later run knows that it may replace it."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["cell"] = _cell
    template = environment.get_template("page.html.jinja")
    return _sealed(template.render(sections=sections, version=__version__).encode())


def is_untouched(page: bytes) -> bool:
    """Whether `render` made this page. Line ends may differ, as after a Git checkout."""
    page = page.replace(b"\r\n", b"\n")
    return page == _sealed(page[: -len(_sealed(b""))])


def _sealed(page: bytes) -> bytes:
    return page + _SEAL % hashlib.sha256(page).hexdigest().encode()


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
