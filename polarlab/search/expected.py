"""The threshold to expect of a good code at any K, so that codes of different K compare.

A *threshold* is the channel's quality in dB, or *level*, at which a code reaches the target error
rate. On AWGN, that is an Es/N0.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from polarlab.channels.family import ChannelFamily, level_of
from polarlab.simulation.bounds import converse_estimate
from polarlab.simulation.thresholds import Threshold

# Each measured K is smoothed with this many neighbours on either side.
_NEIGHBOURS = 2
# A search has to tell the better codes apart, so the smoothing leans towards those: to the small
# gaps and the steep slopes. It stops short of the extremes, which may be luck.
_GAP_PERCENTILE = 30
_SLOPE_PERCENTILE = 70


class ExpectedThresholds:
    """A smooth curve over K, fitted to the measured thresholds of a few codes of one design.

    What is smoothed and interpolated is the gap to the meta-converse, since that changes far less
    with K than the threshold does. The converse is that of AWGN, whatever the channel.
    """

    def __init__(self, length: int, family: ChannelFamily, thresholds: Iterable[Threshold]) -> None:
        """`thresholds` are at least one, all for the same target BLER.

        Their slopes, which are the rise of Q⁻¹(BLER) a dB, are smoothed like the gaps.
        """
        measured = sorted(thresholds, key=_dimension_of)
        bler = measured[0].bler
        self._converse = cache(lambda dimension: converse_estimate(length, dimension, bler))
        self._dimensions = [_dimension_of(threshold) for threshold in measured]
        levels = [level_of(family.at(threshold.parameter)) for threshold in measured]
        gaps = [level - self.converse(k) for level, k in zip(levels, self._dimensions, strict=True)]
        slopes = [threshold.slope for threshold in measured]
        self._gaps = _running_percentile(gaps, _GAP_PERCENTILE)
        self._slopes = _running_percentile(slopes, _SLOPE_PERCENTILE)

    def converse(self, dimension: int) -> float:
        """The meta-converse at this K: about the lowest Es/N0 that any code could get by with."""
        return self._converse(dimension)

    def level(self, dimension: int) -> float:
        """The expected threshold at this K, in dB."""
        gap = np.interp(dimension, self._dimensions, self._gaps)
        # Levels key the stored counts, and rounding gives every machine the same ones.
        return round(self.converse(dimension) + float(gap), 2)

    def slope(self, dimension: int) -> float:
        """The expected steepness of the error rate's curve there: the rise of Q⁻¹(BLER) a dB."""
        return float(np.interp(dimension, self._dimensions, self._slopes))


def _dimension_of(threshold: Threshold) -> int:
    return threshold.points[0].dimension


def _running_percentile(values: Sequence[float], percentile: float) -> list[float]:
    """Replace each value by a percentile of itself and its neighbours."""
    smoothed = []
    for place in range(len(values)):
        window = values[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
        smoothed.append(float(np.percentile(window, percentile)))
    return smoothed
