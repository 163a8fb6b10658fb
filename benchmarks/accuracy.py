"""Checks against closed forms that take too many frames for the tests."""

import math
from collections.abc import Iterator
from statistics import fmean

from common import judged
from scipy import stats

import polarlab as pl


def _repetition_snr(length: int, rate: float) -> float:
    return 10 * math.log10(stats.norm.isf(rate) ** 2 / (2 * length))


def tails() -> Iterator[bool]:
    """Uncoded bit error rates against the Q-function. A frame fails when a bit does."""
    decoder = pl.SCDecoder(pl.PolarCode(128, range(128)))
    for exponent in range(3, 9):
        point = pl.simulate(
            decoder, _repetition_snr(1, 10.0**-exponent), errors=200, max_frames=10**9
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
            pl.SCDecoder(pl.PolarCode(length, [length - 1])), esn0_db, errors=40_000
        )
        miss = abs(esn0_db - _repetition_snr(length, point.bler))
        yield judged(f"N = {length} in {point.precision}, dB off", miss, most=0.02)


def coverage() -> Iterator[bool]:
    """How often a threshold's 95% interval holds the truth, over 200 seeds at BLER 1e-3."""
    decoder, truth = pl.SCDecoder(pl.PolarCode(8, [7])), _repetition_snr(8, 1e-3)
    found = [pl.threshold(decoder, seed=seed) for seed in range(200)]
    yield judged(
        "repetition code", fmean(each.low <= truth <= each.high for each in found), least=0.92
    )
