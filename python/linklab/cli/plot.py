# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab plot``: saved results and users' own tables in one figure."""

import io
import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..support.errors import InputError
from ..support.files import make_writable_folder, output_folder, write_atomically
from ..sweeps.levels import AXIS_LABELS
from ..tables.comparison import Comparison, table_name
from ..tables.curves import TableCurve, read_curves
from ..tables.writing import csv_text
from ._link_options import link_options, theory_links

_MOST_ROWS_SHOWN = 200


@click.command()
@click.argument(
    "files", nargs=-1, metavar="FILE...", type=click.Path(path_type=Path, readable=False)
)
@click.option(
    "--label",
    "labels",
    multiple=True,
    metavar="TEXT",
    help="A name for each FILE, in their order. Default: the file's own.",
)
@click.option("--title", default="", metavar="TEXT", help="Above the figure.")
@click.option("--encoding", metavar="NAME", help="The code page of a table that is not Unicode.")
@click.option("--sheet", metavar="NAME", help="One sheet of a workbook. Default: all with a table.")
@click.option(
    "--out",
    default="results/plot",
    metavar="FOLDER",
    help="For plot.png, plot.svg and plot.csv. Default results/plot.",
)
@link_options
def command(
    files: tuple[Path, ...],
    labels: tuple[str, ...],
    title: str,
    encoding: str | None,
    sheet: str | None,
    out: str,
    **options: Any,
) -> None:
    """Draw saved results and your own measurements together.

    A FILE is a results folder, or a table of Eb/N0 and BER or FER, as text, .xlsx or MATLAB's
    .mat. Results bring their own theory. The link flags, from --mod on, add the exact theory of
    that link; a comma list adds several.

    \b
    Examples:
      linklab plot results/awgn results/rayleigh
      linklab plot bench.csv --mod qpsk --channel rayleigh --rx 2
    """
    if not files:
        raise InputError("FILE: none given; name a results folder or a table of Eb/N0 and BER")
    if labels and len(labels) != len(files):
        raise InputError(f"--label: {len(labels)} for {len(files)} files; give one for each file")
    links = theory_links(options)
    tables = [read_curves(path, encoding, sheet) for path in files]
    if labels:
        tables = [_relabelled(*pair) for pair in zip(tables, labels, strict=True)]
    elif len(tables) > 1:
        tables = list(map(_with_folder_name, tables))
    comparison = Comparison([(table_name(curves[0].path), curves) for curves in tables], links)
    folder = output_folder(out)
    make_writable_folder(folder)
    _check_nothing_is_lost(folder / "plot.csv", [curves[0].path for curves in tables])
    _save(comparison, title, folder)


def _shortened(label: str) -> str:
    return label if len(label) <= 50 else f"{label[:30]}...{label[-17:]}"


def _relabelled(curves: list[TableCurve], label: str) -> list[TableCurve]:
    if len({curve.label for curve in curves}) == 1:
        return [replace(curve, label=label) for curve in curves]
    return [replace(c, label=f"{label}: {c.label}" if c.label else label) for c in curves]


def _with_folder_name(curves: list[TableCurve]) -> list[TableCurve]:
    """A sweep's labels, such as "2 rx", only tell its own curves apart."""
    if curves[0].path.name != "results.csv":
        return curves
    name = table_name(curves[0].path)
    return [replace(c, label=f"{name}: {c.label}") if c.label else c for c in curves]


def _check_nothing_is_lost(table: Path, inputs: list[Path]) -> None:
    if table.is_file():
        with table.open("rb") as file:
            header = file.readline(200).rstrip().removesuffix(b",fer,fer_low,fer_high")
        ours = header.startswith(b"curve,") and header.endswith(
            b"_db,ber,ber_low,ber_high,theory_ber"
        )
        if not ours or any(map(table.samefile, inputs)):
            raise InputError(f"--out: your table {table} would be overwritten; name another folder")


def _save(comparison: Comparison, title: str, folder: Path) -> None:
    from ..report.ber_figure import ber_figure, save_figure
    from ..report.style import printable

    header = comparison.header()
    rows = [[printable(label), *numbers] for label, *numbers in comparison.rows()]
    figure = ber_figure(comparison.series(), title, AXIS_LABELS[comparison.unit])
    verb = "Replaced" if (folder / "plot.png").exists() else "Wrote"
    paths = [*save_figure(figure, folder, "plot"), folder / "plot.csv"]
    write_atomically(paths[-1], csv_text([dict(zip(header, row, strict=True)) for row in rows]))
    _show(header, rows)
    click.echo(f"{verb} {', '.join(map(str, paths))}")


def _show(header: list[str], rows: list[list[Any]]) -> None:
    """The points as they were read, so that a misreading cannot go unseen."""
    lines = [header] + [
        [_shortened(label), f"{level_db:g}", *("-" if math.isnan(x) else f"{x:.3e}" for x in rates)]
        for label, level_db, *rates in rows[:_MOST_ROWS_SHOWN]
    ]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a label may be beyond the terminal's letters
    width = max(len(label) for label, *_ in lines)
    for label, *cells in lines:
        click.echo(label.ljust(width) + "".join(cell.rjust(12) for cell in cells))
    if len(rows) > _MOST_ROWS_SHOWN:
        click.echo(f"and {len(rows) - _MOST_ROWS_SHOWN:,} more rows")
