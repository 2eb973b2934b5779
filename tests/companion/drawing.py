# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws flowgraphs as a user would, and saves them as Companion does."""

from itertools import pairwise

import yaml


class Drawing:
    def __init__(self, graph_id="my_link", **options):
        self.options = {"id": graph_id, "generate_options": "qt_gui", **options}
        self.blocks = {}
        self.connections = []

    def add(self, name, block_id, state="enabled", /, **parameters):
        self.blocks[name] = {"name": name, "id": block_id, "states": {"state": state}}
        self.blocks[name]["parameters"] = {}
        return self.set(name, **parameters)

    def set(self, name, /, **parameters):
        self.blocks[name]["parameters"].update({k: str(v) for k, v in parameters.items()})
        return self

    def connect(self, *ends):
        """An end is a block's name, or NAME:PORT."""
        for source, sink in pairwise(ends):
            self.connections.append([*f"{source}:0".split(":")[:2], *f"{sink}:0".split(":")[:2]])
        return self

    def remove(self, name):
        del self.blocks[name]
        self.connections = [wire for wire in self.connections if name not in wire[::2]]
        return self

    def put_after(self, upstream, name, block_id, state="enabled", /, **parameters):
        for wire in self.connections:
            if wire[0] == upstream:
                wire[0] = name
        return self.add(name, block_id, state, **parameters).connect(upstream, name)

    def save(self, folder):
        data = {
            "options": {"parameters": self.options, "states": {"state": "enabled"}},
            "blocks": list(self.blocks.values()),
            "connections": self.connections,
            "metadata": {"file_format": 1},
        }
        path = folder / f"{self.options['id']}.grc"
        path.write_text(yaml.safe_dump(data, sort_keys=False, allow_unicode=True), "utf-8")
        return path


def qpsk_link(**options):
    return (
        Drawing(**options)
        .add("ebn0_db", "parameter", type="eng_float", value=8)
        .add("seed", "parameter", type="intx", value=0)
        .add("constellation", "linklab_constellation")
        .add("source", "linklab_data_source")
        .add("mapper", "linklab_mapper")
        .add("awgn", "linklab_awgn_channel", level_db="ebn0_db")
        .add("slicer", "linklab_slicer")
        .add("ber", "linklab_ber_sink")
        .connect("source", "mapper", "awgn", "slicer", "ber:1")
        .connect("source", "ber:0")
    )


def python_block(work, setup="pass", arguments=""):
    """The code of an embedded block with one complex input and output."""
    return f"""
import numpy as np
from gnuradio import gr

class blk(gr.sync_block):
    def __init__(self, {arguments}):
        gr.sync_block.__init__(self, name="Mine", in_sig=[np.complex64], out_sig=[np.complex64])
        {setup}

    def work(self, input_items, output_items):
        x, y = input_items[0], output_items[0]
        {work}
        return len(y)
"""
