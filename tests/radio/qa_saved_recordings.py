# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as receiver programs, NumPy and MATLAB save them."""

import contextlib
import struct
import warnings

import numpy as np
import pytest
import soundfile
from gnuradio.linklab.radio.recordings.format_guess import likely_format
from gnuradio.linklab.radio.recordings.wav import read_wav
from gnuradio.linklab.support.errors import InputError, RunError
from radio.streaming import receive
from scipy.io import savemat

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAIRS = np.array([[-1, -0.5], [0, 0.25], [0.5, -0.75], [0.125, 0.875], [0.25, 0], [-0.5, 0.5]])
IQ = PAIRS @ [1, 1j]
PCM = (PAIRS * 32768).astype("<i2").tobytes()


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body


def wav(before=b"", after=b"", size=None, kind=b"RIFF"):
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 48000, 192000, 4, 16))
    stated = struct.pack("<I", len(PCM) if size is None else size)
    return kind + bytes(4) + b"WAVE" + before + form + b"data" + stated + PCM + after


def auxi(freq_hz):
    return chunk(b"auxi", bytes(32) + struct.pack("<II", freq_hz, 66_666_667) + bytes(124))


def test_a_gqrx_name_gives_all_and_flags_come_first(tmp_path, capsys):
    path = tmp_path / "gqrx_20260101_120000_434000000_48000_fc.raw"
    IQ.astype("<c8").tofile(path)
    samples, source = receive(path)
    assert (list(samples[0]), source.sample_rate_hz, source.freq_hz) == (list(IQ), 48e3, 434e6)
    assert (
        "cf32, sample rate 48 kHz, centre frequency 434 MHz from its GQRX"
        in capsys.readouterr().err
    )
    assert receive(path, freq_hz=1e8)[1].freq_hz == 1e8
    assert "centre" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "content", "freq_hz"),
    [
        ("SDRSharp_20260101_120000Z_433920000Hz_IQ.wav", wav(), 433.92e6),
        ("SDRSharp_20150804_205139Z_101100kHz_IQ (copy).wav", wav(), 101.1e6),
        ("12-00-00_433920000Hz.wav", wav(), 433.92e6),
        ("baseband_137100000Hz_12-00-00_01-01-2026.wav", wav(), 137.1e6),
        ("HDSDR_20260101_120000Z_7100kHz_RF.wav", wav(), 7.1e6),
        ("HDSDR_20260101_120000Z_7100kHz_RF.wav", wav(auxi(7_100_250)), 7_100_250),
        ("HDSDR_20260101_120000Z_5760000kHz_RF.wav", wav(auxi(5_760_000_000 % 2**32)), 5.76e9),
        ("x.wav", wav(after=auxi(145_000_000)), 145e6),
        ("x.wav", wav(chunk(b"auxi", '<?xml?><a RadioCenterFreq="7000"/>'.encode("utf-16"))), 7e3),
        ("tone_1000Hz.wav", wav(), None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_centre_of_a_wav_file(tmp_path, name, content, freq_hz):
    (tmp_path / name).write_bytes(content)
    samples, source = receive(tmp_path / name)
    assert (list(samples[0]), source.sample_rate_hz, source.freq_hz) == (list(IQ), 48e3, freq_hz)


@pytest.mark.parametrize(
    "name", ["gqrx_20260101_120000_434000000.wav", "audio_7100000Hz_12-00-00_01-01-2026.wav"]
)
def test_a_programs_stereo_audio_is_not_iq(tmp_path, name):
    (tmp_path / name).write_bytes(wav())
    samples, source = receive(tmp_path / name)
    assert (list(samples[0]), source.freq_hz) == (list(PAIRS.mean(axis=1)), None)


@pytest.mark.parametrize("stated", [0, 8])
def test_rf64_with_stale_sizes(tmp_path, stated):
    sizes = chunk(b"ds64", struct.pack("<QQQI", stated, stated, stated // 4, 0))
    (tmp_path / "x.wav").write_bytes(wav(sizes, size=2**32 - 1, kind=b"RF64"))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*too few samples")
        assert list(receive(tmp_path / "x.wav")[0][0]) == list(IQ)


@pytest.mark.parametrize(
    ("stated", "trailer"),
    [(24, b""), (24, auxi(1)), (2**32 - 1, b"")],
    ids=["wrapped", "trailer", "unknown"],
)
def test_riff_past_4_gib(tmp_path, stated, trailer):
    with (tmp_path / "x.wav").open("wb") as file:  # sparse
        file.write(wav(size=stated))
        file.seek(2**32 - len(PCM), 1)
        file.write(PCM + trailer)
    with pytest.warns(UserWarning, match="too few samples"):
        assert read_wav(tmp_path / "x.wav", False).samples == 2**30 + len(IQ)


@pytest.mark.skipif("MP3" not in soundfile.available_formats(), reason="libsndfile is too old")
@pytest.mark.parametrize("channels", [1, 2])
def test_mp3_is_audio_without_a_break_between_chunks(tmp_path, channels):
    tone = 0.5 * np.sin(0.2 * np.arange(300_000))
    soundfile.write(tmp_path / "x.mp3", np.column_stack([tone] * channels), 48000)
    samples, source = receive(tmp_path / "x.mp3")
    assert source.real_samples
    assert np.abs(samples[0][: len(tone)] - tone)[3000:-3000].max() < 0.05


@pytest.mark.parametrize(
    "array",
    [IQ, IQ.astype(">c8")[None], PAIRS, PAIRS.T.copy(), (PAIRS * 32768).astype("i2")],
    ids=lambda array: f"{array.dtype}{array.shape}",
)
def test_arrays(tmp_path, array):
    np.save(tmp_path / "x.npy", array)
    assert list(receive(tmp_path / "x.npy", sample_rate_hz=1e3)[0][0]) == list(IQ)
    savemat(tmp_path / "x.mat", {"rx": array, "Fs": 2000, "t": np.arange(12.0), "note": "hello"})
    samples, source = receive(tmp_path / "x.mat")
    assert (list(samples[0]), source.sample_rate_hz) == (list(IQ), 2000)


@pytest.mark.parametrize(
    "variables",
    [
        {"Q": IQ.imag, "I": IQ.real, "sample_rate": 2e3, "fc": 1e9},
        {"capture": {"data": IQ, "SampleRate": 2e3, "CenterFrequency": 1e9}},
        {"Y": IQ, "XDelta": 5e-4, "InputCenter": 1e9},
    ],
)
def test_matlab_variables_by_name(tmp_path, variables, capsys):
    savemat(tmp_path / "x.mat", variables)
    samples, source = receive(tmp_path / "x.mat")
    assert (list(samples[0]), source.sample_rate_hz, source.freq_hz) == (list(IQ), 2e3, 1e9)
    assert "sample rate 2 kHz from its variable" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("array", "cause"),
    [(np.array([{}]), "no array of numbers"), (np.ones((9, 9)), "shape"), (np.ones(0), "empty")],
)
def test_arrays_that_are_no_samples(tmp_path, array, cause):
    np.save(tmp_path / "x.npy", array)
    with pytest.raises(InputError, match=cause):
        receive(tmp_path / "x.npy", sample_rate_hz=1e3)


def stored(values, name):
    if name in ("cf32", "cf64"):
        return values.astype(f"<f{int(name[2:]) // 8}")
    scale, zero, dtype = {
        "cs16": (2**15, 0, "<i2"),
        "cs8": (128, 0, "i1"),
        "cu8": (128, 127.5, "u1"),
    }[name]
    return (
        np.rint(values * scale + zero).clip(np.iinfo(dtype).min, np.iinfo(dtype).max).astype(dtype)
    )


@pytest.mark.parametrize("name", ["cf32", "cf64", "cs16", "cs8", "cu8"])
def test_a_format_is_told_at_usual_levels_and_never_mistaken(tmp_path, name):
    rng = np.random.default_rng(1)
    hiss = rng.normal(size=20_000)
    circle = np.exp(1j * rng.uniform(0, 7, 10_000)).view(float)
    on_one_axis = np.sign(hiss) * np.tile([1, 0], 10_000) + 0.02 * rng.normal(size=20_000)
    for level in (0.0003, 0.002, 0.01, 0.05, 0.3, 0.7, 0.98, 3):
        for values in (hiss, circle, on_one_axis):
            stored(level * values, name).tofile(tmp_path / "x")
            is_usual = 0.01 <= level <= 0.3 and values is not on_one_axis
            assert likely_format(tmp_path / "x") in ([name] if is_usual else [name, None]), level


def test_signed_bytes_read_as_unsigned_are_warned_of(tmp_path):
    stored(np.random.default_rng(1).normal(0, 0.2, 8000), "cs8").tofile(tmp_path / "x.iq")
    with pytest.warns(UserWarning, match="look like signed bytes; try --format cs8"):
        receive(tmp_path / "x.iq", raw_format="cu8", sample_rate_hz=1e6)
    with pytest.raises(InputError, match="look like cs8"):
        receive(tmp_path / "x.iq", sample_rate_hz=1e6)


def test_a_damaged_header_gives_samples_or_a_message(tmp_path):
    rng = np.random.default_rng(1)
    np.save(tmp_path / "x.npy", IQ)
    (tmp_path / "x.wav").write_bytes(wav(chunk(b"ds64", bytes(28)), auxi(1)))
    for path in (tmp_path / "x.npy", tmp_path / "x.wav"):
        whole = path.read_bytes()
        for place, byte in rng.integers([80, 256], size=(40, 2)):
            for damaged in (whole[:place], whole[:place] + bytes([byte]) + whole[place + 1 :]):
                path.write_bytes(damaged)
                with contextlib.suppress(InputError, RunError), warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    assert np.isfinite(receive(path, sample_rate_hz=48000)[0]).all()


@pytest.mark.parametrize(
    ("sides", "is_audio"),
    [(PAIRS[:, [0, 0]], True), (0.5 + 0.01 * PAIRS, False), (np.full((6, 2), 0.5), False)],
)
def test_a_stereo_wav_is_audio_only_if_one_signal_is_on_both_sides(sides, is_audio, tmp_path):
    soundfile.write(tmp_path / "a.wav", sides, 48000)
    assert read_wav(tmp_path / "a.wav", False).real_samples == is_audio
