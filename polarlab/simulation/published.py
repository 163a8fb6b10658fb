"""The paper's Fig. 2: the campaign that repeats it, and how far our points lie from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import fmean
from typing import Any

from polarlab.data import read_table
from polarlab.decoding.settings import DecoderSettings
from polarlab.design.nr import nr_sequence
from polarlab.design.presets import preset
from polarlab.simulation.bounds import meta_converse
from polarlab.simulation.series import Series

ENSEMBLE_CURVE = "beta-s-ae-sc-8"
BASELINE_CURVE = "5g-ca-scl-8"
BOUND_CURVE = "meta-converse"
CURVE_NAMES = {ENSEMBLE_CURVE: "Table II, AE-SC-8", BASELINE_CURVE: "5G, CA-SCL-8"}
BLER = 1e-3
CLOSE_DB = 0.2

_QUICK_POINTS = 4

Curves = dict[tuple[str, int], dict[float, float]]


@dataclass(frozen=True)
class Deviation:
    """Our Es/N0 minus the published one, in dB, for each K of one curve."""

    curve: str
    length: int
    by_dimension: dict[float, float]

    @property
    def mean(self) -> float:
        return fmean(self.by_dimension.values())

    @property
    def worst(self) -> tuple[float, float]:
        """The K with the largest deviation, and that deviation."""
        return max(self.by_dimension.items(), key=lambda item: abs(item[1]))

    @property
    def outliers(self) -> dict[float, float]:
        return {k: gap for k, gap in self.by_dimension.items() if abs(gap) > CLOSE_DB}


def curves_of(
    rows: Iterable[Mapping[str, Any]], length: str = "length", dimension: str = "dimension"
) -> Curves:
    """Arrange threshold rows as {(curve, N): {K: Es/N0}}. Rows that repeat a K are averaged.

    `length` and `dimension` are the names of the columns that hold N and K.
    """
    curves: dict[tuple[str, int], dict[float, list[float]]] = {}
    for row in rows:
        points = curves.setdefault((row["curve"], int(row[length])), {})
        points.setdefault(float(row[dimension]), []).append(float(row["esn0_db"]))
    return {key: {k: fmean(snrs) for k, snrs in points.items()} for key, points in curves.items()}


@cache
def published_curves() -> Curves:
    return curves_of(read_table("figure2.csv"), "N", "K")


def published_rows(curve: str, length: int) -> list[dict[str, float]]:
    points = published_curves().get((curve, length), {})
    return [{"dimension": k, "esn0_db": snr} for k, snr in points.items()]


def figure2_series(lengths: Sequence[int], settings: DecoderSettings, quick: bool) -> list[Series]:
    """The simulated curves at their published K or, with `quick`, at a few of them."""
    series = []
    for length in lengths:
        for curve, design, name in (
            (ENSEMBLE_CURVE, preset(length).sequence(), "ae-sc-8"),
            (BASELINE_CURVE, nr_sequence(length), "scl-8"),
        ):
            dimensions = sorted(map(int, published_curves()[curve, length]))
            if quick:
                dimensions = _spread_over_rates(dimensions, length)
            decoder = replace(settings, name=name)
            series.append(Series(curve, design, decoder, dimensions, ensemble_per_code=True))
    return series


def _spread_over_rates(dimensions: list[int], length: int) -> list[int]:
    """The K that lie nearest to a few evenly spaced code rates."""
    rates = [(step + 0.5) / _QUICK_POINTS for step in range(_QUICK_POINTS)]
    return [min(dimensions, key=lambda k: abs(k - rate * length)) for rate in rates]


def deviations(ours: Curves) -> list[Deviation]:
    """Return how far each of our curves lies from the published one.

    For each N, a further entry compares the two meta-converses, over 10 ≤ K ≤ 0.9 N.
    """
    published = published_curves()
    found = []
    for (curve, length), points in sorted(ours.items()):
        gaps = {k: snr - published[curve, length][k] for k, snr in points.items()}
        found.append(Deviation(curve, length, gaps))
    for length in sorted({length for _, length in ours}):
        gaps = {
            k: meta_converse(length, k) - snr
            for k, snr in published[BOUND_CURVE, length].items()
            if 10 <= k <= 0.9 * length
        }
        found.append(Deviation(BOUND_CURVE, length, gaps))
    return found
