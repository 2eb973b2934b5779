# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole links against exact values, and against long runs of other simulators."""

import csv
from pathlib import Path

import pytest
from gnuradio.linklab.cli._link_options import links_from
from gnuradio.linklab.cli.sweep import command
from links.agreement import assert_agrees

with (Path(__file__).parent / "reference_ber.csv").open() as table:
    ROWS = list(csv.DictReader(table))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["flags"])
def test_reference_row(row):
    options = command.make_context("sweep", row["flags"].split()).params
    (link,) = links_from(options)
    expected, relative_error = float(row["ber"]), float(row["relative_standard_error"])
    unit = "snr" if options["ebn0"] is None else "ebn0"
    ebn0_db = float(options[unit]) - link.offset_db(unit)
    assert_agrees(link, ebn0_db, expected, relative_error)

    theory_ber = link.theory_ber(ebn0_db)
    if relative_error == 0:
        # With pulses the reference is itself an average, whose error is rounded to 4 places.
        assert theory_ber == pytest.approx(expected, rel=4 * 5e-5 if link.span else 1e-5)
    elif theory_ber is not None:
        assert theory_ber == pytest.approx(expected, rel=4.5 * relative_error)
