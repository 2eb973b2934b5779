# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab scope``"""

import os
import warnings
from typing import Any

import click

from ..radio.endpoints import ADDRESSES, open_source
from ..radio.gui import require_display
from ..support.errors import InputError, RunError
from ..support.files import make_writable_folder, output_folder
from ..support.values import number
from ._radio_options import Quantity, radio_options, radio_settings


@click.command("scope", short_help="Constellation and EVM of someone else's PSK signal.")
@click.option("--from", "address", metavar="SOURCE", help=f"What to read: {ADDRESSES}.")
@click.option(
    "--baud",
    type=Quantity(1e-3, 1e10, "baud|bd", "1200 or 9.6k"),
    metavar="RATE",
    help="Nominal symbols a second. The true rate may be 0.5% off.",
)
@click.option(
    "--carrier",
    "carrier_hz",
    type=Quantity(-1e12, 1e12, "hz", "1500 or -25k"),
    metavar="HZ",
    help="Where the signal is, to within half the baud rate. Default for IQ: 0, the centre.",
)
@click.option("--mod", metavar="NAME", help="bpsk, qpsk, 8psk, or auto (default).")
@click.option("--rolloff", default="0.35", metavar="A", help="Of the matched filter. Default 0.35.")
@radio_options
@click.option(
    "--out",
    default="results/scope",
    metavar="FOLDER",
    help="For symbols.cf32, results.csv and the figure. Default results/scope.",
)
def command(address: str | None, baud: float | None, **options: Any) -> None:
    """Find a BPSK, QPSK or 8PSK signal, and give its constellation, EVM, SNR and symbols.

    It follows drift and bursts, and needs to know nothing of the data. Without a signal it
    draws the spectrum and exits with 1. Ctrl-C stops it and keeps the results.

    \b
    Examples:
      linklab scope --from pass.wav --mod bpsk --baud 1200 --carrier 1500
      linklab scope --from rtlsdr --freq 435.4M --carrier 125k --baud 9600 --gui
    """
    from ..scope.results import check_scope_folder, save
    from ..scope.wanted import Wanted, carrier_in_band_hz, check_baud, order_of
    from ..scope.watching import watch

    if address is None:
        raise InputError(f"--from: it is missing; name {ADDRESSES}")
    if baud is None:
        raise InputError("--baud: it is missing; give the signal's symbol rate, such as 1200")
    order, rolloff = order_of(options["mod"]), number("--rolloff", options["rolloff"], 0, 1)
    if options["gui"]:
        require_display()

    out = output_folder(options["out"])
    new_symbols = out.absolute() / f"symbols-{os.getpid()}.partial.cf32"
    with open_source(address, radio_settings(options)) as source:
        check_baud(source, baud)
        wanted = Wanted(baud, carrier_in_band_hz(source, options["carrier_hz"]), order, rolloff)
        check_scope_folder(out)
        make_writable_folder(out)
        try:
            seen = watch(source, wanted, new_symbols, options["duration_s"], options["gui"])
            paths = save(out, source.name, seen, new_symbols)
        finally:
            if new_symbols.exists() and new_symbols.stat().st_size:
                warnings.warn(f"the symbols so far are in {new_symbols}", stacklevel=1)
            else:
                new_symbols.unlink(missing_ok=True)

    if seen.length_s == 0 and source.live:
        raise RunError(f"no signal: {source.name} gave no samples; check that it is sending")
    if not seen.measurement.total:
        raise RunError(
            f"no signal: {seen.length_s:.3g} s of {source.name} hold no {wanted}; "
            f"check --baud, --carrier and --mod against the spectrum in {paths[0]}"
        )
    click.echo(seen.measurement.summary())
    click.echo(f"Wrote {', '.join(path.name for path in paths)} to {out}")
    if seen.ending == "silent" and not source.waits_for_sender:
        raise RunError(f"{source.name} stopped before the end; check its cable")
