# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the tutorials as Jupyter notebooks.

Usage: notebooks.py FOLDER
"""

import re
import sys
from pathlib import Path
from typing import Any

import jupytext

TUTORIALS = sorted((Path(__file__).parents[1] / "tutorials").glob("*.md"))


def notebook_of(tutorial: Path) -> str:
    return f"{tutorial.stem}.ipynb"


def as_notebook(tutorial: Path) -> Any:
    """Without the stored figure, which it draws itself, and the links to other pages."""
    text = re.sub(r"^!\[.*\n", "", tutorial.read_text("utf-8"), flags=re.M)
    text = re.sub(r"\[([^][]+)\]\([^):]+\.md[^)]*\)", r"\1", text)
    notebook = jupytext.reads(text, "md")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata = {"kernelspec": kernel}
    return notebook


def write_notebooks(folder: Path, replace: bool = False) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for tutorial in TUTORIALS:
        path = folder / notebook_of(tutorial)
        if replace or not path.exists():
            jupytext.write(as_notebook(tutorial), path)


if __name__ == "__main__":
    write_notebooks(Path(sys.argv[1]))
