# SPDX-License-Identifier: GPL-3.0-or-later
"""Each tutorial runs as a notebook in Jupyter's kernel, without a warning, and ends in a figure."""

import runpy
from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient", reason="install the packages in setup/pip-docs.txt")
pytest.importorskip("jupytext")
notebooks = runpy.run_path(str(Path(__file__).parents[2] / "docs/site/notebooks.py"))


@pytest.mark.parametrize("tutorial", notebooks["TUTORIALS"], ids=lambda path: path.stem)
def test_it_runs(tutorial, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):  # the user's own kernels stay out of it
        monkeypatch.setenv(variable, str(tmp_path))
    notebook = notebooks["as_notebook"](tutorial)
    nbclient.NotebookClient(notebook, timeout=300, startup_timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [each.text for each in outputs if each.get("name") == "stderr"] == []
    assert "image/png" in outputs[-1].data


def test_notebooks_that_a_reader_has_changed_are_kept(tmp_path):
    mine = tmp_path / notebooks["notebook_of"](notebooks["TUTORIALS"][0])
    mine.write_text("my notes")
    notebooks["write_notebooks"](tmp_path)
    assert mine.read_text() == "my notes"
    assert len(list(tmp_path.glob("*.ipynb"))) == 4
