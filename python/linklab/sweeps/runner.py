# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries out a plan: opens its folder and its workers, and closes them however it ends."""

import contextlib
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from ..support.errors import RunError, as_the_caller_spells
from .curves import sweep_result
from .dispatch import Dispatcher, Workers
from .local_workers import LocalWorkers
from .plan import Plan
from .progress import ProgressDisplay
from .recheck import recheck_old_chunks
from .results import SweepResult
from .settling import settling_warnings
from .store import ResultFolder
from .tally import Tally

_TABLE_PERIOD_S = 10  # results.csv is for reading meanwhile; the journal is what is resumed


class _Run:
    def __init__(self, plan: Plan, folder: ResultFolder | None) -> None:
        self._plan, self._folder = plan, folder
        self._by_simulation = [
            [Tally(simulation, level_db, plan.seed, plan.rule) for level_db in levels_db]
            for simulation, levels_db in zip(plan.simulations, plan.ebn0_db, strict=True)
        ]
        self.tallies = [tally for own in self._by_simulation for tally in own]
        self._warned: set[str] = set()
        self._checked_at = self._saved_at = time.monotonic()
        self.display: ProgressDisplay | None = None

    def result(self) -> SweepResult:
        return sweep_result(self._plan, self._by_simulation)

    def tick(self) -> None:
        if self.display:
            self.display.refresh()
        if self._folder and not any(tally.has_more_chunks for tally in self.tallies):
            self._folder.prepare_to_draw()  # nothing is left to hand out, so the time is free
        now = time.monotonic()
        if now > self._checked_at + 1:
            self.warn()
            self._checked_at = now
        if now > self._saved_at + _TABLE_PERIOD_S:
            self.save_table()
            self._saved_at = time.monotonic()

    def warn(self) -> None:
        for warning in (warning for tally in self.tallies for warning in tally.warnings):
            if warning not in self._warned:
                self._warned.add(warning)
                warnings.warn(as_the_caller_spells(warning), stacklevel=1)

    def save_table(self) -> None:
        if self._folder:
            self._folder.save_table(self.result())


def _open_workers(jobs: int, scheduler: str | None) -> Workers:
    if scheduler is None:
        return LocalWorkers(jobs)
    from .cluster_workers import ClusterWorkers

    return ClusterWorkers(scheduler)


def run_plan(
    plan: Plan,
    jobs: int,
    scheduler: str | None,
    out: Path | None,
    progress: bool,
    before_drawing: Callable[[SweepResult], None] = lambda _: None,
) -> SweepResult:
    with contextlib.ExitStack() as opened:
        workers = opened.enter_context(contextlib.closing(_open_workers(jobs, scheduler)))
        folder = opened.enter_context(contextlib.closing(ResultFolder(out, plan))) if out else None
        run = _Run(folder.plan if folder else plan, folder)
        if folder:
            recheck_old_chunks(run.tallies, folder.journal, workers)
        dispatcher = Dispatcher(run.tallies, folder.journal if folder else None)
        if progress and folder and folder.journal.recalled:
            print(f"Going on from the work saved in {out}", file=sys.stderr)
        if progress:
            run.display = opened.enter_context(contextlib.closing(ProgressDisplay(run.tallies)))
        try:
            dispatcher.run(workers, run.tick)
        except (KeyboardInterrupt, RunError):
            with contextlib.suppress(RunError):  # the first failure is the one to tell of
                run.save_table()
            raise
        finally:
            workers.close()
        run.warn()
        result = run.result()
        for warning in settling_warnings(result):
            warnings.warn(warning, stacklevel=1)
        if run.display:
            run.display.close()
        try:
            before_drawing(result)
        finally:  # even if nobody reads what it prints
            if folder:
                folder.save_all(result)
        return result
