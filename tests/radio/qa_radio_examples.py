# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio examples, compiled with grcc and run offscreen. Stand-ins replace the radios."""

import functools
import os
import runpy
import signal
import subprocess
import time

import pmt
import pytest
import yaml
from gnuradio import blocks, gr, linklab, qtgui, soapy, uhd  # noqa: F401 (once, before forking)
from gnuradio.linklab.companion.examples import list_examples
from gnuradio.linklab.support.locations import blocks_folder
from own_process import in_own_process
from PyQt5 import Qt
from radio_faults import impair, transmit
from scipy.stats import norm
from soapy_mock import logged_settings, mock_address
from uhd_stand_in import StandIn

EXAMPLES = {e.path.stem: e for e in list_examples() if e.path.parent.name == "radio"}
USRP_EXAMPLES = ["usrp_alamouti", "usrp_mrc", "usrp_rx", "usrp_tx"]


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    result = subprocess.run(
        ["grcc", "-o", folder, *(example.path for example in EXAMPLES.values())],
        env={**os.environ, "GRC_BLOCKS_PATH": str(blocks_folder()), "HOME": str(folder)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return folder


class Window:
    """A running example, started as its main() would."""

    open_ones = []  # noqa: RUF012 (they must outlive the test)

    def __init__(self, program, **parameters):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        self.open_ones.append(self)
        self._application = Qt.QApplication([])
        names = runpy.run_path(str(program))
        self.graph = names[program.stem](**parameters)
        names.get("snippets_main_after_init", id)(self.graph)

    def __enter__(self):
        self.graph.start()
        return self.graph

    def __exit__(self, *_exception):
        self.graph.stop()
        self.graph.wait()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph does not get there"
        Qt.QApplication.processEvents()
        time.sleep(0.02)


def wait_for_a_clean_link(graph):
    wait_until(lambda: "BER 0 " in graph.ber_display.text())


def test_all_are_listed():
    assert sorted(EXAMPLES) == ["messages", "no_radio", "rtlsdr_rx", *USRP_EXAMPLES]
    assert all(10 < len(example.description) < 80 for example in EXAMPLES.values())


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_has_every_display_and_flows_from_left_to_right(name):
    data = yaml.load(EXAMPLES[name].path.read_text(), yaml.CSafeLoader)
    displays = {"qtgui_const_sink_x", "qtgui_freq_sink_x", "qtgui_number_sink"}
    assert {block["id"] for block in data["blocks"]} > {*displays, "linklab_qtgui_ber_display"}
    left = {block["name"]: block["states"]["coordinate"][0] for block in data["blocks"]}
    assert all(left[source] < left[sink] for source, _, sink, _ in data["connections"])


@in_own_process
def test_the_one_without_a_radio_measures_what_its_sliders_set(compiled):
    with Window(compiled / "no_radio.py") as graph:
        wait_until(lambda: graph.receiver.reading().frames >= 120)
        reading = graph.receiver.reading()
        assert reading.frames_lost == 0
        assert reading.cfo_hz == pytest.approx(50 * 433.92, abs=5)
        # Theory at 7 dB less 4.5 sigma of its 380 errors, and theory at 6.5 dB.
        assert (
            0.77 * norm.sf(2**0.5 * 10**0.35) < reading.counts.ber() < norm.sf(2**0.5 * 10**0.325)
        )

        graph.set_ebn0_db(25)
        graph.set_crystal_ppm(-80)
        graph.set_dc(2)
        wait_until(lambda: abs(graph.receiver.reading().cfo_hz + 80 * 433.92) < 500)
        wait_for_a_clean_link(graph)


@in_own_process
def test_the_text_of_the_messages_example_arrives(compiled):
    window, store = Window(compiled / "messages.py"), blocks.message_debug()
    window.graph.msg_connect(window.graph.receiver, "pdus", store, "store")
    window.graph.set_text("73 de Link Lab")
    with window:
        wait_until(store.num_messages)
    assert bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(0)))) == b"73 de Link Lab"


@pytest.mark.parametrize("name", USRP_EXAMPLES)
@in_own_process
def test_with_stand_ins_for_usrps(name, compiled):
    two_senders = name == "usrp_alamouti"
    sent = transmit(3, scheme="alamouti" if two_senders else "mrc")
    air = impair(sent, 20, matrix=[[1, 0.5], [0.5, 1]] if two_senders else [[1], [1]])
    uhd.usrp_source = functools.partial(StandIn, uhd.usrp_source, air=air)
    uhd.usrp_sink = functools.partial(StandIn, uhd.usrp_sink)

    with Window(compiled / f"{name}.py") as graph:
        wait_for_a_clean_link(graph)
        for usrp in (block for block in vars(graph).values() if isinstance(block, StandIn)):
            channels = range(usrp.channels)
            assert usrp.made("set_center_freq") == [(433.92e6, channel) for channel in channels]
            assert not usrp.late
        if sink := getattr(graph, "usrp_out", None):
            assert all(gain == 0 for gain, _channel in sink.made("set_gain"))
            wait_until(lambda: sink.sent)
            assert not sink.sent[-1].any()
            graph.set_on_air(1)
            wait_until(lambda: sink.sent[-1].any(axis=1).all())


@in_own_process
def test_with_the_mock_for_an_rtl_sdr(compiled, tmp_path):
    transmit(3).tofile(tmp_path / "air")
    faults = {"gain": 0.3, "ppm": 50, "dc": 0.1, "noise": 0.02, "real_time": 1}
    mock = mock_address(play=tmp_path / "air", repeat=1, log=tmp_path / "log", **faults)
    real_source = soapy.source

    def mock_instead(device, *arguments):
        assert device == "driver=rtlsdr"
        return real_source(mock.removeprefix("soapy:"), *arguments)

    soapy.source = mock_instead
    window = Window(compiled / "rtlsdr_rx.py", ppm=40)
    assert signal.getsignal(signal.SIGINT) == signal.SIG_DFL  # or a failed start is deaf to it
    with window as graph:
        wait_for_a_clean_link(graph)
        assert graph.receiver.reading().cfo_hz == pytest.approx(-10 * 433.92, abs=5)
        graph.set_gain_db(40)
    settings = logged_settings(tmp_path / "log")
    assert [settings[key] for key in ("freq", "rate", "gain", "agc")] == [433.92e6, 1e6, 40, 0]
