# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that gr_modtool adds to a copy of the sources, filled in as a user would."""

import os
import re

import pytest
from install_routes import SYSTEM_PYTHON, Installation, call, clean_copy, cmake_build

USE = """
from gnuradio import blocks, gr, linklab
from gnuradio.linklab import scaler

source, sink, top = blocks.vector_source_f([1, 2, 3]), blocks.vector_sink_f(), gr.top_block()
chain = (source, scaler(2.5), linklab.negator(), sink)
top.connect(*chain)
top.run()
print(sink.data(), scaler.__doc__)
"""


def add(source, name, language, *options, arguments=""):
    common = ("--block-type", "sync", "--copyright", "A student", "--argument-list", arguments)
    call("gr_modtool", "add", name, "--lang", language, *common, *options, cwd=source)


def fill_in(path, *replacements):
    text = path.read_text()
    for pattern, replacement in replacements:
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    path.write_text(text)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    with clean_copy(tmp_path_factory.mktemp("modtool")) as source:
        add(source, "scaler", "cpp", "--add-python-qa", "--add-cpp-qa", arguments="float gain")
        fill_in(source / "include/gnuradio/linklab/scaler.h", (r"<\+descr.*\+>", "Scales."))
        fill_in(source / "lib/scaler_impl.h", ("// Nothing to declare.*", "float d_gain;"))
        scale = "for (int i = 0; i < noutput_items; i++) out[i] = d_gain * in[i];"
        fill_in(
            source / "lib/scaler_impl.cc",
            (r"(?s)(scaler_impl::scaler_impl\(.*?)\{", r"\1, d_gain(gain) {"),
            (r"// Do <\+signal processing\+>", scale),
        )
        fill_in(source / "python/linklab/qa_scaler.py", (r"scaler\(\)", "scaler(1)"))

        add(source, "negator", "python", "--add-python-qa")
        fill_in(
            source / "python/linklab/negator.py",
            (r"<\+(numpy.float32)\+>", r"\1"),
            (r"out\[:\] = in0", "out[:] = -in0"),
        )
        cmake_build(source, "-G", "Ninja", "-DLINKLAB_BUILD_TEST_PROGRAMS=OFF")
        yield source


def test_info_knows_the_module(source):
    said = call("gr_modtool", "info", cwd=source)
    assert "Module name: linklab" in said and "post-3.10" in said


def test_the_new_tests_run(source):
    said = call("ctest", "-R", "qa_(scaler|negator)", "--output-on-failure", cwd=source / "build")
    assert "0 tests failed out of 3" in said


def test_the_new_blocks_are_installed_and_work(source, tmp_path):
    call("cmake", "--install", source / "build", "--prefix", tmp_path)
    installed = Installation(tmp_path)
    said = call(SYSTEM_PYTHON, "-c", USE, PYTHONPATH=installed.site)
    assert "[-2.5, -5.0, -7.5] Scales." in said
    assert {"linklab_scaler.block.yml", "linklab_negator.block.yml"} <= set(
        os.listdir(installed.blocks)  # noqa: PTH208
    )
    assert (tmp_path / "include/gnuradio/linklab/scaler.h").exists()
