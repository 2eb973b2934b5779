# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab sweep``: error rate against Eb/N0."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..support.errors import InputError, RunError
from ..support.files import output_folder
from ..sweeps import api
from ..sweeps.chunks import digest
from ..sweeps.link_simulation import LinkSimulation
from ..sweeps.plan import Plan
from ..sweeps.runner import run_plan
from ..sweeps.simulation import Simulation
from ._help import GroupedCommand, flag
from ._link_options import combinations, link_options, links_from, theory_links
from ._sweep_options import RUNNING, UNITS, name_files, sweep_options

_BRACKETED_OR_NOT_A_COMMA = re.compile(r"""(?:"[^"]*"|'[^']*'|\[.*?\]+|\(.*?\)+|\{.*?\}+|[^,])+""")
_FLOWGRAPH = "Your own flowgraph"


@click.command(cls=GroupedCommand, first=["--mod", "--channel", "--code", "--ebn0", "--out"])
@link_options
@sweep_options()
@flag(RUNNING, "--importance", is_flag=True, help="Importance sampling, for very low error rates.")
@flag(
    _FLOWGRAPH,
    "--flowgraph",
    metavar="FILE",
    help="Measure this .grc file. The link flags then name the theory to draw beside it.",
)
@flag(
    _FLOWGRAPH,
    "--set",
    "assignments",
    multiple=True,
    metavar="NAME=VALUE",
    help="A parameter of the flowgraph; a comma list gives several curves.",
)
def command(**options: Any) -> None:
    """Measure error rate against Eb/N0, with theory beside it.

    A comma list gives one curve for each value. Finished work is saved as it arrives, so the
    same command goes on after an interruption. With the same --out, larger limits or more
    points extend a run.

    \b
    Examples:
      linklab sweep --mod bpsk,qpsk,8psk,16qam --ebn0 -4:2:14
      linklab sweep --channel rayleigh --tx 2 --rx 2 --scheme zf,lmmse,ml
      linklab sweep --code conv,nr-ldpc --ebn0 0:0.5:3
      linklab sweep --flowgraph mine.grc --mod qpsk --ebn0 0:2:10
    """
    jobs = api.checked_jobs(options["jobs"])
    simulations = _links(options) if options["flowgraph"] is None else _flowgraphs(options)
    levels = {unit: options[unit] for unit in UNITS}
    max_bits = api.DEFAULT_MAX_BITS if options["max_bits"] is None else options["max_bits"]
    seed = 1 if options["seed"] is None else options["seed"]
    plan = api.make_plan(simulations, levels, options["min_errors"], max_bits, seed)
    if options["flowgraph"] is not None:
        plan = replace(plan, theory=theory_links(options))
    out = _own_folder(plan) if options["out"] is None else output_folder(options["out"])
    result = run_plan(
        plan, jobs, options["scheduler"], out, progress=True, before_drawing=click.echo
    )
    name_files(out)
    for curve in result:
        if not any(point.bits for point in curve.points):
            dead = all(point.lost_bits for point in curve.points)
            raise RunError(
                f"{curve.label}: {'nothing received' if dead else 'no lock'} at any point"
            )


def _links(options: dict[str, Any]) -> list[Simulation]:
    if options["assignments"]:
        raise InputError("--set: sets a flowgraph's parameters, so it needs --flowgraph")
    return [LinkSimulation(link) for link in links_from(options, importance=options["importance"])]


def _flowgraphs(options: dict[str, Any]) -> list[Simulation]:
    from ..companion.flowgraph import load_flowgraph

    if options["importance"]:
        raise InputError("--importance: in a flowgraph, use the block Importance Channel for that")
    lists: dict[str, list[str]] = {}
    for assignment in options["assignments"]:
        name, _, text = (part.strip() for part in assignment.partition("="))
        values = [value.strip() for value in _BRACKETED_OR_NOT_A_COMMA.findall(text)]
        if not name or not values or not all(values):
            raise InputError(f"--set: {assignment!r} sets nothing; write NAME=VALUE or NAME=A,B")
        if name in lists:
            raise InputError(f"--set: {name} is set twice; for several curves write {name}=A,B")
        lists[name] = list(dict.fromkeys(values))
    return [load_flowgraph(options["flowgraph"], settings) for settings in combinations(lists)]


def _own_folder(plan: Plan) -> Path:
    """One that the same command finds again, and that no other uses."""
    description = plan.description()
    del description["versions"]
    first = description["links"][0]
    name = Path(first["flowgraph"]).stem if "flowgraph" in first else first["mod"]
    return Path("results", f"{name}-{digest(description)[:8]}")
