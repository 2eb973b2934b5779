# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab.sweep``."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..links.link import Link
from ..support.errors import InputError
from ..support.files import output_folder
from ..support.processes import MOST_WORKERS, usable_cores
from ..support.values import whole_number
from .levels import MAX_POINTS, parse_levels, tidy_db
from .link_simulation import LinkSimulation
from .plan import Plan
from .results import SweepResult
from .runner import run_plan
from .simulation import Simulation
from .tally import StoppingRule

Levels = str | float | Iterable[float] | None

DEFAULT_LEVELS = "0:2:10"
DEFAULT_MAX_BITS = 100_000_000
DEFAULT_MIN_ERRORS = 100  # about 20% either way
DEFAULT_MIN_WEIGHTED_ERRORS = 10_000  # about 2%; under importance sampling they come cheap


def sweep(
    links: Link | Iterable[Link],
    ebn0_db: Levels = None,
    *,
    esn0_db: Levels = None,
    snr_db: Levels = None,
    min_errors: int | None = None,
    max_bits: float = DEFAULT_MAX_BITS,
    importance: bool = False,
    seed: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> SweepResult:
    """Measure error rates, with each point a flowgraph of the module's blocks.

    >>> result = sweep(Link(mod="qpsk"), [0, 4], max_bits=10_000)
    >>> [point.bits for point in result[0].points]
    [10000, 10000]

    Args:
        links: a curve for each.
        ebn0_db, esn0_db, snr_db: one of them: numbers, or text such as "-4:2:10".
        min_errors: stop a point at this many independent errors; 0 for never. The default is
            100, or 10,000 under importance sampling.
        max_bits: stop a point at this many bits.
        importance: measure all the links by importance sampling.
        seed: the same seed gives the same counts, for any `jobs` or `scheduler`.
        jobs: worker processes; by default one for each core.
        scheduler: the address of a Dask scheduler, to run there.
        out: a folder for the table, the figure and the finished work, which a later call
            goes on from.
        progress: show it on standard error.

    Raises:
        InputError: a ``ValueError``, for a bad argument.
        RunError: if the run failed.
    """
    listed = list(links) if isinstance(links, Iterable) else [links]
    if not listed or not all(isinstance(link, Link) for link in listed):
        raise InputError("links: give a Link, or several")
    distinct = dict.fromkeys(
        replace(link, importance=True) if importance else link for link in listed
    )
    levels = {"ebn0": ebn0_db, "esn0": esn0_db, "snr": snr_db}
    plan = make_plan(
        [LinkSimulation(link) for link in distinct], levels, min_errors, max_bits, seed
    )
    return run_plan(
        plan, checked_jobs(jobs), scheduler, None if out is None else output_folder(out), progress
    )


def checked_jobs(jobs: Any) -> int:
    return len(usable_cores()) if jobs is None else whole_number("--jobs", jobs, 1, MOST_WORKERS)


def make_plan(
    simulations: Sequence[Simulation],
    levels: dict[str, Levels],
    min_errors: Any,
    max_bits: Any,
    seed: Any,
) -> Plan:
    """Checks the values, which may be text. `levels` has those of each unit, or None."""
    given = {unit: values for unit, values in levels.items() if values is not None}
    if len(given) > 1:
        raise InputError(f"--{' and --'.join(given)}: give only one of them")
    unit, values = given.popitem() if given else ("ebn0", DEFAULT_LEVELS)
    levels_db = parse_levels(f"--{unit}", values)
    if len(levels_db) * len(simulations) > MAX_POINTS:
        raise InputError(
            f"--{unit}: {len(levels_db):,} levels on {len(simulations):,} curves are more than "
            f"{MAX_POINTS:,} points; give fewer"
        )
    links = [each.link for each in simulations if isinstance(each, LinkSimulation)]
    if not links and unit != "ebn0":
        raise InputError(f"--{unit}: a flowgraph's level is its parameter ebn0_db; use --ebn0")
    offsets_db = [link.offset_db(unit) for link in links] or [0.0] * len(simulations)
    if min_errors is None:
        weighted = any(link.importance for link in links)
        min_errors = DEFAULT_MIN_WEIGHTED_ERRORS if weighted else DEFAULT_MIN_ERRORS
    return Plan(
        tuple(simulations),
        tuple(tuple(tidy_db(level - offset) for level in levels_db) for offset in offsets_db),
        unit,
        StoppingRule(
            whole_number("--min-errors", min_errors, 0, 10**18),
            whole_number("--max-bits", max_bits, 1, 10**18),
        ),
        whole_number("--seed", seed, 0, 2**64),
    )
