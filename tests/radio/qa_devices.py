# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR through the real gr-soapy blocks, ZeroMQ between processes, and the run loop."""

import os
import shutil
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, gr, soapy
from gnuradio.linklab.cli._radio_options import Quantity
from gnuradio.linklab.radio import gui, running
from gnuradio.linklab.radio.endpoints import RadioSettings, open_sink, open_source
from gnuradio.linklab.support.errors import InputError
from radio.soapy_mock import logged_settings, mock_address
from radio.streaming import PATIENCE_S, random_samples, receive, send

FREQ_HZ = 434e6


def played(tmp_path, samples, **faults):
    np.asarray(samples, np.complex64).tofile(tmp_path / "air.cf32")
    return mock_address(play=tmp_path / "air.cf32", repeat=True, **faults)


def tone_hz(samples):
    return np.angle(np.vdot(samples[:-1], samples[1:])) / (2 * np.pi) * 1e6


def test_two_channels_arrive_with_their_faults(tmp_path):
    sent = random_samples(5000, 2)
    address = played(tmp_path, sent, play_channels=2, gain=0.5, delay=7, phase1=1, dc=0.1)
    samples, source = receive(address, 2, 0.005, freq_hz=FREQ_HZ)
    expected = 0.5 * sent[:-7].T * np.exp([[0], [1j]]) + 0.1 * np.exp(0.25j * np.pi)
    assert np.abs(samples[:, 7:] - expected).max() < 0.71 / 128 + 1e-6  # half a step in I and Q
    assert np.array_equal(samples * 128, np.round(samples * 128))
    assert (source.live, source.sample_rate_hz) == (True, 1e6)


@pytest.mark.parametrize("model", ["rtlsdr", "lime"])
@pytest.mark.parametrize("error_ppm", [50, -12.4, 0.4])
def test_ppm_undoes_the_crystals_error(tmp_path, model, error_ppm):
    faults = {"ppm": error_ppm, "sent_freq": FREQ_HZ, "bits": 0, "model": model}
    address = played(tmp_path, np.full(3000, 0.5), **faults)
    for ppm, offset_hz in ((None, -434 * error_ppm), (error_ppm, 0)):
        samples, _ = receive(address, 1, 0.002, freq_hz=FREQ_HZ, ppm=ppm)
        assert tone_hz(samples[0, 50:]) == pytest.approx(offset_hz, abs=2)


def test_tuning_the_mock_undoes_its_correction(tmp_path):
    block = open_source(mock_address(log=tmp_path / "log"), RadioSettings(None, FREQ_HZ)).block
    block.set_frequency_correction(0, 12.7)
    assert logged_settings(tmp_path / "log")["ppm"] == 12
    block.set_frequency(0, FREQ_HZ)
    assert logged_settings(tmp_path / "log")["ppm"] == 0


@pytest.mark.filterwarnings("error")
def test_a_hackrf_starts_without_its_amplifier_and_above_its_narrowest_filter(tmp_path):
    # At 2 MS/s: a tone at 100 kHz, and one that a plain 1 MS/s would fold onto -200 kHz.
    tones = np.exp(2j * np.pi * np.outer([0.05, 0.4], np.arange(4000))).sum(axis=0) / 4
    address = played(tmp_path, tones, model="hackrf", log=tmp_path / "log", bits=0)
    samples, source = receive(address, 1, 0.002, freq_hz=FREQ_HZ)
    settings = logged_settings(tmp_path / "log")
    assert (settings["amplifier"], settings["rate"], source.sample_rate_hz) == (0, 2e6, 1e6)
    spectrum = np.abs(np.fft.fft(samples[0, 1000:])) / 1000
    assert spectrum[100] == pytest.approx(0.25, rel=1e-3)
    assert spectrum[-200] < 0.25e-3


@pytest.mark.parametrize(
    ("settings", "words"), [({"gain_db": 52}, "RF amplifier"), ({"sample_rate_hz": 1e6}, "1.75M")]
)
def test_a_hackrf_obeys_risky_settings_with_a_warning(settings, words):
    with pytest.warns(UserWarning, match=words):
        open_source(mock_address(model="hackrf"), RadioSettings(freq_hz=FREQ_HZ, **settings))


@pytest.mark.parametrize(
    ("in_conda", "apt", "advice"),
    [
        (False, "apt", "sudo apt install soapysdr-module-lms7"),
        (True, "apt", "conda install -c conda-forge soapysdr-module-lms7"),
        (False, None, "a SoapySDR module$"),
    ],
)
def test_the_advice_on_a_missing_driver_fits_the_system(
    in_conda, apt, advice, monkeypatch, tmp_path
):
    def no_match(*_arguments):
        raise RuntimeError("SoapySDR::Device::make() no match")

    if in_conda:
        (tmp_path / "conda-meta").mkdir()
    monkeypatch.setattr(soapy, "source", no_match)
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setattr(shutil, "which", lambda _name: apt)
    with pytest.raises(InputError, match=advice):
        open_source("soapy:driver=lime", RadioSettings(freq_hz=FREQ_HZ))


def test_the_mocks_clock_error_slows_the_signal(tmp_path):
    address = played(tmp_path, np.exp(0.2j * np.pi * np.arange(3000)) / 2, clock_ppm=5000, bits=0)
    samples, _ = receive(address, 1, 0.002, freq_hz=FREQ_HZ)
    assert tone_hz(samples[0, 50:]) == pytest.approx(1e5 / 1.005, abs=2)


def test_the_stream_goes_on_after_overflows_and_time_outs(tmp_path):
    sent = random_samples(6000)
    faults = {"overflow_every": 1000, "overflow_samples": 500, "timeout_every": 3, "bits": 0}
    samples, _ = receive(played(tmp_path, sent, **faults), 1, 0.004, freq_hz=FREQ_HZ)
    assert np.allclose(samples[0], sent.reshape(4, 1500)[:, :1000].ravel(), atol=1e-6)


def test_transmitting_starts_at_the_lowest_gain(tmp_path):
    sent = random_samples(2, 20_000)
    address = mock_address(record=tmp_path / "air", log=tmp_path / "log", timeout_every=3)
    send(address, sent, freq_hz=FREQ_HZ, sample_rate_hz=2e6, antenna="a,b")
    assert np.array_equal(np.fromfile(tmp_path / "air", np.complex64).reshape(-1, 2).T, sent)
    for channel, antenna in enumerate("AB"):
        expected = {"gain": 0, "rate": 2e6, "freq": FREQ_HZ, "ppm": 0, "antenna": antenna}
        assert logged_settings(tmp_path / "log", channel) == expected


@pytest.mark.parametrize(("given_db", "gain_db"), [(None, 25), (40, 40)])
def test_receiving_uses_a_fixed_gain(tmp_path, given_db, gain_db):
    open_source(mock_address(log=tmp_path / "log"), RadioSettings(None, FREQ_HZ, given_db))
    assert logged_settings(tmp_path / "log") == {
        "agc": 0,
        "gain": gain_db,
        "rate": 1e6,
        "freq": FREQ_HZ,
        "ppm": 0,
    }


@pytest.mark.parametrize(
    ("device", "settings", "cause"),
    [
        ({}, {"freq_hz": None}, "freq: .* needs a centre frequency"),
        ({}, {"freq_hz": 2.4e9}, "freq: .* 2.4G; use 23.999M to 1.766001G"),
        ({}, {"sample_rate_hz": 5e5}, "500k; use 225.001k to 300k, 900.001k to 3.2M"),
        ({"rate_step": 3e5}, {}, "does not support 1M; the nearest is 900k"),
        ({}, {"gain_db": 60}, "gain: .* 60; use 0 to 50"),
        ({}, {"antenna": "TX/RX"}, "antenna: .* use A, B"),
        ({}, {"raw_format": "cu8"}, "format"),
        ({"channels": 1}, {}, r"has 1 channel\(s\), not 2"),
        ({"unplugged": 1}, {}, "No devices found.*plugged in"),
    ],
)
@pytest.mark.parametrize("opener", [open_source, open_sink])
def test_what_a_radio_cannot_do_is_explained(opener, device, settings, cause):
    with pytest.raises(InputError, match=cause):
        opener(mock_address(**device), RadioSettings(**{"freq_hz": FREQ_HZ, **settings}), 2)


def test_a_receiver_cannot_transmit(monkeypatch):
    with pytest.raises(InputError, match="can only receive"):
        open_sink(mock_address(receive_only=1), RadioSettings(freq_hz=FREQ_HZ))
    monkeypatch.delattr(soapy, "sink")  # the refusal comes before any search
    for address in ("rtlsdr", "RTL-SDR:serial=1", "soapy:driver=rtlsdr", "soapy:rtlsdr"):
        with pytest.raises(InputError, match="an RTL-SDR can only receive"):
            open_sink(address, RadioSettings())


def test_rtlsdr_names_its_driver(monkeypatch):
    asked, real_source = [], soapy.source

    def mock_instead(device, *rest):
        asked.append(device)
        return real_source(mock_address().removeprefix("soapy:"), *rest)

    monkeypatch.setattr(soapy, "source", mock_instead)
    for address in ("rtlsdr", "rtlsdr:serial=7"):
        open_source(address, RadioSettings(freq_hz=FREQ_HZ))
    assert asked == ["driver=rtlsdr", "driver=rtlsdr,serial=7"]


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("soapy:driver=linklababsent", "no SoapySDR driver 'linklababsent'"),
        ("soapy:", "name a driver"),
        ("soapy:serial=1", "name a driver"),
        ("hackrf:0", "not understood; use a file, uhd:ARGS"),
        ("", "not understood"),
        ("zmq:", "no ZeroMQ address"),
        ("zmq:tcp://127.0.0.1:99999", "no ZeroMQ address"),
    ],
)
@pytest.mark.parametrize("opener", [open_source, open_sink])
def test_bad_addresses(opener, address, cause):
    with pytest.raises(InputError, match=cause):
        opener(address, RadioSettings(freq_hz=FREQ_HZ))


_SENDER = """
import sys
import numpy as np
from gnuradio import blocks, gr
from gnuradio.linklab.radio.endpoints import RadioSettings, open_sink
from gnuradio.linklab.radio.running import run
with open_sink(sys.argv[1], RadioSettings(1e5), 2) as sink:
    top = gr.top_block()
    for channel, unit in enumerate((1, 1j)):
        ramp = blocks.vector_source_c(np.arange(1000) * unit + 0j, True)
        top.connect(ramp, (sink.block, channel))
    print("bound", flush=True)
    print(run(top, [sink], duration_s=120))
"""


def test_zeromq_between_two_processes():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match="in use"):
            open_sink(f"zmq:{port}", RadioSettings())
    command = [sys.executable, "-c", _SENDER, f"zmq:tcp://127.0.0.1:{port}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sender:
        try:
            assert sender.stdout.readline() == "bound\n"
            samples, _ = receive(f"zmq:127.0.0.1:{port}", 2, 0.1, sample_rate_hz=1e5)
            sender.send_signal(signal.SIGINT)
            assert sender.communicate(timeout=PATIENCE_S)[0] == "interrupted\n"
        finally:
            sender.kill()
    ramp = (samples[0, 0].real + np.arange(10_000)) % 1000
    assert np.array_equal(samples, [ramp, 1j * ramp])


def run_on_mock(**options):
    with open_source(mock_address(gain=1), RadioSettings(freq_hz=FREQ_HZ)) as source:
        top = gr.top_block()
        top.connect(source.block, blocks.null_sink(gr.sizeof_gr_complex))
        return running.run(top, [source], **options)


def test_the_ways_in_which_a_run_ends(monkeypatch):
    assert run_on_mock(duration_s=0.01) == "duration"
    assert run_on_mock(done=lambda: True) == "done"
    assert run_on_mock(done=lambda: os.kill(os.getpid(), signal.SIGTERM)) == "interrupted"
    monkeypatch.setattr(running, "SILENCE_S", 0.1)
    with pytest.warns(UserWarning, match="gave no samples"):
        assert run_on_mock() == "silent"


@pytest.mark.parametrize("platform", [None, "no-such-platform"])
def test_the_window_needs_a_display(monkeypatch, platform):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    if platform:
        monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    gui.require_display.cache_clear()
    with pytest.raises(InputError, match=r"gui: .*display"):
        gui.Window("test", 1e6)


def test_numbers_as_engineers_write_them():
    hertz = Quantity(-1e10, 1e10, "hz", "1M")
    good = {"433.92M": 433.92e6, "1e6": 1e6, "48 kHz": 48e3, "2.4GHz": 2.4e9, "-1.5k": -1500}
    assert {text: hertz.convert(text, None, None) for text in good} == good
    for text in ("", "M", "1m", "nan", "inf", "1,5M", "1e11", "fast"):
        with pytest.raises(InputError, match="write it as 1M"):
            hertz.convert(text, None, None)
