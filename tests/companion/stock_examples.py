# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER examples that ship with GNU Radio, each with the least edit that lets it be swept."""

import re
from pathlib import Path

import yaml
from drawing import Drawing
from gnuradio import gr
from gnuradio.grc.core import platform  # noqa: F401 (the converter alone meets a circular import)

# isort: split
from gnuradio.grc.converter.flow_graph import from_xml

FOLDER = Path(gr.prefix(), "share/gnuradio/examples")
COUNTERS = ("fec_ber_bf", "blks2_error_rate")


def opened(name):
    """With a Parameter for the level, and BER Sinks in place of the stock counters."""
    text = (FOLDER / name).read_text("utf-8")
    data = from_xml(str(FOLDER / name)) if text.startswith("<?xml") else yaml.safe_load(text)
    drawing = Drawing(**data["options"]["parameters"])
    for block in data["blocks"]:
        if block["states"].get("state") != "disabled":
            drawing.add(block["name"], block["id"], **block["parameters"])
    drawing.connections = [
        list(wire) for wire in data["connections"] if {*wire[::2]} <= drawing.blocks.keys()
    ]
    drawing.add("ebn0_db", "parameter", type="eng_float", value=0)
    drawing.add("bits", "linklab_constellation", modulation="bpsk")
    for block in list(drawing.blocks.values()):
        if block["id"] in COUNTERS:
            drawing.add(block["name"], "linklab_ber_sink", constellation="bits")
    return drawing


def fec_ber_test():
    """Its Fast Noise Source gives way to the AWGN Channel, as the sweep's warning asks."""
    drawing = opened("fec/ber_test.grc").remove("analog_fastnoise_source_x_0")
    drawing.remove("blocks_add_xx_0")
    drawing.add("awgn", "linklab_awgn_channel", level_db="ebn0_db", bits_per_symbol=0.5)
    drawing.set("awgn", real_samples=True)
    return drawing.connect("blocks_char_to_float_1", "awgn", "fec_extended_decoder_0")


def fec_curves(name, levels="esno_0"):
    """The generators get one level, here Es/N0, and a BER Sink each."""
    drawing = opened(f"fec/{name}.grc").remove("qtgui_bercurve_sink_0")
    drawing.set(levels, value="[ebn0_db]")
    for block in list(drawing.blocks.values()):
        if block["id"] == "fec_bercurve_generator":
            sink = f"ber_{block['parameters']['decoder_list']}"
            drawing.add(sink, "linklab_ber_sink", constellation="bits")
            drawing.connect(f"{block['name']}:1", f"{sink}:0").connect(block["name"], f"{sink}:1")
    return drawing


def trellis(name):
    """The slider starts at the Parameter. Three examples do not run as they are shipped."""
    drawing = opened(f"trellis/{name}.grc")
    for block in drawing.blocks.values():
        values = block["parameters"]
        if block["name"] in ("EsN0_dB", "snr_db"):
            values["value"] = "ebn0_db"
        for key, value in values.items():
            values[key] = re.sub("/+bpsym", "//bpsym", value)
            if key in ("table", "symbol_table") and "," in value and value[0] != "[":
                values[key] = f"[{value}]"
    if name == "turbo_equalization":  # Companion's SISO block names a constant that is gone
        (its_sink,) = {"blks2_error_rate_0_0_0", "fec_ber_bf_0"} & drawing.blocks.keys()
        drawing.remove(its_sink)
    return drawing


def mpsk_tutorial():
    """Without its echoes, which have no theory. The modulator's symbols have an energy of 4."""
    drawing = opened("digital/mpsk_stage6.grc").set("taps", value="[1]").set("noise_volt", value=0)
    drawing.put_after("channels_channel_model_0", "awgn", "linklab_awgn_channel")
    drawing.set("awgn", level_db="ebn0_db", bits_per_symbol=2, samples_per_symbol=4)
    drawing.set("awgn", symbol_energy=4)
    drawing.add("ber", "linklab_ber_sink", constellation="bits", skip_symbols=20_000)
    drawing.connect("blocks_unpack_k_bits_bb_0_0", "ber:0")
    return drawing.connect("blocks_unpack_k_bits_bb_0", "ber:1")


def ofdm_loopback():
    """With random bytes, since the loss of one of its equal packets could not be seen."""
    drawing = opened("digital/ofdm/ofdm_loopback.grc")
    drawing.add("blocks_vector_source_x_0", "linklab_data_source", bits_per_symbol=8)
    drawing.set("noise_voltage", value=0)
    drawing.put_after("channels_channel_model_0", "awgn", "linklab_awgn_channel")
    drawing.set("awgn", level_db="ebn0_db", bits_per_symbol=2, check_power=False)
    drawing.add("ber", "linklab_ber_sink", constellation="bits")
    return drawing.connect("blocks_vector_source_x_0", "ber:0").connect(
        "digital_ofdm_rx_0", "ber:1"
    )
