# SPDX-License-Identifier: GPL-3.0-or-later
"""RTL-SDR, HackRF, LimeSDR, Pluto and the others that SoapySDR drives."""

import re
from typing import Any

from gnuradio import blocks, gr, soapy

from ...support.errors import InputError
from ..interface import DEFAULT_SAMPLE_RATE_HZ, Endpoint, RadioSettings
from . import tuning


def open_source(name: str, arguments: str, settings: RadioSettings, channels: int) -> Endpoint:
    return _open(name, _with_driver("--from", arguments), settings, channels, transmit=False)


def open_sink(name: str, arguments: str, settings: RadioSettings, channels: int) -> Endpoint:
    device = _with_driver("--to", arguments)
    if device["driver"] == "rtlsdr":
        raise InputError(
            f"--to {name}: an RTL-SDR can only receive; transmit to uhd:ARGS, "
            "another soapy:ARGS, zmq:ADDRESS or a file"
        )
    return _open(name, device, settings, channels, transmit=True)


def _with_driver(flag: str, arguments: str) -> dict[str, str]:
    """The device arguments. Without a driver, SoapySDR would try them all, the network's too."""
    pairs = [pair.strip() for pair in arguments.split(",") if pair.strip()]
    if pairs and "=" not in pairs[0]:
        pairs[0] = f"driver={pairs[0]}"
    device = {key.strip(): value.strip() for key, _, value in (p.partition("=") for p in pairs)}
    if not device.get("driver") or not all(device.values()):
        raise InputError(
            f"{flag}: SoapySDR takes KEY=VALUE pairs that name a driver, not {arguments!r}; "
            "write soapy:driver=hackrf or rtlsdr:serial=00000001"
        )
    return device


def _open(
    name: str, device: dict[str, str], settings: RadioSettings, channels: int, transmit: bool
) -> Endpoint:
    flag = "--to" if transmit else "--from"
    freq_hz = tuning.required_freq_hz(name, settings)
    rate_hz = settings.sample_rate_hz or DEFAULT_SAMPLE_RATE_HZ
    antennas = settings.antennas(channels)
    arguments = ",".join(f"{key}={value}" for key, value in device.items())
    try:
        make = soapy.sink if transmit else soapy.source
        block = make(arguments, "fc32", channels, "", "", [""], [""])
    except (RuntimeError, ValueError) as error:
        cause = _why_not_opened(tuning.one_line(error), device["driver"], channels, transmit)
        raise InputError(f"{flag} {name}: {cause}") from None

    with tuning.blaming(flag, name):
        for channel in range(channels):
            _set_gain(block, channel, name, settings, transmit)
            _set_rate(block, channel, name, rate_hz)
            _tune(block, channel, name, freq_hz, settings.ppm)
            if antennas:
                ports = block.list_antennas(channel)
                block.set_antenna(channel, tuning.chosen_antenna(name, antennas[channel], ports))
    if transmit and channels > 1:
        return Endpoint(name, _in_step(block, channels), rate_hz, live=True, freq_hz=freq_hz)
    samples_read = None if transmit else lambda: block.nitems_written(0)
    return Endpoint(name, block, rate_hz, live=True, freq_hz=freq_hz, samples_read=samples_read)


def _in_step(sink: Any, channels: int) -> Any:
    """gr-soapy takes as much from every input as the first holds, so the first must be last.

    A block's outputs advance together and in order. Reversed, none is behind the sink's first.
    """
    ports = range(channels)
    reverser = blocks.multiply_matrix_cc([[int(i == o) for i in ports] for o in reversed(ports)])
    inputs = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
    whole = gr.hier_block2("soapy_sink", inputs, gr.io_signature(0, 0, 0))
    for channel in ports:
        whole.connect((whole, channel), (reverser, channel))
        whole.connect((reverser, channels - 1 - channel), (sink, channel))
    return whole


def _why_not_opened(complaint: str, driver: str, channels: int, transmit: bool) -> str:
    if counted := re.search(r"Only\s+(\d+) channels", complaint):
        if counted[1] == "0":
            return f"this radio can only {'receive' if transmit else 'transmit'}; name another"
        return f"this radio has {counted[1]} channel(s), not {channels}; use fewer antennas"
    if "no match" in complaint:
        return (
            f"no such device, or no SoapySDR driver {driver!r}; plug the radio in, and install "
            f"its driver (on Debian, soapysdr-module-{driver.lower()})"
        )
    return f"cannot open the device ({complaint}); check that it is plugged in and not in use"


def _limits(span: Any) -> tuning.Range:
    return span.minimum(), span.maximum()


def _set_gain(block: Any, channel: int, name: str, settings: RadioSettings, transmit: bool) -> None:
    if block.has_gain_mode(channel):
        block.set_gain_mode(channel, False)  # a gain that moves would smear the constellation
    limits = _limits(block.get_gain_range(channel))
    block.set_gain(channel, tuning.chosen_gain_db(name, settings, limits, transmit))


def _set_rate(block: Any, channel: int, name: str, rate_hz: float) -> None:
    ranges = [_limits(span) for span in block.get_sample_rate_range(channel)]
    tuning.check_range("--sample-rate", name, rate_hz, ranges)
    block.set_sample_rate(channel, rate_hz)
    tuning.check_rate(name, rate_hz, block.get_sample_rate(channel))


def _tune(block: Any, channel: int, name: str, freq_hz: float, ppm: float | None) -> None:
    ranges = [_limits(span) for span in block.get_frequency_range(channel)]
    tuning.check_range("--freq", name, freq_hz, ranges)
    if ppm and block.has_frequency_correction(channel):
        block.set_frequency_correction(channel, ppm)  # it mends the sample clock too
        ppm = None
    block.set_frequency(channel, tuning.corrected_hz(freq_hz, ppm))
