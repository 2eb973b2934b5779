# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs ``linklab tx`` and ``linklab rx``, and reads their results."""

import csv
import os
import socket
import subprocess
import sys
from contextlib import contextmanager


def result(folder="results/rx"):
    with open(f"{folder}/results.csv") as file:  # noqa: PTH123
        (row,) = csv.DictReader(file)
    return {name: _number(cell) for name, cell in row.items()}


def _number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"zmq:tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def started(*arguments, folder, **streams):
    command = [sys.executable, "-m", "gnuradio.linklab", *arguments]
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    streams["stdout"] = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
        try:
            yield process
        finally:
            process.kill()
