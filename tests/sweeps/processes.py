# SPDX-License-Identifier: GPL-3.0-or-later
"""The real command, as a process of its own."""

import csv
import subprocess
import sys
import time
from pathlib import Path

PATIENCE_S = 120


def start(flags, **options):
    command = [sys.executable, "-m", "gnuradio.linklab", "sweep", *flags.split()]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def finish(process, status=0):
    out, err = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == status, err
    assert "Traceback" not in err, err
    return out, err


def run(flags, status=0, **options):
    return finish(start(flags, **options), status)


def rows(folder):
    with Path(folder, "results.csv").open() as table:
        return list(csv.DictReader(table))


def counts(folder):
    return [(row["curve"], row["ebn0_db"], row["bits"], row["bit_errors"]) for row in rows(folder)]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def saved_chunks(folder):
    journal = Path(folder, "chunks.log")
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def _status_fields(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return ["gone", "0"]


def children(pid):
    others = (int(entry.name) for entry in Path("/proc").glob("[0-9]*"))
    return [other for other in others if int(_status_fields(other)[1]) == pid]


def is_running(pid):
    return _status_fields(pid)[0] not in ("gone", "Z")
