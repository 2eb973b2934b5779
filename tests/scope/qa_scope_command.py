# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab scope as users run it: on audio, IQ, a radio, and satellites received off the air."""

import binascii
import csv
import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio.linklab import cli
from radio.soapy_mock import mock_address
from radio.streaming import send
from scope.made_signals import fsk, levels_of, linear, on_air, symbols_of
from scope.psk_signals import burst, noise, points, symbol_errors

RECORDINGS = Path(
    os.environ.get("LINKLAB_RECORDINGS", Path(__file__).parents[3] / "shared" / "recordings")
)


@pytest.fixture
def scope(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(flags, *more):
        monkeypatch.setattr(sys, "argv", ["linklab", "scope", "--out=out", *flags.split(), *more])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


def made_signal(order, sps, carrier, snr_db=20, count=3000):
    rng = np.random.default_rng(1)
    sent = points(order, rng.integers(order, size=count))
    samples = burst(sent, sps, carrier, clock_error=0.004)
    return sent, 0.1 * (samples + noise(rng, len(samples), sps, snr_db))


def results():
    with Path("out/results.csv").open() as file:
        (row,) = csv.DictReader(file)
    return row, np.fromfile("out/symbols.cf32", np.complex64)


def test_audio_and_a_second_run_into_the_same_folder(scope):
    sent, samples = made_signal(2, 44100 / 1200, 1900 / 1200)
    soundfile.write("pass.wav", samples.real, 44100, "PCM_16")
    status, text = scope("--from pass.wav --baud 1200 --carrier 1.5k")
    row, symbols = results()
    assert (status, row["mod"], symbol_errors(symbols, sent, 2)) == (0, "bpsk", 0)
    assert float(row["cfo_hz"]) == pytest.approx(400, abs=0.5)
    assert f"EVM {float(row['evm_percent']):.1f}%" in text
    assert json.loads(Path("out/run.json").read_text())["wanted"]["baud"] == 1200
    assert Path("out/scope.png").read_bytes().startswith(b"\x89PNG")

    status, text = scope("--from pass.wav --baud 1200 --carrier 9k")
    assert status == 1
    assert "no signal" in text
    assert sorted(os.listdir("out")) == ["earlier-1", "scope.png", "scope.svg"]  # noqa: PTH208
    assert np.array_equal(np.fromfile("out/earlier-1/symbols.cf32", np.complex64), symbols)


def test_a_gqrx_recording_needs_no_flag(scope):
    rng = np.random.default_rng(1)
    sent = symbols_of(rng, "16qam", 3000)
    neighbour = 0.2 * on_air(rng, linear(symbols_of(rng, "bpsk", 3000), 10), 10, 99, -2.5)
    name = "gqrx_20260101_120000_434000000_48000_fc.raw"
    (on_air(rng, linear(sent, 10), 10, 25, 1.25) + neighbour).tofile(name)
    status, text = scope("--from", name)
    row = results()[0]
    assert (status, row["mod"]) == (0, "16qam")
    assert float(row["freq_hz"]) == pytest.approx(434.006e6, abs=1)
    assert float(row["baud"]) == pytest.approx(4800, abs=0.5)
    assert "(434.006000 MHz)" in text
    assert "Other signals near" in text
    others_hz = json.loads(Path("out/run.json").read_text())["other_signals_hz"]
    assert others_hz == pytest.approx([-12_000], abs=240)


def test_fsk_has_a_deviation_and_an_eye(scope):
    rng = np.random.default_rng(1)
    on_air(rng, fsk(levels_of(rng, 4, 2000), 10, 0.375), 10, 25).tofile("air.cf32")
    assert scope("--from air.cf32 --sample-rate 48k")[0] == 0
    row = results()[0]
    assert (row["mod"], float(row["deviation_hz"])) == ("4fsk", pytest.approx(1800, rel=0.02))
    assert "Time (symbols)" in Path("out/scope.svg").read_text()


@pytest.mark.parametrize("mod", ["qpsk", "pi4-dqpsk", "16qam"])
def test_one_sample_per_symbol(scope, mod):
    rng = np.random.default_rng(1)
    on_air(rng, symbols_of(rng, mod, 3000), 1, 20, 0.02).tofile("symbols.cf32")
    assert scope("--from symbols.cf32 --sample-rate 1k --baud 1k")[0] == 0
    row = results()[0]
    assert (row["mod"], float(row["carrier_hz"])) == (mod, pytest.approx(20, abs=0.1))
    assert float(row["snr_db"]) == pytest.approx(20, abs=0.5)


def test_a_signal_that_starts_after_the_first_batch(scope, monkeypatch):
    monkeypatch.setattr("gnuradio.linklab.scope.watching._BATCH_SAMPLES", 20_000)
    rng = np.random.default_rng(1)
    sent = symbols_of(rng, "qpsk", 9000)
    on_air(rng, np.pad(linear(sent, 4), (48_000, 0)), 4, 17, 0.3).tofile("air.cf32")
    assert scope("--from air.cf32 --sample-rate 4k")[0] == 0
    assert symbol_errors(results()[1], sent, 4) == 0


def test_a_slow_signal_in_a_wide_band(scope):
    rng = np.random.default_rng(1)
    sent = symbols_of(rng, "bpsk", 400)
    on_air(rng, linear(sent, 1000), 1000, 14, 200.2).tofile("air.cf32")
    assert scope("--from air.cf32 --sample-rate 50k --baud 50 --carrier 10k")[0] == 0
    assert symbol_errors(results()[1], sent, 2) == 0


@pytest.mark.parametrize("count", [1, 100, 30_000])
def test_noise_is_not_recognised_and_gets_its_spectrum(scope, count):
    noise(np.random.default_rng(1), count, 1, 0).astype(np.complex64).tofile("air.cf32")
    status, text = scope("--from air.cf32 --sample-rate 48k")
    assert (status, "not recognised" in text) == (1, True)
    assert sorted(path.name for path in Path("out").iterdir()) == ["scope.png", "scope.svg"]


def test_another_commands_folder_is_left_alone(scope):
    made_signal(2, 10, 0)[1].astype(np.complex64).tofile("air.cf32")
    Path("out").mkdir()
    Path("out/results.csv").write_text("mine")
    status, text = scope("--from air.cf32 --sample-rate 10k --baud 1k")
    assert (status, Path("out/results.csv").read_text()) == (2, "mine")
    assert "not from linklab scope" in text


def test_a_carrier_on_the_air_in_a_sigmf_recording(scope):
    pytest.importorskip("sigmf")
    sent, samples = made_signal(8, 25, -5.3, snr_db=24)
    send("pass", samples, sample_rate_hz=250e3, freq_hz=435e6)
    assert scope("--from pass --mod 8PSK --baud 10k --carrier 434.95M")[0] == 0
    row, symbols = results()
    assert symbol_errors(symbols, sent, 8) == 0
    assert float(row["carrier_hz"]) == pytest.approx(-53_000, abs=5)


@pytest.mark.parametrize("flags", ["--baud 100k --gui", ""])
def test_a_radio_with_and_without_the_window(scope, flags):
    sent, samples = made_signal(4, 10, 0.1, count=6000)
    samples.astype(np.complex64).tofile("air.cf32")
    address = mock_address(play="air.cf32", repeat=True, ppm=50, dc=0.1, timeout_every=5)
    assert scope(f"--freq 434M --duration 0.06 {flags} --from", address)[0] == 0
    row, symbols = results()
    assert (row["mod"], symbol_errors(symbols, sent[:5900], 4)) == ("qpsk", 0)
    assert float(row["carrier_hz"]) == pytest.approx(10_000 - 21_700, abs=50)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--baud 1200", "--from"),
        ("--from x.wav --carrier 1500 --baud 0", "--baud"),
        ("--from x.wav --carrier 1500 --baud 48k", "--baud"),
        ("--from x.wav --baud 1200 --carrier 30k", "--carrier"),
        ("--from x.wav --baud 1200 --carrier -1500", "--carrier"),
        ("--from x.wav --baud 1200 --carrier 1500 --mod 256qam", "bpsk, qpsk, pi4-dqpsk"),
        ("--from x.wav --baud 1200 --carrier 1500 --rolloff 2", "--rolloff"),
        ("--from x.wav --baud 1200 --carrier 1500 --out x.wav", "--out"),
        ("--from y.wav --baud 1200 --carrier 1500", "y.wav does not exist"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(scope, flags, cause):
    soundfile.write("x.wav", np.zeros(100), 48000)
    status, text = scope(flags)
    assert (status, text.count("\n")) == (2, 1)
    assert cause in text
    assert list(Path().iterdir()) == [Path("x.wav")]


def ax25_frames(symbols):
    """How many frames have the right CRC, whether scrambled by G3RUH's polynomial or not."""
    plain = np.diff(symbols.real > 0) ^ True
    count = 0
    for bits in (plain, plain[17:] ^ plain[5:-12] ^ plain[:-17]):
        for stuffed in (bits + ord("0")).astype(np.uint8).tobytes().split(b"01111110"):
            frame = np.frombuffer(stuffed.replace(b"111110", b"11111"), np.uint8) & 1
            if len(frame) >= 136 and len(frame) % 8 == 0:
                count += binascii.crc_hqx(np.packbits(frame).tobytes(), 0xFFFF) == 0x1D0F
    return count


def recording(name):
    if not (RECORDINGS / name).exists():
        pytest.skip(f"{name} is not part of the project; set LINKLAB_RECORDINGS to its folder")
    return str(RECORDINGS / name)


@pytest.mark.parametrize(
    ("name", "flags", "frames_of_gr_satellites"),
    [
        ("itasat1.wav", "--baud 1200 --carrier 1500", 1),
        ("pwsat2.wav", "--baud 1200 --carrier 1500", 4),
        ("entrysat.wav", "--baud 9600 --carrier 12000", 1),
        ("picsat_9k6.wav", "--baud 9600 --carrier 12000", 57),
    ],
)
@pytest.mark.parametrize("told", [True, False])
def test_satellites(scope, name, flags, frames_of_gr_satellites, told):
    assert scope(f"{flags * told} --from", recording(name))[0] == 0
    assert ax25_frames(results()[1]) >= frames_of_gr_satellites


def test_the_sigmf_logo_holds_no_signal(scope):
    pytest.importorskip("sigmf")
    status, text = scope("--baud 1200 --carrier 1500 --from", recording("sigmf_logo.sigmf-meta"))
    assert status == 1
    assert "no signal" in text
