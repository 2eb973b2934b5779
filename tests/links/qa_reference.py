# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole links against exact values, and against long runs of other simulators."""

import csv
import math
from pathlib import Path

import pytest
from gnuradio.linklab.cli._link_options import links_from
from gnuradio.linklab.cli.sweep import command
from links.agreement import assert_agrees, measure

with (Path(__file__).parent / "reference_ber.csv").open() as table:
    ROWS = list(csv.DictReader(table))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["flags"])
def test_reference_row(row):
    options = command.make_context("sweep", row["flags"].split()).params
    (link,) = links_from(options)
    expected, relative_error = float(row["ber"]), float(row["relative_standard_error"])
    bits = 1_000_000 if link.pilots > 100 else max(4_000_000, math.ceil(2000 / expected))
    point = measure(link, bits, ebn0_db=options["ebn0"], snr_db=options["snr"])

    assert_agrees(point, expected, expected * relative_error)
    if relative_error == 0:
        # With pulses the reference is itself an average, whose error is rounded to 4 places.
        assert point.theory_ber == pytest.approx(expected, rel=4 * 5e-5 if link.span else 1e-5)
    elif point.theory_ber is not None:
        assert point.theory_ber == pytest.approx(expected, rel=4.5 * relative_error)
