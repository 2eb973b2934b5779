# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's result folder. It takes the same run again, or a larger one, and no other."""

import json
import math
from dataclasses import asdict, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from ..support.errors import InputError
from ..support.files import make_writable_folder, write_atomically
from ..support.locks import FileLock
from ..support.records import FORMAT
from ..support.values import flag_of
from ..tables.writing import csv_text
from .chunks import identity
from .journal import Journal
from .plan import Plan
from .results import SweepResult

_OUTPUTS = ("results.csv", "ber.png", "ber.svg", "chunks.log")


class ResultFolder:
    """Locked from its opening to close(). `plan` includes the points that it held before."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self._finished: dict[str, int] | None = None  # the limits of the last run that ended
        make_writable_folder(path)
        self._lock = self._locked()
        try:
            self.plan = self._joined_with_earlier(plan)
            self._describe(complete=False)
            self.journal = Journal(path / "chunks.log")
        except BaseException:
            self._lock.release()
            raise

    def save_table(self, result: SweepResult) -> None:
        if rows := result.rows():
            write_atomically(self.path / "results.csv", csv_text(rows))

    def prepare_to_draw(self) -> ModuleType:
        """Loads Matplotlib, which takes as long as a small sweep."""
        return import_module("..report.ber_figure", __package__)

    def save_all(self, result: SweepResult) -> None:
        self.save_table(result)
        self.prepare_to_draw().save_figure(result.figure(), self.path, "ber")
        self._describe(complete=True)

    def close(self) -> None:
        self.journal.close()
        self._lock.release()

    def _locked(self) -> FileLock:
        try:
            return FileLock(self.path / ".lock")
        except BlockingIOError:
            raise InputError(
                f"--out: another run is writing to {self.path}; wait for it, or name another folder"
            ) from None
        except OSError as error:
            self._refuse(f"cannot be locked ({error.strerror})")

    def _describe(self, complete: bool) -> None:
        if complete:
            self._finished = asdict(self.plan.rule)
        description = {**self.plan.description(), "complete": complete, "finished": self._finished}
        write_atomically(self.path / "run.json", json.dumps(description, indent=2) + "\n")

    def _refuse(self, cause: str, remedy: str = "") -> NoReturn:
        raise InputError(f"--out: {self.path} {cause}; {remedy}name another folder")

    def _joined_with_earlier(self, plan: Plan) -> Plan:
        if not (self.path / "run.json").exists():
            for name in _OUTPUTS:
                if (self.path / name).exists():
                    self._refuse(f"has a {name} that is not from this run")
            return plan
        try:
            earlier = json.loads((self.path / "run.json").read_bytes())
            self._check_same_run(earlier, plan)
            levels = {
                identity(settings): [float(level) for level in levels]
                for settings, levels in zip(earlier["links"], earlier["ebn0_db"], strict=True)
            }
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            self._refuse("has a run.json that is damaged or not ours")
        joined = [
            tuple(sorted({*asked, *levels.get(identity(simulation.settings()), ())}))
            for simulation, asked in zip(plan.simulations, plan.ebn0_db, strict=True)
        ]
        return replace(plan, ebn0_db=tuple(joined))

    def _check_same_run(self, earlier: dict[str, Any], plan: Plan) -> None:
        if earlier["format"] > FORMAT:
            self._refuse("was written by a newer gr-linklab", "upgrade, or ")
        if earlier.get("kind") != "sweep":
            self._refuse("holds the results of another command")
        if earlier["seed"] != plan.seed:
            self._refuse(f"holds a different run, with --seed {earlier['seed']}")
        asked = [simulation.settings() for simulation in plan.simulations]
        identities = set(map(identity, asked))
        for settings in earlier["links"]:
            if identity(settings) not in identities:
                self._refuse(f"holds a different run, {_difference(settings, asked)}")
        # Smaller limits would replace deep results by shallow ones.
        rule, finished = plan.rule, earlier["finished"]
        self._finished = finished
        if finished and (
            rule.max_bits < finished["max_bits"]
            or (rule.min_errors or math.inf) < (finished["min_errors"] or math.inf)
        ):
            limits = f"--min-errors {finished['min_errors']} --max-bits {finished['max_bits']}"
            self._refuse(f"holds a longer run, with {limits}", "give at least those, or ")


def _difference(earlier: dict[str, Any], asked: list[dict[str, Any]]) -> str:
    """The first setting in which the nearest of the links asked for differs."""
    differences = (
        [name for name in {**earlier, **other} if earlier.get(name) != other.get(name)]
        for other in asked
    )
    name = min(differences, key=len)[0]
    if name == "flowgraph_digest":
        return "of the flowgraph before it was changed"
    flag = flag_of(name) if "flowgraph" not in earlier or name == "flowgraph" else name
    return f"without {flag}" if earlier.get(name) is None else f"with {flag} {earlier[name]}"
