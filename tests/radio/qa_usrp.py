# SPDX-License-Identifier: GPL-3.0-or-later
"""The calls to gr-uhd, checked against its bindings' own signatures. No device is opened."""

import ast
import re
from types import SimpleNamespace

import pmt
import pytest
from gnuradio import uhd
from gnuradio.linklab.radio.endpoints import RadioSettings, open_sink, open_source
from gnuradio.linklab.support.errors import InputError

NOW_S = 3.0
_BUILT_IN = {"float": (int, float), "int": int, "str": str, "bool": bool, "pmt_base": pmt.pmt_base}


def overloads(method):
    """Of each: the parameters' types, and how many have no default."""
    for listed in re.findall(r"\w+\(self: [\w.]+,? ?(.*)\) -> ", method.__doc__):
        function = ast.parse(f"def f({listed}): pass").body[0]
        names = [ast.unparse(each.annotation).split(".")[-1] for each in function.args.args]
        types = [_BUILT_IN.get(name) or getattr(uhd, name) for name in names]
        yield types, len(types) - len(function.args.defaults)


class StandIn:
    """Takes only the calls that `real_class` takes, and notes them."""

    def __init__(self, real_class, boards, *arguments):
        self._real_class, self._boards = real_class, boards
        self.calls = []
        self._call("__init__", *arguments)

    def __getattr__(self, name):
        return lambda *arguments: self._call(name, *arguments)

    def _call(self, name, *arguments):
        if not any(
            required <= len(arguments) <= len(types) and all(map(isinstance, arguments, types))
            for types, required in overloads(getattr(self._real_class, name))
        ):
            raise TypeError(f"gr-uhd has no {name}{arguments}")
        self.calls.append((name, *arguments))
        if name == "get_gain_range" and arguments[0] > 1:
            raise RuntimeError("LookupError: IndexError: multi_usrp: channel out of range")
        if name == "get_samp_rate":
            return 100e6 / round(100e6 / self.made("set_samp_rate")[-1][0])
        return {
            "get_gain_range": uhd.meta_range_t(0, 76, 1),
            "get_freq_range": uhd.meta_range_t(50e6, 6e9, 1),
            "get_antennas": ["TX/RX", "RX2"],
            "get_num_mboards": self._boards,
            "get_time_now": uhd.time_spec(NOW_S),
        }.get(name)

    def made(self, name):
        return [call[1:] for call in self.calls if call[0] == name]


@pytest.fixture(autouse=True)
def rack(monkeypatch):
    rack = SimpleNamespace(boards=1)
    for name in ("usrp_source", "usrp_sink"):
        real = getattr(uhd, name)
        monkeypatch.setattr(uhd, name, lambda *a, real=real: StandIn(real, rack.boards, *a))
    return rack


def test_the_stand_in_refuses_wrong_calls():
    usrp = open_source("uhd:", RadioSettings(freq_hz=1e9)).block
    with pytest.raises(TypeError):
        usrp.set_antenna(0, "RX2")
    with pytest.raises(TypeError):
        usrp.set_start_time(1.0)
    with pytest.raises(AttributeError):
        usrp.set_sample_rate(1e6)


@pytest.mark.parametrize(("opener", "gain_db"), [(open_source, 38), (open_sink, 0)])
def test_one_channel(opener, gain_db):
    endpoint = opener("uhd:type=b200", RadioSettings(2e6, 434e6, antenna="tx/rx", ppm=10))
    endpoint.arm()
    usrp = endpoint.block
    address, stream = usrp.made("__init__")[0][:2]
    assert (address, stream.cpu_format, list(stream.channels)) == ("type=b200", "fc32", [0])
    assert usrp.made("set_samp_rate") == [(2e6,)]
    assert usrp.made("set_gain") == [(gain_db, 0)]
    assert usrp.made("set_antenna") == [("TX/RX", 0)]
    assert usrp.made("set_center_freq")[0][0].target_freq == pytest.approx(434e6 - 4340, abs=1)
    assert not usrp.made("set_start_time")


@pytest.mark.parametrize(("boards", "reset"), [(1, "set_time_now"), (2, "set_time_unknown_pps")])
@pytest.mark.parametrize("opener", [open_source, open_sink])
def test_two_channels_tune_and_start_together(rack, opener, boards, reset):
    rack.boards = boards
    endpoint = opener("uhd:", RadioSettings(freq_hz=434e6, gain_db=20), 2)
    endpoint.arm()
    usrp = endpoint.block
    assert list(usrp.made("__init__")[0][1].channels) == [0, 1]
    assert usrp.made("set_gain") == [(20, 0), (20, 1)]
    assert [call[0] for call in usrp.calls if not call[0].startswith("get")][-6:] == [
        reset,
        "set_command_time",
        "set_center_freq",
        "set_center_freq",
        "clear_command_time",
        "set_start_time",
    ]
    assert usrp.made("set_start_time")[0][0].get_real_secs() > NOW_S


@pytest.mark.parametrize(
    ("settings", "channels", "cause"),
    [
        (RadioSettings(), 1, "--freq"),
        (RadioSettings(freq_hz=1e6), 1, "use 50M to 6G"),
        (RadioSettings(2.4e6, 434e6), 1, "does not support 2.4M; the nearest is 2.38095238M"),
        (RadioSettings(freq_hz=434e6), 3, r"--tx: uhd: has 2 channel\(s\)"),
    ],
)
def test_what_it_cannot_do_is_explained(settings, channels, cause):
    with pytest.raises(InputError, match=cause):
        open_sink("uhd:", settings, channels)


def test_a_missing_device_is_one_line(monkeypatch):
    def absent(*_arguments):
        raise RuntimeError("LookupError: KeyError: No devices found for ----->\nDevice Address:\n")

    monkeypatch.setattr(uhd, "usrp_source", absent)
    with pytest.raises(InputError, match=r"^from uhd:serial=1: .*No devices found.*lists$"):
        open_source("uhd:serial=1", RadioSettings(freq_hz=434e6))
