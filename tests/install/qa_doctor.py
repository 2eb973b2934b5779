# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab doctor`` and a failed import, on installations that are broken in the usual ways."""

import json
import os
import re
import shutil
import site
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr, linklab
from gnuradio.linklab.diagnosis.companion import check_displays
from gnuradio.linklab.diagnosis.packages import mend_for
from install_routes import (
    BUILD,
    CHECKOUT,
    IN_CONDA,
    SYSTEM_PYTHON,
    Installation,
    call,
    cmake_install,
)

IMPORT = "from gnuradio import linklab"


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("sound")
    cmake_install(BUILD, "--prefix", prefix)
    return Installation(prefix)


@pytest.fixture
def copy(sound, tmp_path):
    return Installation(shutil.copytree(sound.prefix, tmp_path / "copy", symlinks=True))


def finding(report, status, subject):
    """All lines of the findings with this status and subject."""
    found = re.findall(rf"^{status} +{subject} .*(?:\n {{9}}.*)*", report, re.MULTILINE)
    assert found, report
    return "\n".join(found)


def help_from_both(installation, **variables):
    """The help of a failed import, which doctor must give too, and without a traceback."""
    report = installation.doctor(status=1, **variables)
    assert "Traceback" not in report
    path = os.pathsep.join(map(str, filter(None, [variables.get("PYTHONPATH"), installation.site])))
    error = call(SYSTEM_PYTHON, "-c", IMPORT, status=1, **{**variables, "PYTHONPATH": path})
    assert error.endswith(report.removeprefix("linklab: "))
    return report


def test_the_tests_get_this_checkout():
    assert Path(linklab.__file__).resolve().is_relative_to(CHECKOUT), "see ./run doctor"


def test_it_reports_versions_and_a_link(sound):
    report = sound.doctor()
    assert gr.version() in finding(report, "ok", "GNU Radio")
    assert np.__version__ in finding(report, "ok", "NumPy")
    assert re.search(r"(AVX|SSE|NEON|EMU|SCALAR)\w* in use", finding(report, "ok", "SIMD"))
    link = finding(report, "ok", "Link")
    assert "theory 1.250e-02" in link  # Q(sqrt(2 * 10**0.4))
    assert float(re.search(r"BER (\S+)", link)[1]) == pytest.approx(0.0125, abs=3e-4)  # 5 sigma


def test_its_mend_makes_companion_see_the_blocks(sound):
    warning = finding(sound.doctor(), "warning", "Companion")
    assert "cannot see our blocks" in warning
    (export,) = re.findall(r"export .*", warning)
    report = sound.doctor(
        GRC_BLOCKS_PATH=call("sh", "-c", f'{export}; printf %s "$GRC_BLOCKS_PATH"')
    )
    assert f"sees all {len(list(CHECKOUT.glob('grc/*.block.yml')))} blocks" in report


def test_it_says_when_scripts_cannot_import_the_module(sound):
    if any(Path(folder, "gnuradio", "linklab").exists() for folder in site.getsitepackages()):
        pytest.skip("gr-linklab is installed on this machine")
    warning = finding(sound.doctor(PYTHONPATH=""), "warning", "Import")
    (export,) = re.findall(r"export .*", warning)
    call("sh", "-c", f"{export}; {SYSTEM_PYTHON} -c '{IMPORT}'")


def test_an_older_copy_hides_this_one(sound, copy):
    (copy.package / "names.py").write_text("# older")
    with (copy.blocks / "linklab_mapper.block.yml").open("a") as definition:
        definition.write("# older\n")
    paths = {
        "PYTHONPATH": f"{copy.site}:{sound.site}",
        "GRC_BLOCKS_PATH": f"{sound.blocks}:{copy.blocks}",
    }
    report = sound.doctor(status=1, **paths)
    assert str(sound.package) in finding(report, "ok", "gr-linklab")
    for subject, place in (("Import", copy.package), ("Companion", copy.blocks)):
        problem = finding(report, "PROBLEM", subject)
        assert str(place) in problem and "make uninstall" in problem


def test_the_wrong_python(sound, tmp_path):
    call(SYSTEM_PYTHON, "-m", "venv", "--without-pip", tmp_path)
    error = call(tmp_path / "bin" / "python", "-c", IMPORT, status=1, PYTHONPATH=sound.site)
    problem = finding(error, "PROBLEM", "Python")
    assert "wrong Python" in problem and "--system-site-packages" in problem

    report = sound.doctor(PATH=f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    assert f"{tmp_path}/bin/python3 has no GNU Radio" in finding(report, "warning", "Python")


def test_a_build_for_another_python(copy):
    (binary,) = copy.package.glob("linklab_python*")
    binary.rename(binary.with_name("linklab_python.cpython-39-x86_64-linux-gnu.so"))
    assert "built for another Python" in finding(help_from_both(copy), "PROBLEM", "Python")


@pytest.mark.skipif(not np.__version__.startswith("1."), reason="this GNU Radio runs on NumPy 2")
def test_numpy_2(sound, tmp_path):
    # To GNU Radio, NumPy 2 is a NumPy without the C interface of NumPy 1.
    (tmp_path / "numpy").mkdir()
    (tmp_path / "numpy" / "__init__.py").write_text("__version__ = '2.1.0'")
    problem = finding(help_from_both(sound, PYTHONPATH=tmp_path), "PROBLEM", "NumPy")
    assert "cannot run on NumPy 2" in problem and f"take {tmp_path} off PYTHONPATH" in problem


def test_another_pybind11(copy):
    """Changing the name of its internals is what another pybind11 does to a module."""
    (binary,) = copy.package.glob("linklab_python*")
    binary.write_bytes(re.sub(rb"(__pybind11_internals_v)\d", rb"\g<1>0", binary.read_bytes()))
    report = help_from_both(copy)
    assert "unknown base type" in report
    mend = finding(report, "PROBLEM", "pybind11")
    assert ("conda install" in mend, "pybind11-dev" in mend) == (IN_CONDA, not IN_CONDA)


def test_a_missing_library(copy):
    for library in copy.prefix.rglob("libgnuradio-linklab*"):
        library.unlink()
    problem = finding(help_from_both(copy), "PROBLEM", "Library")
    assert "libgnuradio-linklab.so.1 is missing" in problem


def test_lost_examples(copy):
    shutil.rmtree(copy.prefix / "share" / "gr-linklab" / "examples")
    report = copy.doctor(status=1)
    assert "lost its examples" in finding(report, "PROBLEM", "Companion")


def test_radio_drivers(sound, tmp_path):
    folders = {"SOAPY_SDR_ROOT": tmp_path, "SOAPY_SDR_PLUGIN_PATH": tmp_path}
    report = sound.doctor(**folders)
    assert "soapysdr-module-rtlsdr" in finding(report, "warning", "SoapySDR")

    (tmp_path / "librtlsdrSupport.so").touch()
    (tmp_path / "usrp_b200_fw.hex").touch()
    report = sound.doctor(UHD_IMAGES_DIR=tmp_path, **folders)
    assert "rtlsdr" in finding(report, "ok", "SoapySDR")
    assert str(tmp_path) in finding(report, "ok", "UHD")


@pytest.mark.parametrize(
    ("in_conda", "module", "mend"),
    [
        (True, "soundfile", r"conda install -c conda-forge pysoundfile"),
        (True, "sigmf", r".* -m pip install sigmf numpy==[\d.]+( --break-system-packages)?"),
        (False, "distributed", rf".* -m pip install .*distributed numpy=={np.__version__}.*"),
    ],
)
def test_the_mend_fits_the_system(in_conda, module, mend, tmp_path, monkeypatch):
    if in_conda:
        (tmp_path / "conda-meta").mkdir()
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    assert re.fullmatch(mend, mend_for(module))


@pytest.mark.skipif(not IN_CONDA, reason="this is not conda's GNU Radio")
def test_under_conda_no_mend_needs_root(sound):
    assert not re.search(r"\b(sudo|apt)\b", sound.doctor())


@pytest.mark.parametrize(("qwt_needs", "warnings"), [("qt-main >=5.15.8", 0), ("qt6-main", 1)])
def test_a_qwt_for_another_qt(qwt_needs, warnings, tmp_path):
    (tmp_path / "conda-meta").mkdir()
    for name, needs in (("qwt-6.3.0", qwt_needs), ("gnuradio-qtgui-3.10.11.0", "qt-main >=5.15.8")):
        (tmp_path / "conda-meta" / f"{name}-h0_0.json").write_text(json.dumps({"depends": [needs]}))
    assert len(list(check_displays(tmp_path))) == warnings


def without(module, installation, *arguments, **options):
    script = (
        f"import runpy, sys; sys.modules[{module!r}] = None; del sys.argv[0]; "
        "runpy.run_path(sys.argv[0], run_name='__main__')"
    )
    return call(sys.executable, "-c", script, installation.command, *arguments, **options)


@pytest.mark.parametrize(
    ("module", "arguments"),
    [("click", "--help"), ("matplotlib", "sweep --ebn0 0"), ("sigmf", "tx --to a.sigmf")],
)
def test_a_missing_package_gets_one_line(sound, tmp_path, module, arguments):
    message = without(module, sound, *arguments.split(), cwd=tmp_path, status=1)
    table = r"QPSK, AWGN\nEb/N0 .*\n +0 .*\n" * arguments.startswith("sweep")  # before the figure
    assert re.fullmatch(rf"{table}linklab: .*install it with: .*{module}.*\n", message)
