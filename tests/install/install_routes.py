# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way to install, carried out in a scratch folder so that the machine stays as it was."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LINKLAB_BUILD_DIR", CHECKOUT / "build"))
IN_CONDA = Path(sys.base_prefix, "conda-meta").is_dir()
SYSTEM_PYTHON = Path(sys.base_prefix, "bin", "python" if IN_CONDA else "python3")
USUAL_PREFIX = sys.base_prefix if IN_CONDA else "/usr/local"

_PATHS = ("PYTHONPATH", "GRC_BLOCKS_PATH", "LD_LIBRARY_PATH", "DESTDIR")


def call(*command, cwd=None, status=0, **variables):
    """The output of a command, run without the paths that lead to the checkout."""
    environment = {name: value for name, value in os.environ.items() if name not in _PATHS}
    environment.update({name: str(value) for name, value in variables.items()})
    result = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=3600,
    )
    assert result.returncode == status, f"{command} gave {result.returncode}:\n{result.stdout}"
    return result.stdout


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@dataclass
class Installation:
    prefix: Path
    python: Path = SYSTEM_PYTHON

    @property
    def command(self):
        return self.prefix / "bin" / "linklab"

    @property
    def package(self):
        (package,) = self.prefix.glob("lib/python3*/*-packages/gnuradio/linklab")
        return package

    @property
    def site(self):
        return self.package.parents[1]

    @property
    def blocks(self):
        return self.prefix / "share" / "gnuradio" / "grc" / "blocks"

    def doctor(self, **options):
        """Its report, undisturbed by a copy that the user has in /usr/local."""
        ours_first = {"PYTHONPATH": self.site, "GR_CONF_GRC_GLOBAL_BLOCKS_PATH": "/nonexistent"}
        return call(self.command, "doctor", **{**ours_first, **options})


@contextmanager
def clean_copy(folder):
    """A repository of the files as they are now, committed or not."""
    source = folder / "source"

    def made_by_us(parent, names):
        starts = (".", "build", "results", "dist") if Path(parent) == CHECKOUT else "__pycache__"
        return [name for name in names if name.startswith(starts)]

    shutil.copytree(CHECKOUT, source, symlinks=True, ignore=made_by_us)
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org")
    call(*git, "init")
    call(*git, "add", ".")
    call(*git, "commit", "--no-gpg-sign", "-m", "Copy")
    yield source
    shutil.rmtree(source)


def cmake_build(source, *options):
    call("cmake", "-S", source, "-B", source / "build", *options)
    call("cmake", "--build", source / "build", "--parallel", os.cpu_count())


def cmake_install(build, *options, **variables):
    # With a component named, the manifest of the user's own installation is left alone.
    call("cmake", "--install", build, "--component", "Unspecified", *options, **variables)
    return build / "install_manifest_Unspecified.txt"


def to_private_prefix(build, folder):
    cmake_install(build, "--prefix", folder / "my prefix")
    return Installation(folder / "my prefix")


def to_default_prefix(build, folder):
    cmake_install(build, "--prefix", USUAL_PREFIX, DESTDIR=folder)
    return Installation(folder / USUAL_PREFIX[1:])


def from_deb(build, folder):
    if IN_CONDA or not shutil.which("dpkg-shlibdeps"):
        pytest.skip("making a .deb needs Debian's GNU Radio and dpkg-dev")
    call("cpack", "-B", folder / "cpack", cwd=build)
    (deb,) = (folder / "cpack").glob("gr-linklab_*.deb")
    call("dpkg-deb", "--raw-extract", deb, folder / "root")
    return Installation(folder / "root" / "usr")


def with_pip(requirement, folder):
    call(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", folder)
    call(folder / "bin" / "pip", "install", requirement)
    return Installation(folder, folder / "bin" / "python")
