# SPDX-License-Identifier: GPL-3.0-or-later
"""The routes that can start from the existing build. from_source.py has them all."""

import math
import re
import site
from pathlib import Path

import pytest
from gnuradio import gr
from gnuradio.linklab.companion.grc_adapter import block_folders
from install_checks import EveryRoute
from install_routes import (
    BUILD,
    CHECKOUT,
    USUAL_PREFIX,
    Installation,
    call,
    cmake_install,
    from_deb,
    to_default_prefix,
    to_private_prefix,
)


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    """Moved after installing, so that any absolute path in it would be wrong."""
    installed = to_private_prefix(BUILD, tmp_path_factory.mktemp("private"))
    return Installation(installed.prefix.rename(installed.prefix.with_name("moved prefix")))


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    return to_default_prefix(BUILD, tmp_path_factory.mktemp("default"))


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    return from_deb(BUILD, tmp_path_factory.mktemp("deb"))


class TestInstalled(EveryRoute):
    @pytest.fixture(params=["private", "default", "deb"])
    def installation(self, request):
        return request.getfixturevalue(request.param)


@pytest.mark.parametrize(("route", "prefix"), [("default", USUAL_PREFIX), ("deb", "/usr")])
def test_a_system_prefix_needs_no_paths_set(request, route, prefix):
    staged = request.getfixturevalue(route)
    assert str(prefix / staged.site.relative_to(staged.prefix)) in site.getsitepackages()
    blocks = next(staged.prefix.rglob("linklab_ber_sink.block.yml")).parent
    searched = gr.prefs().get_string("grc", "global_blocks_path", "").split(":")
    searched += map(str, block_folders())  # conda's Companion has its folder built in
    assert str(prefix / blocks.relative_to(staged.prefix)) in searched
    assert not (staged.site / "gnuradio" / "__init__.py").exists()


def test_the_deb_depends_on_what_it_uses(deb):
    control = (deb.prefix.parent / "DEBIAN" / "control").read_text()
    depends = re.search(r"^Depends: (.*)", control, re.MULTILINE)[1]
    call("dpkg-checkbuilddeps", "-I", "-d", depends, "/dev/null")  # this machine meets them
    names = {entry.split()[0].removesuffix("t64") for entry in depends.split(",")}
    assert {"gnuradio", "libhwy1", "python3-scipy", "python3-click", "python3-jinja2"} <= names
    assert not [name for name in names if name.endswith("-dev") or name in ("cmake", "g++")]
    assert ".pyc" not in (deb.prefix.parent / "DEBIAN" / "md5sums").read_text()


def test_a_cpp_program_finds_the_library(private, tmp_path):
    source = Path(__file__).with_name("cpp_user")
    call("cmake", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={private.prefix}")
    call("cmake", "--build", tmp_path)
    power = float(call(tmp_path / "noise_power").split()[-1])
    assert power == pytest.approx(0.1, rel=5 / math.sqrt(100_000))


def test_uninstall_removes_ours_and_only_ours(tmp_path):
    theirs = tmp_path / "share" / "gnuradio" / "grc" / "blocks" / "other.block.yml"
    theirs.parent.mkdir(parents=True)
    theirs.touch()
    manifest = cmake_install(BUILD, "--prefix", tmp_path)
    assert list(tmp_path.rglob("*.pyc"))
    call("cmake", f"-DMANIFEST={manifest}", "-P", CHECKOUT / "cmake" / "uninstall.cmake")
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [theirs]
    assert not list(tmp_path.rglob("*linklab*"))
