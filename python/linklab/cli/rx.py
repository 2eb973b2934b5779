# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab rx``: receives the framed test link, and counts its errors."""

import time
from dataclasses import replace
from typing import Any

import click

from ..radio.endpoints import ADDRESSES, Endpoint, open_source
from ..radio.mode import RadioMode
from ..radio.reading import RadioReading
from ..radio.reception import Reception, default_max_cfo_hz, receive
from ..radio.reception_files import check_reception_folder, save_reception
from ..support.errors import InputError, RunError
from ..support.files import output_folder
from ._mode_options import frames_from, mode_from, mode_options
from ._radio_options import Quantity, radio_options, radio_settings


@click.command()
@click.option("--from", "address", metavar="WHERE", help=f"{ADDRESSES}.")
@click.option("--frames", metavar="N", help="Stop after receiving so many.")
@mode_options
@click.option(
    "--max-cfo",
    "max_cfo_hz",
    type=Quantity(0, 1e11, "hz", "60k"),
    metavar="HZ",
    help="How far to search for the carrier, either way. Default: 100 ppm of the frequency, "
    "and at least 60k.",
)
@click.option("--seed", hidden=True, expose_value=False)  # tx's flags may be given as they are
@click.option(
    "--out",
    default="results/rx",
    metavar="FOLDER",
    help="For results.csv, run.json and the figure. Default results/rx.",
)
@radio_options
def command(
    address: str | None, out: str, max_cfo_hz: float | None, gui: bool, **options: Any
) -> None:
    """Receive the frames of linklab tx, and count bit errors and lost frames.

    Give the link flags that tx was given. The receiver can join at any time. It runs to the
    end of a file, or until --frames, --duration or Ctrl-C. Without a frame it says "no lock"
    and exits with 1.

    \b
    Examples:
      linklab rx --from frames.sigmf-data --mod 16qam
      linklab rx --from zmq:tcp://127.0.0.1:5555 --gui
      linklab rx --from rtlsdr --freq 433.92M --gain 30 --duration 10
    """
    if address is None:
        raise InputError(f"--from: not given; name {ADDRESSES}")
    mode = mode_from(options)
    if options["rx"] is None and address.lower().startswith("zmq:"):
        mode = replace(mode, rx=mode.tx)  # no air mixes them: each antenna has its own channel
    frames = frames_from(options["frames"])
    folder = output_folder(out)
    settings = radio_settings(options)

    started = time.monotonic()
    with open_source(address, settings, mode.rx) as source:
        check_reception_folder(folder)
        if max_cfo_hz is None:
            max_cfo_hz = default_max_cfo_hz(source, mode)
        reception = receive(source, mode, max_cfo_hz, frames, options["duration_s"], gui)
        if reception.reading.frames:  # first, so that a failure of the source loses nothing
            _show(reception)
            given = {"from": address, **vars(settings), "max_cfo_hz": max_cfo_hz}
            click.echo(save_reception(folder, reception, given, time.monotonic() - started))
    if not reception.reading.frames:
        raise RunError(f"no lock: {_why_no_lock(reception.reading, mode, source, max_cfo_hz)}")
    if reception.ending == "failed" or (
        reception.ending == "silent" and not source.waits_for_sender
    ):
        raise RunError(f"{source.name} stopped before the end; check its cable")


def _show(reception: Reception) -> None:
    reading = reception.reading
    click.echo(
        f"{reception.mode}: {reading.errors_text}\n"
        f"  bits     {reading.counts.bits:,}, of which {reading.counts.bit_errors:,} wrong\n"
        f"  EVM      {reading.evm_percent:.2f}%\n"
        f"  SNR      {reading.snr_db:.2f} dB per sample: "
        f"Es/N0 {reading.esn0_db:.2f} dB, Eb/N0 {reading.ebn0_db:.2f} dB\n"
        f"  offsets  carrier {round(reading.cfo_hz):+,} Hz, clock {round(reading.clock_ppm):+} ppm"
    )


def _why_no_lock(
    reading: RadioReading, mode: RadioMode, source: Endpoint, max_cfo_hz: float
) -> str:
    if reading.other_mode:
        return f"the frames from {source.name} are not {mode}; they need {reading.other_mode}"
    if not reading.signal_s:
        return f"{source.name} gave no samples; is the sender running?"
    if (channels := source.channels_heard()) not in (0, mode.rx):
        return (
            f"{source.name} carries {channels} channel(s), not {mode.rx}; "
            f"give the --scheme that tx has, and --rx {channels}"
        )
    frame_s = mode.frame_samples / source.sample_rate_hz
    if reading.signal_s < frame_s:
        return f"{reading.signal_s:.3g} s of {source.name} is less than a frame of {frame_s:.3g} s"
    if mode.rx != mode.tx and (source.waits_for_sender or not source.live):
        return f"no frame from {source.name}; if it comes straight from tx, use --rx {mode.tx}"
    return (
        f"no frame in {reading.signal_s:.3g} s of {source.name}; check that tx has the same "
        f"--waveform, --sps and --sample-rate, and is within {max_cfo_hz:,.0f} Hz (--max-cfo)"
    )
