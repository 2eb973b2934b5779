# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading channel alone, and the MIMO-OFDM links that are compared with Sionna."""

import time

from gnuradio import blocks, gr, linklab

_MIMO_OFDM = (
    "--waveform ofdm --tx 2 --rx 2 --scheme lmmse "
    "--channel tdl-c --delay-spread 300n --doppler 100 --sample-rate 15.36M"
)
# The link's name in sionna_links.py: (title, flags)
SIONNA_LINKS = {
    "uncoded": ("uncoded", _MIMO_OFDM),
    "ldpc": ("5G LDPC (2100, 1050)", f"{_MIMO_OFDM} --code nr-ldpc --data-bits 1050"),
}


def tdl_rate(seconds):
    """Samples per second of processor time, with those of the source and the sink."""
    channel = linklab.fading_channel(1, 1, linklab.path_profile("tdl-c", 300e-9), 30.72e6, 100)
    source, top = blocks.null_source(gr.sizeof_gr_complex), gr.top_block()
    for block in (source, channel):
        block.set_min_output_buffer(0, 1 << 15)
    top.connect(source, channel, blocks.null_sink(gr.sizeof_gr_complex))
    started = time.process_time()
    top.start()
    time.sleep(seconds)
    top.stop()
    top.wait()
    return channel.nitems_written(0) / (time.process_time() - started)
