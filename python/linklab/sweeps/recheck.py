# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks chunks that an earlier release saved, before new ones are added to them.

A correction may have changed what a flowgraph counts. So the saved chunk of each point that has
the most errors is run again. If it counts the same, the point's chunks stand. If not, the point
is measured again.
"""

import math
import warnings
from collections.abc import Sequence

from .chunks import Chunk, Outcome, raise_failure, revision_of
from .dispatch import Workers
from .journal import Journal
from .simulation import counts_from_dict
from .tally import Tally


def recheck_old_chunks(tallies: Sequence[Tally], journal: Journal, workers: Workers) -> None:
    old = _old_chunks(tallies, journal)
    waiting = [max(chunks, key=lambda pair: _errors(pair[1]))[0] for chunks in old.values()]
    corrected_db = set()
    while old:
        for _ in range(min(workers.free_places(), len(waiting))):
            workers.submit(waiting.pop())
        for witness, now in workers.collect(0.2):
            raise_failure(now)
            # The witness is saved last, so that an interrupted check is made again.
            chunks = sorted(old.pop(witness.point), key=lambda pair: pair[0].key == witness.key)
            stands = _counts_the_same(chunks[-1][1], now)
            for chunk, outcome in chunks[:-1]:
                journal.replace(chunk, outcome | {"revision": now["revision"]} if stands else None)
            journal.replace(witness, now | {"seconds": chunks[-1][1]["seconds"]} if stands else now)
            if not stands:
                corrected_db.add(witness.ebn0_db)
    if corrected_db:
        levels = ", ".join(f"{level_db:g}" for level_db in sorted(corrected_db))
        warnings.warn(
            f"an earlier release saved the points at {levels} dB, and their counts or intervals "
            "have since been corrected; they are measured again",
            stacklevel=1,
        )


def _old_chunks(
    tallies: Sequence[Tally], journal: Journal
) -> dict[str, list[tuple[Chunk, Outcome]]]:
    """By point."""
    revised = {tally.point: tally for tally in tallies if revision_of(tally.simulation)}
    old: dict[str, list[tuple[Chunk, Outcome]]] = {}
    for point, index, bits, outcome in journal.saved(revised.keys()):
        tally = revised[point]
        if outcome.get("revision", 0) < revision_of(tally.simulation):
            chunk = Chunk(tally.simulation, tally.ebn0_db, point, index, bits)
            old.setdefault(point, []).append((chunk, outcome))
    return old


def _errors(outcome: Outcome) -> int:
    return sum(counts["bit_errors"] for counts in outcome["counts"])


def _counts_the_same(saved: Outcome, now: Outcome) -> bool:
    pairs = zip(*(map(counts_from_dict, each["counts"]) for each in (saved, now)), strict=True)
    return all(
        (old.bits, old.bit_errors, old.slips) == (new.bits, new.bit_errors, new.slips)
        and math.isclose(old.independent_errors(), new.independent_errors(), rel_tol=0.1)
        for old, new in pairs
    )
