# SPDX-License-Identifier: GPL-3.0-or-later
"""RTL-SDR, HackRF, LimeSDR, Pluto and the others that SoapySDR drives."""

import re
import shutil
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr, soapy
from gnuradio.fft import window
from gnuradio.filter import fir_filter_ccf, firdes, interp_fir_filter_ccf

from ...support.errors import InputError
from ..interface import DEFAULT_SAMPLE_RATE_HZ, Endpoint, RadioSettings
from . import tuning


@dataclass(frozen=True)
class _Habits:
    """What a driver needs, beyond what SoapySDR can say of it."""

    receive_gain_db: float | None = None  # in place of the middle of the range
    narrowest_filter_hz: float = 0  # of a radio that has no digital filter behind it
    tail_samples: int = 1 << 14  # a driver sends only whole buffers


# Its amplifier comes on above 51 dB. Four transfers of 2^17 samples wait on the USB.
_HACKRF = _Habits(receive_gain_db=40, narrowest_filter_hz=1.75e6, tail_samples=6 << 17)
_PACKAGE_NAMES = {"lime": "lms7", "miri": "mirisdr"}  # where it is not the driver's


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
        # Its gain stages show a HackRF behind another driver too, such as "remote".
        is_hackrf = device["driver"] == "hackrf" or {"AMP", "VGA"} <= set(block.list_gains(0))
        habits = _HACKRF if is_hackrf else _Habits()
        factor = _oversampling(name, settings, habits)
        for channel in range(channels):
            _set_gain(block, channel, name, settings, habits, transmit)
            _set_rate(block, channel, name, factor * rate_hz)
            _tune(block, channel, name, freq_hz, settings.ppm)
            if antennas:
                ports = block.list_antennas(channel)
                block.set_antenna(channel, tuning.chosen_antenna(name, antennas[channel], ports))
    return Endpoint(
        name,
        (_whole_sink if transmit else _whole_source)(block, channels, factor),
        rate_hz,
        live=True,
        freq_hz=freq_hz,
        samples_read=None if transmit else lambda: block.nitems_written(0),
        tail_samples=habits.tail_samples // factor if transmit else None,
    )


def _oversampling(name: str, settings: RadioSettings, habits: _Habits) -> int:
    """The default rate is the same on every radio, so that any two ends agree."""
    filter_hz = habits.narrowest_filter_hz
    if settings.sample_rate_hz is None:
        return int(filter_hz // DEFAULT_SAMPLE_RATE_HZ) + 1
    if settings.sample_rate_hz < filter_hz:
        warnings.warn(
            f"--sample-rate: the narrowest filter of {name} is {tuning.with_prefix(filter_hz)}, so "
            "a lower rate has aliases; use a higher one, or leave the flag out",
            stacklevel=1,
        )
    return 1


def _rate_change_taps(factor: int, gain: float) -> list[float]:
    """Flat to 0.4 of the lower rate, and 70 dB down from 0.6."""
    return firdes.low_pass_2(gain, factor, 0.5, 0.2, 80, window.WIN_KAISER, 7)


def _whole_source(source: Any, channels: int, factor: int) -> Any:
    if factor == 1:
        return source
    outputs = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
    whole = gr.hier_block2("soapy_source", gr.io_signature(0, 0, 0), outputs)
    for channel in range(channels):
        decimator = fir_filter_ccf(factor, _rate_change_taps(factor, 1))
        whole.connect((source, channel), decimator, (whole, channel))
    return whole


def _whole_sink(sink: Any, channels: int, factor: int) -> Any:
    if (channels, factor) == (1, 1):
        return sink
    ports = range(channels)
    inputs = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
    whole = gr.hier_block2("soapy_sink", inputs, gr.io_signature(0, 0, 0))
    # gr-soapy takes as much from every input as the first holds, so the first must be last.
    # A block's outputs advance together and in order. Reversed, none is behind the sink's first.
    reverser = blocks.multiply_matrix_cc([[int(i == o) for i in ports] for o in reversed(ports)])
    for channel in ports:
        stages = [interp_fir_filter_ccf(factor, _rate_change_taps(factor, factor))] * (factor > 1)
        whole.connect((whole, channel), *stages, (reverser, channel))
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
            f"its driver{_how_to_install(driver.lower())}"
        )
    return f"cannot open the device ({complaint}); check that it is plugged in and not in use"


def _how_to_install(driver: str) -> str:
    package = f"soapysdr-module-{_PACKAGE_NAMES.get(driver, driver)}"
    if (Path(sys.base_prefix) / "conda-meta").is_dir():
        return f" (conda install -c conda-forge {package})"
    if shutil.which("apt"):
        return f" (sudo apt install {package}; apt search soapysdr-module lists all there are)"
    return ", which is a SoapySDR module"


def _limits(span: Any) -> tuning.Range:
    return span.minimum(), span.maximum()


def _set_gain(
    block: Any, channel: int, name: str, settings: RadioSettings, habits: _Habits, transmit: bool
) -> None:
    if block.has_gain_mode(channel):
        block.set_gain_mode(channel, False)  # a gain that moves would smear the constellation
    gain_db = tuning.chosen_gain_db(
        name, settings, _limits(block.get_gain_range(channel)), transmit
    )
    if transmit or habits.receive_gain_db is None:
        block.set_gain(channel, gain_db)
        return
    block.set_gain(channel, habits.receive_gain_db if settings.gain_db is None else gain_db)
    if "AMP" in block.list_gains(channel) and block.get_gain(channel, "AMP"):
        warnings.warn(
            f"--gain: {gain_db:g} dB turns on the RF amplifier of {name}, which a strong signal "
            "destroys; near a transmitter use less",
            stacklevel=1,
        )


def _set_rate(block: Any, channel: int, name: str, rate_hz: float) -> None:
    ranges = [_limits(span) for span in block.get_sample_rate_range(channel)]
    tuning.check_range("--sample-rate", name, rate_hz, ranges)
    block.set_sample_rate(channel, rate_hz)
    tuning.check_rate(name, rate_hz, block.get_sample_rate(channel))


def _tune(block: Any, channel: int, name: str, freq_hz: float, ppm: float | None) -> None:
    ranges = [_limits(span) for span in block.get_frequency_range(channel)]
    tuning.check_range("--freq", name, freq_hz, ranges)
    if not (ppm and block.has_frequency_correction(channel)):
        block.set_frequency(channel, tuning.corrected_hz(freq_hz, ppm))
        return
    # The driver's correction mends the sample clock too. An RTL-SDR's keeps whole ppm only,
    # and tuning sets it to 0, so it comes last.
    whole_ppm = round(ppm)
    block.set_frequency(channel, tuning.corrected_hz(freq_hz, ppm - whole_ppm))
    block.set_frequency_correction(channel, whole_ppm)
