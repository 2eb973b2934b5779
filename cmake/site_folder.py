# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder for Python packages in a prefix, relative to the prefix."""

import os
import site
import sys
import sysconfig
from pathlib import Path


def site_folder(prefix: Path) -> Path:
    """One that Python searches by itself, if the prefix has one."""
    if sys.platform == "win32":  # conda's prefix for C++ is Library, beside Python's Lib
        return Path(os.path.relpath(sysconfig.get_path("platlib"), prefix))
    for folder in map(Path, (*site.getsitepackages(), site.getusersitepackages())):
        if folder.parents[2].resolve() == prefix.resolve():
            return Path(*folder.parts[-3:])
    return Path("lib", "python{}.{}".format(*sys.version_info), "site-packages")


if __name__ == "__main__":
    print(site_folder(Path(sys.argv[1])).as_posix(), end="")
