# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables in .xlsx workbooks and MATLAB files."""

import contextlib
import warnings

import numpy as np
import openpyxl
import pytest
from gnuradio.linklab import InputError
from gnuradio.linklab.tables.curves import read_curves
from scipy.io import savemat

LEVELS, RATES = np.array([0, 2, 4]), np.array([0.08, 0.04, 0.0125])
POINTS = [(0, 0.08), (2, 0.04), (4, 0.0125)]


def read(path, **options):
    return {c.label: [point[:2] for point in c.points] for c in read_curves(path, **options)}


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
        if title == "Percent":
            for cell in sheet["B"]:
                cell.number_format = "0.00%"
    book.save(folder / "bench.xlsx")
    return folder / "bench.xlsx"


def test_every_sheet_with_a_table_or_the_one_that_is_named(tmp_path):
    path = workbook(
        tmp_path,
        Notes=[["Measured on the bench"]],
        Cable=[["Title"], [], [None, "Eb/N0\n(dB)", "BER"], *([None, *p] for p in POINTS)],
        Percent=[["Eb/N0", "BER (%)"], *POINTS],
        Hidden=[["Eb/N0", "BER"], [0, 0.5]],
    )
    with pytest.warns(UserWarning, match="'Notes': left out"):
        assert read(path) == {"Cable": POINTS, "Percent": POINTS}
    assert read(path, sheet="cable") == read(path, sheet="4") == {"": POINTS}
    with pytest.raises(InputError, match=r"sheet: .* 'Cable', 'Percent'"):
        read(path, sheet="Air")


def test_a_bad_cell_is_named_by_sheet_and_row(tmp_path):
    with pytest.raises(InputError, match=r"bench.xlsx \(Air\): row 4: '7'"):
        read(workbook(tmp_path, Air=[[], ["Eb/N0", "BER"], [0, 0.1], [2, 7]]))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("variables", "labels"),
    [
        ({"EbNo": LEVELS, "BER": RATES[:, None], "note": "text"}, [""]),
        ({"EbNoVec": LEVELS, "numErrs": RATES * 1e4, "numBits": 1e4, "snrdB": 7}, [""]),
        ({"EbN0dB": LEVELS, "EbN0": 10 ** (LEVELS / 10), "simBer": RATES, "x": np.ones(9)}, [""]),
        ({"results": {"snr": LEVELS, "ber": RATES}}, [""]),
        ({"EbNo": LEVELS, "a": {"ber": RATES}, "b": {"ber": RATES}}, ["a", "b"]),
        ({"EbNo": LEVELS, "ber": [RATES, RATES]}, ["ber 1", "ber 2"]),
        ({"EbNo": LEVELS, "ber": np.c_[RATES, RATES]}, ["ber 1", "ber 2"]),
        ({"EbNo": LEVELS, "qpsk": RATES, "bpsk": RATES}, ["qpsk", "bpsk"]),
    ],
)
def test_variables_as_scripts_leave_them(tmp_path, variables, labels):
    savemat(tmp_path / "ber.mat", variables, do_compression=True)
    assert read(tmp_path / "ber.mat") == dict.fromkeys(labels, POINTS)


def test_version_7_3(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "ber.mat", "w", userblock_size=512) as file:
        file["run/EbNo"], file["run/BER"] = LEVELS[:, None], RATES[:, None]
    with (tmp_path / "ber.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    assert read(tmp_path / "ber.mat") == {"": POINTS}


def test_variables_without_levels_are_listed(tmp_path):
    savemat(tmp_path / "ber.mat", {"x": LEVELS, "y": RATES})
    with pytest.raises(InputError, match="variables are x, y; save a vector named EbNo"):
        read(tmp_path / "ber.mat")


def test_a_damaged_file_gives_its_points_or_a_message(tmp_path):
    rng = np.random.default_rng(1)
    savemat(tmp_path / "ber.mat", {"EbNo": LEVELS, "BER": RATES}, do_compression=True)
    for path in (tmp_path / "ber.mat", workbook(tmp_path, Air=[["Eb/N0", "BER"], *POINTS])):
        whole = path.read_bytes()
        for place in rng.integers(len(whole), size=25):
            for damaged in (whole[:place], whole[:place] + b"\x55" + whole[place + 1 :]):
                path.write_bytes(damaged)
                with contextlib.suppress(InputError), warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    assert read(path) == {"": POINTS}
