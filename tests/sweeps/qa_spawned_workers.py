# SPDX-License-Identifier: GPL-3.0-or-later
"""Workers as macOS and Windows start them."""

import ast
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import linklab
from gnuradio.linklab.support.locations import examples_folder
from sweeps.processes import (
    children,
    counts,
    finish,
    is_running,
    run,
    saved_chunks,
    start,
    wait_until,
)

SPAWNING = {**os.environ, "LINKLAB_START_METHOD": "spawn"}
FORKING = {**os.environ, "LINKLAB_START_METHOD": "fork"}


@pytest.mark.parametrize(
    "subject",
    ["--mod 16qam --channel rayleigh --rx 2", f"--flowgraph {examples_folder()}/first_link.grc"],
)
def test_the_counts_are_those_of_forked_workers(subject, tmp_path):
    flags = f"{subject} --ebn0 2,6 --max-bits 1e6 --jobs 2 --out {tmp_path}"
    run(f"{flags}/spawned", env=SPAWNING)
    run(f"{flags}/forked", env=FORKING)
    assert len(counts(tmp_path / "spawned")) == 2
    assert counts(tmp_path / "spawned") == counts(tmp_path / "forked")


def test_a_script_needs_no_guard_and_none_of_linux_s_calls(tmp_path):
    """Python runs sitecustomize in the workers too. They are not told where the module is."""
    (tmp_path / "sitecustomize.py").write_text(
        "import os\n"
        "del os.fork, os.sched_getaffinity, os.sched_setaffinity, os.sched_setscheduler\n"
    )
    (tmp_path / "script.py").write_text(
        "import gnuradio\n"
        f"gnuradio.__path__.insert(0, {str(Path(linklab.__file__).parents[1])!r})\n"
        "from gnuradio import linklab\n"
        "print('began')\n"
        "linklab.sweep(linklab.Link(), [0, 2], jobs=2, out='out')\n"
    )
    environment = {**SPAWNING, "PYTHONPATH": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, env=environment)
    assert said.count(b"began") == 1 and len(counts(tmp_path / "out")) == 2


def test_experiments_run_side_by_side(tmp_path):
    command = [sys.executable, "-m", "gnuradio.linklab", "reproduce", "modulations", "deep-ber"]
    # Output that is not a console has this encoding on a Western Windows.
    environment = {**SPAWNING, "PYTHONIOENCODING": "cp1252"}
    said = subprocess.check_output([*command, "--jobs", "2", "--out", tmp_path], env=environment)
    assert said.count(b"met all") == 2


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_command(ending, tmp_path):
    process = start(
        f"--ebn0 30 --max-bits 1e13 --jobs 2 --out {tmp_path}",
        env=SPAWNING,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: saved_chunks(tmp_path) >= 4)
    workers = children(process.pid)
    (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
    finish(process, 130 if ending == signal.SIGINT else -ending)
    assert len(workers) >= 2
    wait_until(lambda: not any(map(is_running, workers)))


def test_an_unknown_start_method_is_refused(monkeypatch):
    monkeypatch.setenv("LINKLAB_START_METHOD", "thread")
    with pytest.raises(linklab.InputError, match="fork or spawn"):
        linklab.sweep(linklab.Link(), [0], jobs=2)


def test_calls_that_some_system_lacks_stay_in_two_modules():
    modules = {"fcntl", "grp", "msvcrt", "pty", "pwd", "resource", "termios", "tty"}
    attributes = {
        *("fork", "execve", "killpg", "setsid", "getuid", "geteuid", "sysconf", "get_context"),
        *("sched_getaffinity", "sched_setaffinity", "pread", "pwrite", "statvfs", "O_NONBLOCK"),
        *("SIGKILL", "SIGALRM", "SIGHUP", "SIGPIPE", "SIGUSR1", "setitimer", "pthread_kill"),
        *("pthread_sigmask", "sigwait"),
    }

    def is_unportable(node):
        if isinstance(node, ast.Import):
            return any(alias.name in modules for alias in node.names)
        if isinstance(node, ast.ImportFrom):
            return node.module in modules and not node.level
        return isinstance(node, ast.Attribute) and node.attr in attributes

    def is_user(path):
        return any(map(is_unportable, ast.walk(ast.parse(path.read_bytes()))))

    sources = (Path(__file__).parents[2] / "python").rglob("*.py")
    assert {path.name for path in sources if is_user(path)} == {"locks.py", "processes.py"}
