# SPDX-License-Identifier: GPL-3.0-or-later
"""Every script in apps/ runs as it is, and measures the right value."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import pytest
from scipy import stats

APPS = sorted((Path(__file__).parents[2] / "apps").glob("*.py"))


def q(x):
    return stats.norm.sf(x)


# A row of each script's results, as the settings that pick it, and its BER from a textbook.
EXPECTED = {
    "modulations": ({"mod": "bpsk", "ebn0_db": 0}, q(2**0.5)),
    "pulse_shaping": ({"rolloff": 0, "ebn0_db": 7}, 1.811e-3),
    "bfsk": ({"mod": "bfsk", "sps": 7, "ebn0_db": 0}, q(1)),
    "diversity": ({"rx": 2, "ebn0_db": 0}, 5.806e-2),
    "phase_recovery": ({"phase_window": 1000, "ebn0_db": 4}, 1.250e-2),
    "mimo": ({"scheme": "zf", "ebn0_db": 10}, (1 - (10 / 11) ** 0.5) / 2),
    "ofdm": ({"clip_db": 0, "snr_db": 10}, 3.438e-3),
    "deep_ber": ({"mod": "qpsk", "ebn0_db": 14}, 6.810e-13),
}


def has(row, name, value):
    return row[name] == value if isinstance(value, str) else float(row[name] or "nan") == value


@pytest.mark.parametrize("app", APPS, ids=lambda path: path.stem)
def test_app(app, tmp_path):
    run = subprocess.run(
        [sys.executable, app], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert (run.returncode, run.stderr) == (0, "")
    if app.stem == "target_ber":
        ber = float(re.search(r"7\.88 dB: BER (\S+)", run.stdout)[1].rstrip(","))
        assert ber == pytest.approx(0.01, rel=0.06)  # 10,000 errors
        return
    settings, expected = EXPECTED[app.stem]
    (table,) = tmp_path.glob("results/apps/*/results.csv")
    rows = csv.DictReader(table.read_text().splitlines())
    (row,) = (each for each in rows if all(has(each, *pair) for pair in settings.items()))
    width = float(row["ber_high"]) - float(row["ber_low"])
    assert abs(float(row["ber"]) - expected) < 1.25 * width < expected  # 5 standard errors
    assert table.with_name("run.json").is_file()
