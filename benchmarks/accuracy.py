"""Checks of error rates that take too many frames for the tests."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, median

from common import judged
from scipy import optimize, stats

import polarlab as pl


def _repetition_snr(length: int, rate: float) -> float:
    return 10 * math.log10(stats.norm.isf(rate) ** 2 / (2 * length))


def tails() -> Iterator[bool]:
    """Uncoded bit error rates against the Q-function. A frame fails when a bit does."""
    decoder = pl.SCDecoder(pl.PolarCode(128, range(128)))
    for exponent in range(3, 8):
        point = pl.simulate(
            decoder, _repetition_snr(1, 10.0**-exponent), errors=3000, max_frames=10**9
        )
        low, middle, high = (
            -math.expm1(math.log1p(-p) / 128) for p in (point.bler_low, point.bler, point.bler_high)
        )
        met = low <= 10.0**-exponent <= high
        measured = f"{middle:.3g} ({low:.3g} to {high:.3g})"
        print(f"{'ok  ' if met else 'MISS'}  Q = 1e-{exponent}: {measured}")
        yield met


def repetition() -> Iterator[bool]:
    """Repetition codes at the default precision against their closed form, near BLER 1e-2."""
    for length in (2, 16, 128, 1024):
        esn0_db = _repetition_snr(length, 1e-2)
        point = pl.simulate(
            pl.SCDecoder(pl.PolarCode(length, [length - 1])), esn0_db, errors=300_000
        )
        miss = abs(esn0_db - _repetition_snr(length, point.bler))
        yield judged(f"N = {length} in {point.precision}, dB off", miss, most=0.02)


def _repetition_bler(channel: str, length: int, value: float) -> float:
    """A tie is a guess, which is right half of the time."""
    if channel == "awgn":
        return stats.norm.sf(math.sqrt(2 * length * 10 ** (value / 10)))
    if channel == "rayleigh":  # maximum-ratio combining
        bit_error_rate = (1 - (1 + 10 ** (-value / 10)) ** -0.5) / 2
        return stats.binom.sf(length - 1, 2 * length - 1, bit_error_rate)
    if channel == "bsc":
        flips = stats.binom(length, value)
        return flips.sf(length / 2) + flips.pmf(length / 2) / 2
    return value**length / 2


def _exact_bler(channel: str, length: int, dimension: int, value: float) -> float:
    """Of a repetition code, of uncoded bits, or of a single parity check on the BEC."""
    if dimension == 1:
        return _repetition_bler(channel, length, value)
    if dimension == length:
        return 1 - (1 - _repetition_bler(channel, 1, value)) ** length
    assert (channel, dimension) == ("bec", length - 1)
    # The check fills in one erasure, and each further one is a guess.
    all_guessed = (1 - value / 2) ** length
    return 1 - (2 * all_guessed - (1 - value) ** length)


_RANGES = {"awgn": (-60, 60), "rayleigh": (-60, 60), "bsc": (1e-6, 0.5), "bec": (1e-6, 1)}
# N, K, the target and the tolerance in dB.
_CASES = [
    (64, 64, 1e-1, 0.05),
    (64, 64, 1e-2, 0.05),
    (64, 64, 1e-3, 0.5),
    (1024, 1024, 1e-1, 0.5),
    (1024, 1024, 1e-2, 0.5),
    (8, 1, 1e-1, 0.2),
    (8, 1, 1e-2, 0.05),
    (8, 1, 1e-3, 0.5),
    (256, 1, 0.3, 0.5),
]
_FURTHER_CASES = {"bec": [(16, 15, 1e-2, 0.05), (1024, 1024, 1e-3, 0.05)]}


def _covering_seeds(
    channel: str, length: int, dimension: int, bler: float, tolerance: float
) -> int:
    truth = optimize.brentq(
        lambda value: _exact_bler(channel, length, dimension, value) - bler,
        *_RANGES[channel],
        xtol=1e-14,
    )
    decoder = pl.SCDecoder(pl.PolarCode(length, range(length - dimension, length)))
    found = (
        pl.threshold(decoder, bler, tolerance=tolerance, channel=channel, seed=seed, workers=1)
        for seed in range(100)
    )
    return sum(each.low <= truth <= each.high for each in found)


def coverage(channels: Sequence[str] = tuple(_RANGES)) -> Iterator[bool]:
    """In how many of 100 seeds a threshold's 95% interval holds the closed form."""
    for channel in channels:
        for length, dimension, bler, tolerance in _CASES + _FURTHER_CASES.get(channel, []):
            name = f"{channel}, ({length}, {dimension}) at {bler:g} within {tolerance:g} dB"
            count = _covering_seeds(channel, length, dimension, bler, tolerance)
            yield judged(name, count, least=90)


def ensembles() -> Iterator[bool]:
    """BLER × 1000 of AE-SC-8 at points of the paper's Fig. 2: median and range over 20 seeds."""
    points = ((64, 19, -1.596), (128, 60, -0.128), (256, 146, 0.664), (1024, 506, -0.212))
    for length, dimension, esn0_db in points:
        code = pl.preset(length).sequence().code(dimension)
        for draw in ("spread", "uniform"):
            decoders = [pl.AEDecoder(code, seed=seed, draw=draw) for seed in range(20)]
            rates = [
                1000 * pl.simulate(d, esn0_db, errors=300, seed=k).bler
                for k, d in enumerate(decoders)
            ]
            spread = f"{median(rates):.2f} ({min(rates):.2f} to {max(rates):.2f})"
            print(f"{code} {draw}: {spread}; seeds 0 to 4: {median(rates[:5]):.2f}")
    yield from ()


def large_ensembles() -> Iterator[bool]:
    """BLER × 1000 of `seq-sc-256:1.5` on shipped codes with many classes: the mean of 4 seeds."""
    sequence = pl.design_sequence("sequential", length=1024)
    for wanted in (256, 512, 768):
        codes = map(sequence.code, sequence.reachable())
        code = next(c for c in codes if c.dimension >= wanted and c.sc_classes > 2000)
        esn0_db = pl.threshold(pl.DecoderSettings().build(code, sequence)).esn0_db
        for draw in ("balanced", "spread"):
            decoders = [
                pl.SequentialDecoder(code, 256, seed=seed, draw=draw, stopping=1.5)
                for seed in range(4)
            ]
            rates = (
                pl.simulate(d, esn0_db, errors=250, seed=k).bler for k, d in enumerate(decoders)
            )
            print(f"{code} at {esn0_db:.2f} dB, {draw}: {1000 * fmean(rates):.2f}")
    yield from ()


def predictions() -> Iterator[bool]:
    """Density evolution's SC error rate over the simulated one."""
    for length, dimension in (
        (128, 29),
        (128, 60),
        (128, 104),
        (1024, 100),
        (1024, 506),
        (1024, 900),
    ):
        sequence = pl.design_sequence("de", profile=pl.preset(length).profile, dimension=dimension)
        decoder = pl.SCDecoder(sequence.code(sequence.round_up(dimension)))
        for bler, errors in ((0.3, 4000), (1e-3, 400)):
            point = pl.simulate(decoder, pl.threshold(decoder, bler).esn0_db, errors=errors, seed=1)
            ratio = pl.predicted_sc_bler(decoder.code, point.esn0_db) / point.bler
            yield judged(f"{decoder.code} near {bler:g}", ratio, least=1 / 1.5, most=1.5)
