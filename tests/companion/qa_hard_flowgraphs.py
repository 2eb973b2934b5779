# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps of flowgraphs whose signals are real, packed, bursty, lossy or labelled otherwise."""

import numpy as np
import pytest
from drawing import python_block, qpsk_link
from gnuradio.linklab import InputError
from gnuradio.linklab.companion import program
from scipy import stats
from sweeping import assert_near, swept
from sweeps import processes

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

QPSK_AT_4_DB = 1.2501e-2
GRAY_SQUARE = {"const_points": "[1+1j, -1+1j, -1-1j, 1-1j]", "sym_map": "[0, 1, 3, 2]"}


def only_point(drawing, folder, ebn0_db, **limits):
    return swept(drawing, folder, ebn0_db, **limits)[0].points[0]


def bpsk_link():
    return qpsk_link().set("constellation", modulation="bpsk")


def mapped_link():
    return qpsk_link().add(
        "constellation",
        "variable_constellation",
        type="calcdist",
        normalization="digital.constellation.POWER_NORMALIZATION",
        **GRAY_SQUARE,
    )


@pytest.mark.parametrize("unit", ["ebn0", "esn0"])
def test_real_bpsk(unit, tmp_path):
    drawing = bpsk_link().set("awgn", real_samples=True, unit=unit)
    drawing.add("mapper", "digital_chunks_to_symbols_xx", in_type="byte", out_type="float")
    drawing.set("mapper", symbol_table="[-1, 1]", dimension=1)
    drawing.add("slicer", "digital_binary_slicer_fb")
    assert_near(only_point(drawing, tmp_path, 4), QPSK_AT_4_DB)


def test_real_ofdm_is_charged_for_its_mirror_carriers_once(tmp_path):
    drawing = qpsk_link().add("layout", "linklab_ofdm_layout", real_samples=True, rows=2)
    drawing.put_after("mapper", "tx", "linklab_ofdm_transmitter")
    drawing.put_after("awgn", "rx", "linklab_ofdm_receiver", equalizer="none")
    drawing.set("awgn", real_samples=True, samples_per_symbol="layout.samples_per_symbol()")
    assert_near(only_point(drawing, tmp_path, 4), QPSK_AT_4_DB)
    drawing.set("awgn", symbol_energy=2, samples_per_symbol="2 * layout.samples_per_symbol()")
    assert_near(only_point(drawing, tmp_path, 4), QPSK_AT_4_DB)


def test_a_symbol_map(tmp_path):
    assert_near(only_point(mapped_link(), tmp_path, 4), QPSK_AT_4_DB)


def test_a_symbol_map_that_the_stock_decoder_leaves_out(tmp_path):
    drawing = mapped_link()
    drawing.add("slicer", "digital_constellation_decoder_cb", constellation="constellation")
    with pytest.warns(UserWarning, match="Symbol Map in 'mapper' but not in 'slicer'"):
        swept(drawing, tmp_path, 4, max_bits=1e4)
    drawing.put_after("slicer", "undo", "digital_map_bb", map=GRAY_SQUARE["sym_map"])
    assert_near(only_point(drawing, tmp_path, 4), QPSK_AT_4_DB)


def test_packed_bytes(tmp_path):
    drawing = qpsk_link().set("constellation", modulation="16qam").set("source", bits_per_symbol=8)
    drawing.connections.remove(["source", "0", "mapper", "0"])
    drawing.add("split", "blocks_repack_bits_bb", k=8, l=4).connect("source", "split", "mapper")
    drawing.put_after("slicer", "pack", "blocks_repack_bits_bb", k=4, l=8)
    drawing.set("ber", constellation="linklab.constellation('bpsk')")
    assert_near(only_point(drawing, tmp_path, 6), 2.787e-2)


def test_a_constellation_that_is_larger_than_the_labels_is_refused(tmp_path):
    drawing = bpsk_link().set("ber", constellation="linklab.constellation('qpsk')")
    with pytest.raises(InputError, match=r"use only 1.*give it one of 2 points"):
        swept(drawing, tmp_path, 4)


def test_intervals_cover_behind_the_stock_fader(tmp_path):
    drawing = bpsk_link().set("awgn", check_power=False)
    drawing.add("one", "analog_const_source_x", type="complex", const=1)
    drawing.add("fade", "channels_fading_model", N=8, fDTs=0.001, LOS=False, K=0)
    drawing.put_after("mapper", "faded", "blocks_multiply_xx", type="complex")
    drawing.put_after("awgn", "turned_back", "blocks_multiply_conjugate_cc")
    drawing.connect("one", "fade", "faded:1").connect("fade", "turned_back:1")
    (curve,) = swept(drawing, tmp_path, "20:0.0001:20.0029", max_bits=1e5)
    theory = (1 - (100 / 101) ** 0.5) / 2
    covering = sum(point.ber_low <= theory <= point.ber_high for point in curve.points)
    assert covering >= stats.binom.ppf(0.002, 30, 0.9)


def test_a_fade_that_outlasts_a_chunk_does_not_stop_a_point(tmp_path):
    fade = python_block("y[:] = x * self.gain", "self.gain = np.random.rayleigh(0.5**0.5)")
    drawing = bpsk_link().set("awgn", check_power=False)
    drawing.put_after("mapper", "fade", "epy_block", _source_code=fade)
    point = only_point(drawing, tmp_path, 0, max_bits=1e6)
    assert point.bits == 1e6 and point.counts.independent_errors() < 20


def test_a_point_without_errors_expects_the_bursts_of_its_neighbour(tmp_path):
    drawing = bpsk_link().put_after("awgn", "first", "blocks_keep_one_in_n", n=10)
    drawing.put_after("source", "held", "blocks_repeat", type="byte", interp=10)
    drawing.put_after("first", "again", "blocks_repeat", interp=10)
    (curve,) = swept(drawing, tmp_path, [4, 20], max_bits=1e5)
    assert curve.points[1].bit_errors == 0
    assert curve.points[1].ber_high > 5 * 3.69 / 1e5  # each error is repeated ten times


def test_codewords(tmp_path):
    point = only_point(qpsk_link().set("ber", codeword_symbols=50), tmp_path, 4)
    fer = 1 - (1 - QPSK_AT_4_DB) ** 100
    assert point.codewords * 100 == point.bits
    assert abs(point.fer - fer) < 4.5 * np.sqrt(fer * (1 - fer) / point.codewords)


def lossy_link(kept):
    return bpsk_link().put_after(
        "slicer", "drop", "blocks_keep_m_in_n", type="byte", m=kept, n=4000
    )


def test_the_command_reports_losses_and_draws_theory(tmp_path):
    path = lossy_link(3600).save(tmp_path)
    flags = f"--flowgraph {path.name} --ebn0 4 --max-bits 37000 --jobs 1 --out out"
    table, _ = processes.run(f"{flags} --mod bpsk", cwd=tmp_path)
    (row,) = processes.rows(tmp_path / "out")
    assert [row[name] for name in ("bits", "lost_bits", "extra_bits", "slips", "status")] == [
        *("37000", "4000", "0", "10", "")
    ]
    assert float(row["lost_share"]) == pytest.approx(4 / 41) and "9.76%" in table
    assert abs(float(row["ber"]) - QPSK_AT_4_DB) < 4.5 * np.sqrt(QPSK_AT_4_DB / 37_000)
    assert float(row["theory_ber"]) == pytest.approx(QPSK_AT_4_DB, rel=1e-4)

    assert "up to 9.76% lost" in (tmp_path / "out/ber.svg").read_text("utf-8")

    _, messages = processes.run(f"{flags} --mod bpsk,16qam", cwd=tmp_path)
    assert "Going on" in messages
    assert processes.rows(tmp_path / "out") == [row | {"theory_ber": ""}]


@pytest.mark.parametrize("symbols", [-1, 50_000])
def test_a_point_that_receives_nothing_is_marked(symbols, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "STALL_SECONDS", 3.0)
    drawing = bpsk_link().set("source", symbols=symbols)
    drawing.put_after("slicer", "gate", "blocks_copy", type="byte", enabled="ebn0_db > 0")
    with pytest.warns(UserWarning, match="received nothing at 0 dB"):
        result = swept(drawing, tmp_path, [0, 4])
    dead, alive = result.rows()
    assert (dead["status"], dead["ber"], dead["lost_share"]) == ("nothing received", None, 1)
    assert "nothing received" in str(result) and alive["status"] is None
    assert_near(result[0].points[1], QPSK_AT_4_DB)
