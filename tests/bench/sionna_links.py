# SPDX-License-Identifier: GPL-3.0-or-later
"""Links in Sionna 2. It runs in a Python of its own:

    PYTHON sionna_links.py LINK awgn EBN0_DB SECONDS
    PYTHON sionna_links.py {uncoded,ldpc} {frequency,time} EBN0_DB SECONDS

The first is a link of peer_links.py, and the second 2x2 OFDM through TDL-C with Doppler.
It prints the loop's seconds, its CPU seconds, and each batch's errors and bits, as JSON.

"time" filters the samples, as we do. "frequency" is Sionna's much faster shortcut: one gain
for each carrier and row, with no FFT, no prefix and no leakage between carriers.
"""

import json
import sys
import time

import torch
from sionna.phy import channel, config, mapping, mimo, ofdm
from sionna.phy.channel.tr38901 import TDL
from sionna.phy.fec import conv, polar
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder

FFT_SIZE, CARRIERS, PREFIX, ROWS = 1024, 400, 256, 21
SPACING_HZ, DOPPLER_HZ, DELAY_SPREAD_S, CARRIER_HZ = 15e3, 100, 300e-9, 3e9
DATA_BITS = 1050  # at rate 1/2, so that a frame holds 16 codewords
FRAME_BITS = 2 * 2 * CARRIERS * ROWS
FEWEST_BATCHES = 8


def make_paths():
    speed = DOPPLER_HZ * 299_792_458 / CARRIER_HZ
    return TDL("C", DELAY_SPREAD_S, CARRIER_HZ, min_speed=speed, num_rx_ant=2, num_tx_ant=2)


def frequency_channel():
    """Symbols by [frame, 1, antenna, row, carrier], to the same and the channel's gains."""
    # Its symbols last as long as ours, although it holds only the carriers in use.
    grid = ofdm.ResourceGrid(ROWS, CARRIERS, SPACING_HZ, 1, 2, PREFIX * CARRIERS // FFT_SIZE)
    return channel.OFDMChannel(make_paths(), grid, return_channel=True)


def time_channel():
    grid = ofdm.ResourceGrid(ROWS, FFT_SIZE, SPACING_HZ, 1, 2, PREFIX)
    paths = channel.TimeChannel(
        make_paths(), grid.bandwidth, grid.num_time_samples, return_channel=True
    )
    modulator = ofdm.OFDMModulator(PREFIX)
    demodulator = ofdm.OFDMDemodulator(FFT_SIZE, paths.l_min, PREFIX)
    guard = (FFT_SIZE - CARRIERS) // 2

    def through(symbols, n0):
        samples, taps = paths(modulator(torch.nn.functional.pad(symbols, (guard, guard))), n0)
        gains = channel.time_to_ofdm_channel(taps, grid, paths.l_min)
        return demodulator(samples)[..., guard:-guard], gains[..., guard:-guard]

    return through


def make_batch(coded, domain, ebn0_db, frames):
    through = frequency_channel() if domain == "frequency" else time_channel()
    # Each antenna sends at a power of 1 here, and half of that in our links.
    n0 = 2 / ((2 if coded else 4) * 10 ** (ebn0_db / 10))
    covariance = n0 * torch.eye(2, dtype=torch.complex64)
    source, mapper = mapping.BinarySource(), mapping.Mapper("qam", 2)
    demapper = mapping.Demapper("app" if coded else "maxlog", "qam", 2, hard_out=not coded)
    encoder = LDPC5GEncoder(DATA_BITS, 2 * DATA_BITS)
    decoder = LDPC5GDecoder(encoder, cn_update="offset-minsum", num_iter=20)

    def batch():
        shape = (frames, FRAME_BITS // DATA_BITS // 2, DATA_BITS) if coded else (frames, FRAME_BITS)
        bits = source(shape)
        symbols = mapper((encoder(bits) if coded else bits).reshape(frames, -1))
        sent = symbols.reshape(frames, 1, ROWS, CARRIERS, 2).movedim(-1, 2)
        received, gains = through(sent, n0)
        matrices = gains[:, 0, :, 0].permute(0, 3, 4, 1, 2)
        estimates, noise = mimo.lmmse_equalizer(
            received[:, 0].movedim(1, -1), matrices, covariance, whiten_interference=False
        )
        decided = demapper(estimates.reshape(frames, -1), noise.reshape(frames, -1))
        if coded:
            decided = decoder(decided.reshape(frames, -1, 2 * DATA_BITS))
        return (decided != bits).sum().item(), bits.numel()

    return batch


def make_awgn_batch(link, ebn0_db):
    data_bits, words, encoder, decoder = 2048, 256, lambda bits: bits, None
    if link == "nr-ldpc":
        data_bits, words, encoder = 8448, 8, LDPC5GEncoder(8448, 16896)
        decoder = LDPC5GDecoder(encoder, cn_update="offset-minsum", num_iter=20)
    elif link == "nr-polar":
        data_bits, encoder = 512, polar.Polar5GEncoder(512, 1024)
        words, decoder = 64, polar.Polar5GDecoder(encoder, "SCL", 8)
    elif link == "conv":
        data_bits, encoder = 1002, conv.ConvEncoder(rate=1 / 2, constraint_length=7, terminate=True)
        decoder = conv.ViterbiDecoder(encoder=encoder)
    kind, bits_per_symbol = ("qam", 2) if link == "plain-qpsk" else ("pam", 1)
    source, mapper = mapping.BinarySource(), mapping.Mapper(kind, bits_per_symbol)
    demapper = mapping.Demapper("maxlog", kind, bits_per_symbol, hard_out=decoder is None)
    noise = channel.AWGN()

    def batch():
        bits = source((words, data_bits))
        symbols = mapper(encoder(bits))
        n0 = symbols.numel() / bits.numel() / 10 ** (ebn0_db / 10)
        decided = demapper(noise(symbols, n0), n0)
        return ((decoder(decided) if decoder else decided) != bits).sum().item(), bits.numel()

    return batch


def main(link, domain, ebn0_db, seconds):
    config.seed = 1
    frames = 16 if (link, domain) == ("uncoded", "frequency") else 1  # the fastest that we found
    if domain == "awgn":
        batch = make_awgn_batch(link, float(ebn0_db))
    else:
        batch = make_batch(link == "ldpc", domain, float(ebn0_db), frames)
    batch()
    counts, started, cpu_started = [], time.perf_counter(), time.process_time()
    while time.perf_counter() - started < float(seconds) or len(counts) < FEWEST_BATCHES:
        counts.append(batch())
    elapsed, cpu = time.perf_counter() - started, time.process_time() - cpu_started
    print(json.dumps({"seconds": elapsed, "cpu_seconds": cpu, "counts": counts}))


if __name__ == "__main__":
    with torch.no_grad():
        main(*sys.argv[1:])
