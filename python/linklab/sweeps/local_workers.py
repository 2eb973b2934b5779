# SPDX-License-Identifier: GPL-3.0-or-later
"""Worker processes on this machine.

The standard pools cannot drop a running task, and one crash breaks them for good.
"""

import contextlib
import signal
from collections import Counter
from multiprocessing.connection import Connection, wait

from ..support.errors import RunError
from ..support.processes import become_worker, own_cores, worker_context
from .chunks import Chunk, Outcome

ATTEMPTS = 3


def _serve(pipe: Connection, core: int | None) -> None:
    become_worker(core)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            pipe.send(pipe.recv().run())


class _Worker:
    def __init__(self, core: int | None) -> None:
        self.core = core
        context = worker_context()
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, core), daemon=True)
        self.process.start()
        far_end.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class LocalWorkers:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._free_cores = own_cores(jobs)
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, Chunk] = {}
        self._crashes: Counter[str] = Counter()

    def free_places(self) -> int:
        return self._jobs - len(self._busy)

    def submit(self, chunk: Chunk) -> None:
        worker = self._idle.pop() if self._idle else _Worker(self._free_cores.pop())
        self._busy[worker] = chunk
        with contextlib.suppress(ConnectionError):  # collect() will find it dead
            worker.pipe.send(chunk)

    def collect(self, timeout_s: float) -> list[tuple[Chunk, Outcome]]:
        ready = wait([worker.pipe for worker in self._busy], timeout_s)
        ended = []
        for worker in [worker for worker in self._busy if worker.pipe in ready]:
            try:
                outcome = worker.pipe.recv()
            except (EOFError, ConnectionError):
                self._run_again(worker)
            else:
                self._idle.append(worker)
                ended.append((self._busy.pop(worker), outcome))
        return ended

    def close(self) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.stop()
        self._idle, self._busy = [], {}

    def _run_again(self, crashed: _Worker) -> None:
        chunk = self._busy.pop(crashed)
        crashed.process.join(1)
        status = crashed.process.exitcode or 0
        crashed.stop()
        self._free_cores.append(crashed.core)
        self._crashes[chunk.key] += 1
        if self._crashes[chunk.key] >= ATTEMPTS:
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise RunError(
                f"a worker crashed {ATTEMPTS} times on the same chunk at {chunk.ebn0_db:g} dB "
                f"({cause}); what was finished is saved"
            )
        self.submit(chunk)
