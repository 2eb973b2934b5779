# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph until it ends, is told to stop, or its radio falls silent."""

import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

from .interface import Endpoint

if TYPE_CHECKING:
    from .gui import Window

Ending = Literal["finished", "done", "duration", "interrupted", "silent"]

SILENCE_S = 8.0
_POLL_S = 0.05
_STATUS_S = 0.25


def run(
    top: Any,
    endpoints: Sequence[Endpoint] = (),
    *,
    status: Callable[[], str] = str,
    done: Callable[[], bool] = bool,
    duration_s: float | None = None,
    window: "Window | None" = None,
) -> Ending:
    """Start `top`, and return why it stopped. Ctrl-C is an orderly stop, so results are kept.

    `status` gives the line for the terminal and the window's counters. `done` is asked
    twenty times a second. `duration_s` is by the clock, so it suits live endpoints; to limit
    a file, see ``pacing.source_port``. The caller closes the endpoints.
    """
    finished = threading.Event()
    silences = [_Silence(endpoint) for endpoint in endpoints if endpoint.samples_read]

    def wait() -> None:
        top.wait()
        finished.set()

    with _catching_signals() as interrupted, _status_line() as show:
        for endpoint in endpoints:
            endpoint.arm()
        top.start()
        started = time.monotonic()
        threading.Thread(target=wait, daemon=True).start()
        endings: dict[Ending, Callable[[], bool]] = {
            "interrupted": lambda: interrupted.is_set() or (window is not None and window.closed),
            "done": done,
            "finished": finished.is_set,
            "duration": lambda: duration_s is not None and time.monotonic() > started + duration_s,
            "silent": lambda: any(silence.too_long() for silence in silences),
        }
        try:
            next_status = started
            while not (ending := next((e for e, holds in endings.items() if holds()), None)):
                if time.monotonic() >= next_status:
                    next_status = time.monotonic() + _STATUS_S
                    waiting = any(silence.samples == 0 for silence in silences)
                    line = "waiting for samples" if waiting else status()
                    show(line)
                    if window:
                        window.show_counters(line)
                (window.handle_events if window else finished.wait)(_POLL_S)
        finally:
            top.stop()
            finished.wait()
    return ending


class _Silence:
    """Notices that a live source has stopped giving samples."""

    def __init__(self, source: Endpoint) -> None:
        self._source = source
        self._since: float | None = None
        self.samples = 0

    def too_long(self) -> bool:
        assert self._source.samples_read
        samples, now = self._source.samples_read(), time.monotonic()
        awaited = samples == 0 and self._source.waits_for_sender
        if self._since is None or samples != self.samples or awaited:
            self.samples, self._since = samples, now
        if now - self._since < SILENCE_S:
            return False
        warnings.warn(f"{self._source.name} gave no samples for {SILENCE_S:g} s", stacklevel=1)
        return True


@contextmanager
def _catching_signals() -> Iterator[threading.Event]:
    """The first Ctrl-C or SIGTERM sets the event. A second one acts as it always does."""
    caught = threading.Event()
    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    before = {number: signal.getsignal(number) for number in numbers}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def catch(*_details: object) -> None:
        caught.set()
        restore()

    for number in numbers:
        signal.signal(number, catch)
    try:
        yield caught
    finally:
        restore()


@contextmanager
def _status_line() -> Iterator[Callable[[str], None]]:
    """One line that rewrites itself on a terminal. A log or a pipe gets nothing."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda _line: None
        return
    with Live(console=console, transient=True, auto_refresh=False) as live:
        yield lambda line: live.update(Text(line), refresh=True)
