# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of every sweep, whether ``linklab sweep`` or a script runs it."""

from pathlib import Path
from typing import Any

import click

from ..sweeps import api
from ._help import flag

LEVELS, STOPPING, RUNNING = "Noise levels", "When a point stops", "Running"
UNITS = ("ebn0", "esn0", "snr")


def sweep_options(
    levels: str = api.DEFAULT_LEVELS,
    min_errors: int | None = None,
    max_bits: float = api.DEFAULT_MAX_BITS,
    seed: int = 1,
    out: str = "one under results/ for this command",
) -> Any:
    """A decorator. The arguments are the defaults to name; a flag that is not given is None."""
    usual_errors = (
        f"{api.DEFAULT_MIN_ERRORS}, or {api.DEFAULT_MIN_WEIGHTED_ERRORS} with importance sampling"
    )
    flags = [
        (LEVELS, "--ebn0", "DB", f"Eb/N0, as 4 or 0,3,6 or start:step:stop. Default {levels}."),
        (LEVELS, "--esn0", "DB", "Es/N0, in place of Eb/N0."),
        (LEVELS, "--snr", "DB", "Signal over noise power per sample, in place of Eb/N0."),
        (
            STOPPING,
            "--min-errors",
            "N",
            "At this many independent errors; 0 for never. "
            f"Default {usual_errors if min_errors is None else min_errors}.",
        ),
        (STOPPING, "--max-bits", "N", f"Or at this many bits. Default {max_bits:,.0f}."),
        (RUNNING, "--out", "FOLDER", f"The folder for the table and the figure. Default: {out}."),
        (RUNNING, "--seed", "N", f"The same seed gives the same counts. Default {seed}."),
        (RUNNING, "--jobs", "N", "Worker processes. Default: one for each core."),
        (RUNNING, "--scheduler", "ADDRESS", "Run on the workers of this Dask scheduler."),
    ]

    def add(command: Any) -> Any:
        for heading, name, placeholder, text in reversed(flags):
            command = flag(heading, name, metavar=placeholder, help=text)(command)
        return command

    return add


def name_files(out: Path | str) -> None:
    click.echo(f"Wrote results.csv, ber.png, ber.svg and run.json to {out}")
