# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs experiments side by side, and gathers their folders into the report."""

import multiprocessing
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing.queues import SimpleQueue
from pathlib import Path

from ..companion.examples import list_examples
from ..report import page
from ..support.errors import InputError, RunError
from ..support.files import make_writable_folder, write_atomically
from ..support.processes import become_worker, own_cores, worker_context
from .catalogue import EXPERIMENTS, FAMILIES
from .folder import ADVICE, Record, move_into_place, read_record, replaceable_files, write_folder
from .lab import Experiment

REPORT = "report.html"


@dataclass(frozen=True)
class Outcome:
    id: str
    seconds: float
    record: Record | None
    failure: str = ""  # why there is no record

    @property
    def passed(self) -> bool:
        return self.record is not None and self.record["passed"]

    def verdict(self) -> list[str]:
        """A line for the experiment, and one for each expectation that it missed."""
        if self.record is None:
            return [f"FAILED: {self.failure}"]
        checks = self.record["checks"]
        missed = [
            "       {what}: measured {measured}, allowed {allowed}".format(**check)
            for check in checks
            if not check["passed"]
        ]
        if missed:
            return [f"MISSED {len(missed)} of {len(checks)} expectations", *missed]
        return [f"met all {len(checks)} expectations"]


def reproduce(
    experiments: Sequence[Experiment], out: Path, seed: int, jobs: int
) -> Generator[Outcome, None, None]:
    """Write a folder for each experiment and give its outcome as it ends; then the report."""
    make_writable_folder(out)
    _refuse_foreign_report(out / REPORT)
    for experiment in experiments:
        if replaceable_files(out / experiment.id, seed) or (out / experiment.id).is_dir():
            make_writable_folder(out / experiment.id)
    failures = {}
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=out) as name:
        for outcome in _run_all([each.id for each in experiments], Path(name), seed, jobs):
            if outcome.record is None:
                failures[outcome.id] = outcome.failure
            else:
                move_into_place(Path(name) / outcome.id, out / outcome.id, seed)
            yield outcome
    _write_report(out, failures)


def _run_one(name: str, scratch: Path, seed: int, jobs: int) -> Outcome:
    start, experiment = time.perf_counter(), EXPERIMENTS[name]
    try:
        record = write_folder(scratch / name, experiment, seed, experiment.run(seed, jobs))
    except (RunError, OSError) as error:
        return Outcome(name, time.perf_counter() - start, None, str(error))
    return Outcome(name, time.perf_counter() - start, record)


def _take_a_core(cores: SimpleQueue) -> None:
    become_worker(cores.get())


def _run_all(names: list[str], scratch: Path, seed: int, jobs: int) -> Iterator[Outcome]:
    """Whole experiments run in parallel, since drawing takes as long as measuring."""
    workers = min(jobs, len(names))
    if workers == 1:
        yield from (_run_one(name, scratch, seed, jobs) for name in names)
        return
    others = set(multiprocessing.active_children())
    context = worker_context()
    cores = context.SimpleQueue()
    for core in own_cores(workers):
        cores.put(core)
    pool = ProcessPoolExecutor(workers, context, _take_a_core, (cores,))
    try:
        # The catalogue ends with the longest experiments, which must not start last.
        runs = [pool.submit(_run_one, name, scratch, seed, jobs // workers) for name in names[::-1]]
        for run in as_completed(runs):
            yield run.result()
    except BrokenProcessPool:
        raise RunError("a worker was killed, perhaps for lack of memory; try --jobs 1") from None
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _refuse_foreign_report(path: Path) -> None:
    if path.exists() and not (path.is_file() and page.is_untouched(path.read_bytes())):
        raise InputError(f"--out: {path} was edited, or not written by linklab; {ADVICE}")


def _write_report(out: Path, failures: dict[str, str]) -> None:
    """The page covers every experiment in `out`, so a short run does not shorten it."""
    flowgraphs = {example.name for example in list_examples()}
    sections = []
    for family, experiments in FAMILIES.items():
        for each in experiments:
            record = None if each.id in failures else read_record(out / each.id)
            if record is None and each.id not in failures:
                continue
            sections.append(
                page.Section(
                    id=each.id,
                    family=family,
                    title=each.title,
                    summary=each.summary,
                    flowgraph=each.id if each.id in flowgraphs else None,
                    folder=out / each.id,
                    record=record,
                    failure=failures.get(each.id, ""),
                )
            )
    _refuse_foreign_report(out / REPORT)
    write_atomically(out / REPORT, page.render(sections))
