# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress on standard error: a bar on a terminal, and an occasional line elsewhere."""

import sys
import time
from collections.abc import Sequence
from typing import Any

from .tally import Tally


class ProgressDisplay:
    def __init__(self, tallies: Sequence[Tally]) -> None:
        self._tallies = tallies
        self._bar: Any = None
        self._period_s = 0.2 if sys.stderr.isatty() else 5
        self._started = self._shown_at = time.monotonic()
        self._earlier_bits = self._bits()

    def refresh(self) -> None:
        now = time.monotonic()
        if now < self._shown_at + self._period_s:
            return
        self._shown_at = now
        points = len(self._tallies)
        share = sum(tally.share_done for tally in self._tallies) / points
        rate = (self._bits() - self._earlier_bits) / (now - self._started) / 1e6
        done = sum(tally.complete for tally in self._tallies)
        text = f"{done} of {points} points, {self._bits():.3g} bits, {rate:.1f} Mbit/s"
        if sys.stderr.isatty():
            self._draw_bar(share, text)
        else:
            print(f"{share:4.0%}  {text}", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()

    def _bits(self) -> int:
        return sum(tally.counts[0].bits for tally in self._tallies)

    def _draw_bar(self, share: float, text: str) -> None:
        if not self._bar:
            from rich.console import Console
            from rich.progress import Progress

            # Without its own thread, since workers are forked.
            self._bar = Progress(console=Console(stderr=True), auto_refresh=False, transient=True)
            self._task = self._bar.add_task(text, total=1)
            self._bar.start()
        self._bar.update(self._task, completed=share, description=text, refresh=True)
