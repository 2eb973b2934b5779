# SPDX-License-Identifier: GPL-3.0-or-later
"""The sidebar, which follows the README's table of pages, and the tutorials as notebooks."""

import re
import shutil
from pathlib import Path

from notebooks import notebook_of, write_notebooks
from sphinx.application import Sphinx


def _sidebar(root: Path, readme: str) -> str:
    listed = re.findall(r"\]\((docs/[\w/-]+\.md)\)", readme.partition("\n## Manual")[2])
    rest = (path.relative_to(root).as_posix() for path in sorted(root.glob("docs/*.md")))
    parts = {
        "Tutorials": ["docs/tutorials/*"],
        "Manual": [page for page in dict.fromkeys([*listed, *rest]) if "/tutorials/" not in page],
        "Reference": ["docs/reference/*"],
        "Project": ["CHANGELOG.md", "CONTRIBUTING.md"],
    }
    return "".join(
        "\n".join(["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```\n"])
        for caption, pages in parts.items()
    )


def _add_links(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        source[0] += _sidebar(Path(app.srcdir), source[0])
    elif page.startswith("docs/tutorials/"):
        name = notebook_of(Path(page))
        source[0] += f'\n<a href="{name}" download>Download this page as a notebook</a>\n'


def _add_files(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        site = Path(app.outdir)
        shutil.copy(site / f"{app.config.root_doc}.html", site / "index.html")
        write_notebooks(site / "docs" / "tutorials", replace=True)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_links)
    app.connect("build-finished", _add_files)
