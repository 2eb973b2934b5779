# SPDX-License-Identifier: GPL-3.0-or-later
"""What must work after any installation, from a folder outside the checkout."""

import csv
import math
import os

import pytest
from install_routes import CHECKOUT, call, write_script


class EveryRoute:
    """Needs a fixture named ``installation``."""

    @pytest.fixture(scope="session")
    def home(self, tmp_path_factory):
        """One for all routes, since Matplotlib and Companion are slow to fill their caches."""
        return tmp_path_factory.mktemp("home")

    def test_it_reproduces_an_experiment(self, installation, home, tmp_path):
        call(installation.command, "reproduce", "modulations", cwd=tmp_path, HOME=home)
        assert "linklab reproduce modulations" in (tmp_path / "results" / "report.html").read_text()
        with (tmp_path / "results" / "modulations" / "results.csv").open() as table:
            rows = csv.DictReader(table)
            row = next(r for r in rows if r["mod"] == "bpsk" and float(r["ebn0_db"]) == 0)
        expected = math.erfc(1) / 2
        sigma = math.sqrt(expected / float(row["bits"]))
        assert float(row["ber"]) == pytest.approx(expected, abs=5 * sigma)

    def test_companion_compiles_an_example(self, installation, home, tmp_path):
        """grcc is Companion without the window, and gets the paths that `linklab grc` sets."""
        companion = write_script(tmp_path / "bin" / "gnuradio-companion", 'exec grcc -o . "$1"')
        variables = {"PATH": f"{companion.parent}:{os.environ['PATH']}", "DISPLAY": "stand-in"}
        call(installation.command, "grc", "first-link", cwd=tmp_path, HOME=home, **variables)
        assert "linklab.ber_sink(" in (tmp_path / "first_link.py").read_text()

    def test_doctor_finds_everything_in_the_prefix(self, installation, home, tmp_path):
        report = installation.doctor(cwd=tmp_path, HOME=home)
        examples = len(list((CHECKOUT / "examples").rglob("*.grc")))
        assert f" {examples} in {installation.prefix}/share/gr-linklab/examples\n" in report
        assert f" in {installation.package}\n" in report

    def test_python_loads_the_installed_library(self, installation, tmp_path):
        script = "from gnuradio import linklab; print(open('/proc/self/maps').read())"
        in_venv = installation.python.is_relative_to(installation.prefix)
        paths = {} if in_venv else {"PYTHONPATH": installation.site}
        maps = call(installation.python, "-c", script, cwd=tmp_path, **paths).splitlines()
        ours = [line for line in maps if "libgnuradio-linklab" in line]
        assert ours and all(str(installation.prefix) in line for line in ours), ours

    def test_no_file_is_left_out(self, installation):
        def names(folder, pattern="*"):
            paths = (path.relative_to(folder) for path in folder.rglob(pattern) if path.is_file())
            unwanted = {"bindings", "__pycache__", "CMakeLists.txt"}
            return {path for path in paths if unwanted.isdisjoint(path.parts)}

        missing = names(CHECKOUT / "python" / "linklab") - names(installation.package)
        missing |= names(CHECKOUT / "grc", "*.yml") - names(installation.blocks)
        assert not missing, missing
