# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab grc``, with a stand-in for Companion that prints how it was started."""

import os
import subprocess
import sys

import pytest
from gnuradio.linklab.companion.examples import example_for
from gnuradio.linklab.support.locations import blocks_folder


@pytest.fixture
def grc(tmp_path):
    companion = tmp_path / "bin" / "gnuradio-companion"
    companion.parent.mkdir()
    companion.write_text('#!/bin/sh\necho "opened [$*] with $GRC_BLOCKS_PATH"\n')
    companion.chmod(0o755)

    def run(*arguments, display="stand-in"):
        environment = {**os.environ, "PATH": str(companion.parent), "GRC_BLOCKS_PATH": "/theirs"}
        return subprocess.run(
            [sys.executable, "-m", "gnuradio.linklab", "grc", *arguments],
            cwd=tmp_path,
            env={**environment, "DISPLAY": display, "WAYLAND_DISPLAY": ""},
            capture_output=True,
            text=True,
            timeout=120,
        )

    return run


def test_it_opens_a_copy_and_keeps_edits(grc, tmp_path):
    copy = tmp_path / "flowgraphs" / "first_link.grc"
    assert f"opened [{copy}] with {blocks_folder()}:/theirs" in grc("First_Link").stdout
    assert copy.read_bytes() == example_for("first-link").path.read_bytes()
    copy.write_text("edited")
    assert "Keeping your" in grc("first-link").stdout
    assert copy.read_text() == "edited"


def test_it_opens_the_users_file_or_nothing(grc, tmp_path):
    (tmp_path / "mine.grc").touch()
    assert f"opened [{tmp_path / 'mine.grc'}]" in grc("mine.grc").stdout
    assert "opened []" in grc().stdout
    assert not (tmp_path / "flowgraphs").exists()


def test_it_copies_without_a_display(grc, tmp_path):
    assert grc("svd", "--no-open", "--out", "here", display="").returncode == 0
    assert (tmp_path / "here" / "svd.grc").exists()
    result = grc("svd", display="")
    assert result.returncode == 1 and "needs a display" in result.stderr


def test_an_unknown_name_gets_the_list(grc):
    result = grc("nonsense")
    assert result.returncode == 2
    assert result.stderr.count("\n") == 1 and "first-link" in result.stderr
