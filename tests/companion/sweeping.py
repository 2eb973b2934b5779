# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps a drawn flowgraph in this process."""

from gnuradio.linklab.companion.flowgraph import load_flowgraph
from gnuradio.linklab.sweeps.api import make_plan
from gnuradio.linklab.sweeps.runner import run_plan


def swept(drawing, folder, ebn0_db, min_errors=100, max_bits=1e8):
    flowgraph = load_flowgraph(drawing.save(folder), {})
    plan = make_plan([flowgraph], {"ebn0": ebn0_db}, min_errors, max_bits, seed=1)
    return run_plan(plan, 1, None, None, progress=False)


def assert_near(point, expected, burst_bits=1):
    """Within 4.5 standard errors, for errors that come in events of about this many bits."""
    assert abs(point.ber - expected) < 4.5 * (burst_bits * expected / point.bits) ** 0.5
