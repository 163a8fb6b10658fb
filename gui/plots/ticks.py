"""The ticks and grid lines of a plot in the window, which must stay round at any zoom."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Tick = tuple[float, str]  # its value and its text

_FEWEST_TICKS = 3
_MOST_TICKS = 11
# The leading digits that a logarithmic axis's ticks may have, from the roundest to the finest.
_MANTISSAS = (
    np.array([1]),
    np.array([1, 2, 5]),
    np.arange(1, 10),
    np.arange(1, 10, 0.2),
    np.arange(1, 10, 0.02),
)


def round_rates(low: float, high: float) -> list[float]:
    """Ticks for a logarithmic axis: the roundest numbers of which enough lie in the range."""
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
    for mantissas in _MANTISSAS:
        rates = [rate for rate in np.outer(powers, mantissas).ravel() if low <= rate <= high]
        if len(rates) >= _FEWEST_TICKS:
            break
    stride = len(rates) // _MOST_TICKS + 1
    return rates[::stride]


def minor_rates() -> NDArray[np.float64]:
    """2 to 9 times each power of ten, from 1e-12 up."""
    return np.outer(10.0 ** np.arange(-12, 1), np.arange(2, 10)).ravel()


def visible_ticks(axis: Any) -> list[Tick]:
    """The major ticks that lie within the limits of one of matplotlib's axes."""
    low, high = axis.get_view_interval()
    if axis.get_scale() == "linear":
        slack = 1e-9 * (high - low)  # so that rounding does not cost a tick at the very edge
        low, high = low - slack, high + slack
    values = [value for value in axis.get_majorticklocs() if low <= value <= high]
    texts = axis.get_major_formatter().format_ticks(values)
    return list(zip(values, texts, strict=True))


def grid_lines(values: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A line from edge to edge at each value, all as one line with NaN for the gaps.

    Returns each point's share of the way from edge to edge, and its value.
    """
    positions = np.asarray(values, dtype=float)
    return np.tile([0, 1, np.nan], len(positions)), positions.repeat(3)
