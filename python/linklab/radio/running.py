# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph until it ends, is told to stop, or its radio falls silent."""

import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

from ..linklab_python import take_block_failures
from ..support.errors import RunError
from .interface import Endpoint

if TYPE_CHECKING:
    from .gui import Window

Ending = Literal["finished", "done", "duration", "interrupted", "silent", "failed"]

SILENCE_S = 8.0
START_S = 120.0  # some drivers calibrate the radio first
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

    A block that fails while running ends the run with a warning, so results are kept then
    too. One that fails to start raises ``RunError``.
    """
    finished = threading.Event()
    silences = [_Silence(endpoint) for endpoint in endpoints if endpoint.samples_read]

    def wait() -> None:
        top.wait()
        finished.set()

    with _catching_signals() as interrupted, _status_line() as show:
        for endpoint in endpoints:
            endpoint.arm()
        _start(top, " and ".join(endpoint.name for endpoint in endpoints), interrupted)
        started = time.monotonic()
        threading.Thread(target=wait, daemon=True).start()
        endings: dict[Ending, Callable[[], bool]] = {
            "interrupted": lambda: interrupted.is_set() or (window is not None and window.closed),
            "failed": _a_block_has_failed,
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


def _start(top: Any, devices: str, interrupted: threading.Event) -> None:
    """Drivers make their streams in start(). If one throws there, top.start() never returns."""
    errors: list[Exception] = []

    def start() -> None:
        try:
            top.start()
        except Exception as error:
            errors.append(error)

    take_block_failures()
    starter = threading.Thread(target=start, daemon=True)
    starter.start()
    deadline = time.monotonic() + START_S
    while True:
        starter.join(_POLL_S)
        if not starter.is_alive():
            break
        if failures := take_block_failures():
            raise RunError(f"{devices} cannot start: {failures[0].splitlines()[0]}")
        if interrupted.is_set():
            starter.join(1)  # a start that is only slow can still be stopped in order
            if starter.is_alive():
                raise KeyboardInterrupt
        elif time.monotonic() > deadline:
            raise RunError(f"{devices} did not start in {START_S:g} s; unplug it and try again")
    if errors:
        raise errors[0]


def _a_block_has_failed() -> bool:
    failures = take_block_failures()
    for failure in failures:
        warnings.warn(f"the stream broke off: {failure.splitlines()[0]}", stacklevel=1)
    return bool(failures)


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
