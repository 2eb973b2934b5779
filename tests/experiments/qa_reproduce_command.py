# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab reproduce`` and ``linklab list``: exit status, seeds, and what is never overwritten."""

import csv
import json
import os
import sys

import pytest
from gnuradio import linklab
from gnuradio.linklab import cli
from gnuradio.linklab.experiments import catalogue, plots
from gnuradio.linklab.experiments.checks import follows, near
from gnuradio.linklab.experiments.lab import experiment


@experiment("quick", "Quick <and> small")
def quick(lab):
    """A short sweep."""
    (curve,) = lab.sweep({"QPSK": linklab.Link()}, 1e5, ebn0_db="0,2")
    lab.expect(follows(curve))


@experiment("drawn", "With a figure")
def drawn(lab):
    quick.measure(lab)
    lab.figure("line", plots.lines([0, 1], {"up": [0, 1]}, "Title", "x", "y"), "A line.")


@experiment("wrong", "Wrong")
def wrong(lab):
    lab.expect(near("the answer", 41, 42, 0.5, "{:.1f}"))


@experiment("broken", "Broken")
def broken(lab):
    raise linklab.RunError("the flowgraph stopped")


@experiment("dies", "Dies")
def dies(lab):
    os._exit(9)


@pytest.fixture
def command(monkeypatch, capfd, tmp_path):
    """Runs the command in an empty folder, with the experiments above in the catalogue."""
    extra = (quick, drawn, wrong, broken, dies)
    monkeypatch.setitem(catalogue.FAMILIES, "Tests", extra)
    for each in extra:
        monkeypatch.setitem(catalogue.EXPERIMENTS, each.id, each)
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["linklab", *line.split()])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capfd.readouterr()

    return run


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def errors_in(folder):
    rows = csv.DictReader((folder / "results.csv").read_text().splitlines())
    return [row["bit_errors"] for row in rows]


def test_counts_follow_the_seed_alone(command, tmp_path):
    assert command("reproduce quick --out a --jobs 1")[0] == 0
    assert command("reproduce Drawn,QUICK quick --out b --jobs 2")[0] == 0
    assert command("reproduce quick --out c --seed 2")[0] == 0
    a, b, c = (errors_in(tmp_path / name / "quick") for name in "abc")
    assert a == b != c


def test_a_repeat_works_and_keeps_added_files_and_other_experiments(command, tmp_path):
    assert command("reproduce drawn")[0] == 0
    notes = tmp_path / "results/drawn/notes.txt"
    notes.write_text("mine")
    (tmp_path / "results/drawn/line.png").unlink()
    assert command("reproduce drawn")[0] == 0
    assert command("reproduce quick --seed 5")[0] == 0
    assert notes.read_text() == "mine"
    assert notes.with_name("line.png").exists()
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert "reproduce drawn --seed 1" in page
    assert "reproduce quick --seed 5" in page
    assert "Quick &lt;and&gt; small" in page


def append(path):
    path.write_bytes(path.read_bytes() + b"mine\n")


def change_record(folder, **changes):
    path = folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


SPOILERS = {
    "results.csv was changed": lambda out: append(out / "quick/results.csv"),
    "report.html was edited": lambda out: append(out / "report.html"),
    "not written by linklab": lambda out: (out / "report.html").write_text(""),
    "not this experiment's": lambda out: (out / "quick/run.json").unlink(),
    "holds files that": lambda out: (out / "quick/run.json").write_text("[1]"),
    "that are not": lambda out: change_record(out / "quick", format=2),
    "--seed 7": lambda out: change_record(out / "quick", seed=7),
    "gr-linklab 0.0": lambda out: change_record(out / "quick", versions={"linklab": "0.0"}),
    "drawn is not a folder": lambda out: (out / "drawn").write_text("mine"),
}


@pytest.mark.parametrize("cause", SPOILERS)
def test_nothing_else_is_overwritten(command, tmp_path, cause):
    assert command("reproduce quick --jobs 1")[0] == 0
    SPOILERS[cause](tmp_path / "results")
    before = snapshot(tmp_path)
    status, output, error = command("reproduce drawn quick")
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert cause in error
    assert snapshot(tmp_path) == before


def test_a_miss_or_a_failure_exits_1_and_the_rest_is_kept(command, tmp_path):
    status, output, error = command("reproduce wrong broken quick")
    assert status == 1
    assert "the answer: measured 41.0, allowed 41.5 to 42.5" in output
    assert "2 of 3 missed" in error
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert "2 of 3 missed" in page
    assert "the flowgraph stopped" in page
    assert json.loads((tmp_path / "results/wrong/run.json").read_text())["passed"] is False
    assert errors_in(tmp_path / "results/quick")


def test_a_killed_worker_is_one_line(command, tmp_path):
    status, _, error = command("reproduce dies quick --jobs 2")
    assert (status, error.count("\n")) == (1, 1)
    assert not list(tmp_path.glob("results/.*"))


@pytest.mark.parametrize(
    ("line", "blamed"),
    [
        ("reproduce nonsense", "'nonsense'; use constellations"),
        ("reproduce quick --seed -1", "--seed"),
        ("reproduce quick --seed nan", "--seed"),
        ("reproduce quick --jobs 0", "--jobs"),
        ("reproduce quick --out /dev/null/x", "--out"),
        ("reproduce quick --out=", "--out"),
        ("list nonsense", "use experiments"),
    ],
)
def test_bad_input(command, tmp_path, line, blamed):
    status, output, error = command(line)
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert blamed in error
    assert not snapshot(tmp_path)


def test_list(command):
    status, output, _ = command("list")
    parts = {part.split()[0].lower(): part for part in output.split("\n\n")}
    assert status == 0
    assert "\n  deep-ber " in parts["experiments"]
    assert "\n  256qam " in parts["modulations"]
    assert "\n  svd-repeat " in parts["schemes"]
    assert "\n  modulations " in parts["flowgraphs"]
    assert command("list Schemes")[1] == parts["schemes"] + "\n"
