# SPDX-License-Identifier: GPL-3.0-or-later
"""The peer: each link as a careful user would vectorise it in single-precision NumPy.

A function simulates one batch, small enough for the cache, and returns its errors and bits.
"""

import numpy as np
from scipy import fft, signal

BATCH = 65_536
EBN0 = 10 ** (4 / 10)
HALF_ROOT = np.float32(np.sqrt(0.5))
generator = np.random.Generator(np.random.SFC64(2026))


def gaussian(shape, variance=1.0):
    parts = generator.standard_normal(2 * np.prod(shape), dtype=np.float32)
    parts *= np.sqrt(variance / 2)
    return parts.view(np.complex64).reshape(shape)


def random_bits(count):
    return generator.integers(2, size=count, dtype=np.bool_)


def qpsk_symbols(shape):
    bits = random_bits(2 * np.prod(shape))
    levels = (1 - 2 * bits.view(np.int8)).astype(np.float32)
    levels *= HALF_ROOT
    return bits, levels.view(np.complex64).reshape(shape)


def qpsk_errors(bits, estimates):
    parts = np.ascontiguousarray(estimates, np.complex64).view(np.float32).ravel()
    return np.count_nonzero(np.signbit(parts) ^ bits), bits.size


def root_raised_cosine(rolloff, samples_per_symbol, span):
    """From its spectrum, which has no special cases."""
    frequency = np.abs(fft.fftfreq(1 << 16, 1 / samples_per_symbol))
    slope = np.clip((frequency - (1 - rolloff) / 2) / rolloff, 0, 1)
    half = span * samples_per_symbol // 2
    taps = np.roll(fft.ifft(np.cos(np.pi / 2 * slope)).real, half)[: 2 * half + 1]
    return (taps / np.linalg.norm(taps)).astype(np.float32)


TAPS = root_raised_cosine(0.35, 4, 12)


def noise():
    return 0, gaussian(BATCH).size


def qpsk():
    bits, sent = qpsk_symbols(BATCH)
    return qpsk_errors(bits, sent + gaussian(BATCH, 1 / (2 * EBN0)))


def bpsk():
    bits = random_bits(BATCH)
    real_noise = gaussian(BATCH // 2, 1 / EBN0).view(np.float32)
    return np.count_nonzero((real_noise + 1 < bits * np.float32(2)) ^ bits), BATCH


def qam16():
    negative, outer = random_bits((2, 2 * BATCH))
    received = (1 - 2 * negative.view(np.int8)) * (1 + 2 * outer.view(np.int8))
    received = received + gaussian(BATCH, 10 / (4 * EBN0)).view(np.float32)
    wrong = (np.signbit(received) ^ negative), (np.abs(received) > 2) ^ outer
    return sum(map(np.count_nonzero, wrong)), 4 * BATCH


def shaped():
    bits, sent = qpsk_symbols(BATCH)
    samples = signal.upfirdn(TAPS, sent, up=4)
    samples += gaussian(samples.size, 1 / (2 * EBN0))
    return qpsk_errors(bits, signal.upfirdn(TAPS, samples, down=4)[12:][:BATCH])


def mrc4():
    bits, sent = qpsk_symbols(BATCH)
    fades = gaussian((4, BATCH))
    received = fades * sent + gaussian(fades.shape, 1 / (2 * EBN0))
    return qpsk_errors(bits, np.sum(received * fades.conj(), axis=0))


def lmmse2():
    variance = np.float32(2 / (4 * EBN0))  # relative to one stream's power
    bits, sent = qpsk_symbols((2, BATCH))
    first, second = gaussian((2, 2, BATCH))
    received = first * sent[0] + second * sent[1] + gaussian((2, BATCH), variance)
    matched = [np.sum(column.conj() * received, axis=0) for column in (first, second)]
    power = [np.sum(h.real**2 + h.imag**2, axis=0) + variance for h in (first, second)]
    cross = np.sum(first.conj() * second, axis=0)
    estimates = [
        power[1] * matched[0] - cross * matched[1],
        power[0] * matched[1] - cross.conj() * matched[0],
    ]
    return qpsk_errors(bits, np.stack(estimates))


def lmmse4():
    uses, variance = BATCH // 8, 4 / (8 * EBN0)
    bits, sent = qpsk_symbols((uses, 4, 1))
    fades = gaussian((uses, 4, 4))
    received = fades @ sent + gaussian(sent.shape, variance)
    adjoint = fades.conj().swapaxes(1, 2)
    gram = adjoint @ fades + variance * np.eye(4, dtype=np.float32)
    return qpsk_errors(bits, np.linalg.solve(gram, adjoint @ received))


def alamouti():
    shape = (2, BATCH // 2)
    bits, (a, b) = qpsk_symbols(shape)
    first, second = gaussian((2, *shape))
    early = first * a + second * b + gaussian(shape, 1 / EBN0)
    late = (second * a.conj() - first * b.conj() + gaussian(shape, 1 / EBN0)).conj()
    estimates = first.conj() * early + second * late, second.conj() * early - first * late
    return qpsk_errors(bits, [np.sum(estimate, axis=0) for estimate in estimates])


def svd():
    uses = BATCH // 8
    bits, sent = qpsk_symbols((uses, 2, 1))
    fades = gaussian((uses, 2, 2))
    left, _, right = np.linalg.svd(fades)
    received = fades @ (right.conj().swapaxes(1, 2) @ sent) + gaussian(sent.shape, 2 / (4 * EBN0))
    return qpsk_errors(bits, left.conj().swapaxes(1, 2) @ received)


def ofdm():
    rows, size, carriers, prefix = 64, 1024, 400, 256
    bits, sent = qpsk_symbols((rows, carriers))
    body = fft.ifft(sent, size, norm="ortho")
    samples = np.hstack([body[:, -prefix:], body])
    samples += gaussian(samples.shape, 1 / (2 * EBN0))
    return qpsk_errors(bits, fft.fft(samples[:, prefix:], norm="ortho")[:, :carriers])
