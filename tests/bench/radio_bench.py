# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio receiver's rate. Run by itself, it also measures each mode's loss.

./run python tests/bench/radio_bench.py [ERRORS]
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, linklab
from gnuradio.linklab.modulations import MODULATIONS
from gnuradio.linklab.radio.mode import RadioMode

sys.path.insert(0, str(Path(__file__).parents[1] / "radio"))
from radio_faults import impair, receive, transmit

TARGET_BER = 1e-3
FRAMES_AT_ONCE = 100

# Orthogonal columns of equal power: every detector then has MRC's gain, and exact theory.
TWO_BY_TWO = [[1, 1], [1j, -1j]]
MODES = [
    *(({"mod": mod}, None) for mod in MODULATIONS if mod != "bfsk"),
    *(
        ({"mod": mod, "scheme": scheme}, matrix)
        for scheme, matrix in (
            *((combiner, [[1], [1]]) for combiner in ("mrc", "egc", "sc")),
            ("alamouti", [[1, 1j]]),
            ("alamouti", TWO_BY_TWO),
            *((detector, TWO_BY_TWO) for detector in ("zf", "lmmse", "ml")),
        )
        for mod in ("qpsk", "16qam")
    ),
    *(({"mod": mod, "waveform": "ofdm"}, None) for mod in ("qpsk", "dqpsk", "16qam", "64qam")),
]


def receiver_rate(seconds: float) -> float:
    """Samples a second through the whole receiver: one antenna, QPSK at BER 1e-3, all faults."""
    samples = impair(transmit(FRAMES_AT_ONCE), snr_db=3.8)[0]
    receiver = linklab.radio_receiver()
    top = gr.top_block()
    top.connect(blocks.vector_source_c(samples, True), receiver)
    top.start()
    started = time.perf_counter()
    time.sleep(seconds)
    while not (reading := receiver.reading()).frames and reading.signal_s < 1:
        time.sleep(0.01)
    elapsed = time.perf_counter() - started
    top.stop()
    top.wait()
    if not reading.counts.ber() < 10 * TARGET_BER:
        raise RuntimeError(f"the receiver does not work: {reading}")
    # Only frames that were received count, so that losing some could not help.
    return reading.frames * RadioMode().frame_samples / elapsed


def loss_row(settings, matrix, errors, folder):
    """Runs at the level where theory gives the target, with crystals off either way."""
    mode = RadioMode(**settings, rx=len(matrix or [1]))
    ideal_db = linklab.theory.ebn0_for_ber(mode.mod, TARGET_BER)
    antennas_used = 1 if mode.scheme == "sc" else mode.rx
    snr_db = ideal_db - 10 * math.log10(antennas_used) + mode.offset_db("snr")
    counts, sent, received, seed = linklab.error_counts(), 0, 0, 0
    while counts.bit_errors < errors:
        seed += 1
        samples = transmit(FRAMES_AT_ONCE, seed=seed, **settings)
        samples = impair(samples, snr_db, (-1) ** seed * 50, matrix, seed=seed)
        reading = receive(samples, folder, **settings)
        counts += reading.counts
        sent, received = sent + FRAMES_AT_ONCE, received + reading.frames
    losses = ideal_db - linklab.theory.ebn0_for_ber(mode.mod, np.array(counts.interval()))
    return (
        f"| {mode} | {losses.mean():.2f} ± {np.ptp(losses) / 2:.2f} "
        f"| {sent - received} of {sent:,} |"
    )


if __name__ == "__main__":
    print(f"{receiver_rate(3) / 1e6:.0f} MS/s\n\n| Mode | Loss (dB) | Frames lost |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for settings, matrix in MODES:
            errors = int(sys.argv[1]) if sys.argv[1:] else 3000
            print(loss_row(settings, matrix, errors, Path(folder)), flush=True)
