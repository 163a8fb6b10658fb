"""PAC codes and long lists: their speed, and their error rates beside published ones."""

import time
from collections.abc import Iterator
from statistics import median

from common import in_turns, judged, median_ratio, rate, simulator

import polarlab as pl
from polarlab.simulation.point import binomial_interval

PLAIN = pl.PolarCode.from_generators(128, [15])  # RM(3, 7)
PAC = PLAIN.with_precoder("133")
ESN0_DB = -0.16  # where PAC under a list of 32 has BLER 1e-3
# AFF3CT's reference curves for that code: the BLER at each Eb/N0, from 100 errors.
EBN0_DB = [2, 2.5, 3, 3.5]
PUBLISHED = {32: [1.92e-2, 4.05e-3, 6.41e-4, 5.82e-5], 128: [8.53e-3, 1.42e-3, 1.58e-4, 9.96e-6]}
PUBLISHED_ERRORS = 100


def pac() -> Iterator[bool]:
    """Frames a second on one core at (128, 64), with precoder 133 and without."""
    sizes = (8, 32, 64, 128, 256, 1024)
    meters = {
        f"{name} {size}": simulator(pl.SCLDecoder(code, size), ESN0_DB)
        for size in sizes
        for name, code in (("pac", PAC), ("plain", PLAIN))
    }
    speeds = in_turns(meters, 5)
    for size in sizes:
        precoded, plain = speeds[f"pac {size}"], speeds[f"plain {size}"]
        label = f"L = {size}: PAC at {rate(median(precoded))} over plain at {rate(median(plain))}"
        yield judged(label, median_ratio(precoded, plain), least=0.6)
    for name in ("pac", "plain"):
        for size in (32, 128):
            cost = median_ratio(speeds[f"{name} {size}"], speeds[f"{name} {8 * size}"])
            yield judged(f"{name}: the time of L = {8 * size} over that of {size}", cost, most=16)


def pac_curves() -> Iterator[bool]:
    """PAC (128, 64) against AFF3CT's published curves, by counting 100 errors on all cores."""
    # The curves are too coarse to tell this precoder from its reverse, but the spectrum does.
    lightest = pl.weight_spectrum(PAC, 16).counts[16]
    yield judged("words of weight 16", lightest, least=3120, most=3120)
    for size, rates in PUBLISHED.items():
        began = time.perf_counter()
        points = pl.simulate(pl.SCLDecoder(PAC, size), ebn0_db=EBN0_DB)
        seconds = time.perf_counter() - began
        for point, theirs in zip(points, rates, strict=True):
            low, high = binomial_interval(PUBLISHED_ERRORS, round(PUBLISHED_ERRORS / theirs))
            distance = max(point.bler_low / high, low / point.bler_high)
            label = f"L = {size} at {point.ebn0_db:.1f} dB: {point.bler:.2e} against {theirs:.2e}"
            yield judged(f"{label}; the intervals meet up to 1", distance, most=1)
        yield judged(f"L = {size}: seconds for the curve", seconds, most=300)
