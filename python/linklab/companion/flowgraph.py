# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's flowgraph as something to sweep."""

import hashlib
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..linklab_python import error_counts
from ..support.errors import InputError, RunError
from ..sweeps.simulation import Chunking, Measurement
from .program import Program, mixed_seed

_MOST_RESTARTS = 10_000
_FIRST_WEIGHTED_BITS = 2**21


@dataclass(frozen=True)
class Flowgraph:
    """Each BER sink runs on its own, since one that has stopped would hold up the others."""

    name: str
    values: dict[str, str]
    digest: str
    programs: tuple[Program, ...]
    warnings: tuple[str, ...]

    def settings(self) -> dict[str, Any]:
        return {**self.values, "flowgraph": self.name, "flowgraph_digest": self.digest}

    def sinks(self) -> tuple[str, ...]:
        return tuple(program.sink.path for program in self.programs)

    def chunking(self) -> Chunking:
        sinks = [program.sink for program in self.programs]
        step_bits = math.lcm(*(sink.group_bits for sink in sinks))
        if step_bits > Chunking.largest_bits:
            step_bits = max(sink.group_bits for sink in sinks)
        # Synchronisers settle anew in every chunk.
        settling = min(4 * max(sink.search_symbols for sink in sinks), Chunking.largest_bits)
        # Weights are uneven, so a short run can miss the large ones and look precise.
        least = _FIRST_WEIGHTED_BITS if any(s.weighted for s in sinks) else Chunking.first_bits
        return Chunking(first_bits=max(least, settling), step_bits=step_bits)

    def run(self, ebn0_db: float, seed: int, bits: int) -> Measurement:
        try:
            parts = [_measure(program, ebn0_db, seed, bits) for program in self.programs]
        except RunError as error:
            raise RunError(f"{self.name}: {error}") from error
        warnings = [*self.warnings, *(warning for part in parts for warning in part.warnings)]
        return Measurement(
            tuple(part.counts[0] for part in parts),
            parts[0].stream_counts,
            tuple(f"{self.name}: {warning}" for warning in dict.fromkeys(warnings)),
        )


def _measure(program: Program, ebn0_db: float, seed: int, bits: int) -> Measurement:
    """Count in one sink. A graph whose source ends is started again with another seed."""
    sink = program.sink
    total = error_counts()
    streams = [error_counts() for _ in range(sink.streams if sink.streams > 1 else 0)]
    warnings: list[str] = []
    for restart in range(_MOST_RESTARTS):
        with program.generators_reserved():
            run = program.build(ebn0_db, mixed_seed(seed, restart) if restart else seed)
            aligned = run.count(bits - total.bits)
        counts = run.sink.counts()
        total += counts
        streams = [sum_ + run.sink.stream_counts(index) for index, sum_ in enumerate(streams)]
        warnings = warnings or run.power_warnings()
        if total.bits >= bits or not aligned:
            break
        if not counts.bits:
            raise RunError(f"the flowgraph ended before BER sink {sink.path!r} counted a bit")
    else:
        raise RunError(
            f"the flowgraph ends after {counts.bits} bits in BER sink {sink.path!r}; "
            "let its source repeat"
        )
    if sink.steady:
        total.burst_bits = 1
    if not aligned or not total.related():
        warnings.append(
            f"BER sink {sink.path!r} has no lock at {ebn0_db:g} dB; check what feeds its inputs, "
            "and set its Search Delay if the link delays or turns the symbols"
        )
    return Measurement((total,), tuple(streams), tuple(warnings))


def _digest(programs: list[Program], data_files: list[Path]) -> str:
    """Of what runs, so that moving blocks or changing a display keeps a sweep's results."""
    digest = hashlib.sha256()
    for program in programs:
        for source in (program.source, *sorted(program.modules.values())):
            for file in data_files:  # a copy of the folder is the same flowgraph
                source = source.replace(repr(str(file)), repr(file.name))
            # Companion writes the connections of two blocks in no fixed order.
            lines = source.splitlines()
            wires = sorted(line for line in lines if "connect((" in line)
            digest.update(repr([*(line for line in lines if line not in wires), *wires]).encode())
    for file in filter(Path.is_file, data_files):  # a pipe or a device has no end
        with file.open("rb") as content:
            while piece := content.read(1 << 20):
                digest.update(piece)
    return digest.hexdigest()[:16]


def load_flowgraph(path: str | Path, settings: dict[str, str]) -> Flowgraph:
    """Read a .grc file, with `settings` as the values of its parameters. Raises InputError.

    A flowgraph is code, and loading it runs some of that code.
    """
    from .compiler import Compiler
    from .grc_adapter import companion_silenced

    path = Path(path)
    try:
        with companion_silenced(), tempfile.TemporaryDirectory() as scratch:
            compiler = Compiler(Path(scratch))
            programs = compiler.programs(path, settings)
    except InputError:
        raise
    except Exception as error:  # Companion has no type of its own for a file that it rejects
        raise InputError(
            f"{path}: Companion cannot generate it ({error}); open it there to see why"
        ) from error
    digest = _digest(programs, compiler.data_files)
    return Flowgraph(path.name, dict(settings), digest, tuple(programs), tuple(compiler.warnings))
