# SPDX-License-Identifier: GPL-3.0-or-later
"""Every route from a clean copy of the sources, which is deleted with its build before any check.

This compiles three times and pip needs its index, so it is not one of ctest's: ./run test-install
"""

import pytest
from install_checks import EveryRoute
from install_routes import (
    IN_CONDA,
    SYSTEM_PYTHON,
    Installation,
    call,
    clean_copy,
    cmake_build,
    from_deb,
    to_default_prefix,
    with_pip,
)


@pytest.fixture(scope="module")
def made_with_cmake(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cmake")
    with clean_copy(folder) as source:
        build, prefix = source / "build", folder / "private"
        cmake_build(source, f"-DCMAKE_INSTALL_PREFIX={prefix}", "-DENABLE_TESTING=OFF")
        call("cmake", "--build", build, "--target", "install")
        call("cmake", "--build", build, "--target", "uninstall")
        assert not list(prefix.rglob("*linklab*"))
        call("cmake", "--install", build)
        routes = {
            "private": Installation(prefix),
            "default": to_default_prefix(build, folder / "default"),
        }
        return routes if IN_CONDA else {**routes, "deb": from_deb(build, folder / "deb")}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    with clean_copy(folder) as source:
        call(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", folder / "builder")
        call(folder / "builder" / "bin" / "pip", "wheel", "--no-deps", "-w", folder, source)
    (path,) = folder.glob("gr_linklab-*.whl")
    return path


@pytest.fixture(scope="module")
def from_wheel(wheel, tmp_path_factory):
    return with_pip(wheel, tmp_path_factory.mktemp("venv"))


@pytest.fixture(scope="module")
def from_git(tmp_path_factory):
    folder = tmp_path_factory.mktemp("git")
    with clean_copy(folder) as source:
        return with_pip(f"git+{source.as_uri()}", folder / "venv")


class TestInstalled(EveryRoute):
    @pytest.fixture(
        params=["private", "default", *["deb"] * (not IN_CONDA), "from_wheel", "from_git"]
    )
    def installation(self, request):
        if request.param.startswith("from_"):
            return request.getfixturevalue(request.param)
        return request.getfixturevalue("made_with_cmake")[request.param]


def numpy_of(python):
    return call(python, "-c", "import numpy; print(numpy.__file__)")


@pytest.mark.parametrize("route", ["from_wheel", "from_git"])
def test_pip_keeps_numpy_and_leaves_out_dask(request, route):
    installation = request.getfixturevalue(route)
    assert numpy_of(installation.python) == numpy_of(SYSTEM_PYTHON)
    assert not (installation.site / "distributed").exists()


def test_the_dask_extra_and_uninstalling(wheel, tmp_path):
    python = with_pip(f"{wheel}[dask]", tmp_path).python
    assert numpy_of(python) == numpy_of(SYSTEM_PYTHON)
    call(python, "-c", "import distributed; from gnuradio import linklab")
    call(python, "-m", "pip", "uninstall", "--yes", "gr-linklab")
    assert not [path for path in tmp_path.rglob("*linklab*") if not path.is_dir()]
    call(python, "-c", "from gnuradio import linklab", status=1)
