"""Density evolution: the error probability of each synthetic channel, given the earlier bits."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import noise_deviation
from polarlab.codes.matching import KNOWN_LLR, RateMatching
from polarlab.progress import stage

Floats = NDArray[np.float64]

_REACH = 256  # bins on each side of zero
_NEGLIGIBLE = 1e-20


class _Density(NamedTuple):
    """The law of an LLR, in bins centred on 0 that are 2^`scale` times as wide as the channel's."""

    masses: Floats
    scale: int


_ERASED = _Density(np.array([0.0, 1.0, 0.0]), 0)
# A node has its distinct densities, with None for a known bit, and which of them each position has.
_Node = tuple[list[_Density | None], NDArray[np.int64]]


def quantised_errors(bits: int, esn0_db: float, matching: RateMatching | None = None) -> Floats:
    """Return each channel's error probability under min-sum SC, from quantised LLR densities.

    Results below about 1e-300 are 0.

    Min-sum ignores scale, so each density has a grid of its own, which coarsens as it grows.
    """
    from scipy.special import ndtr

    amplitude = 1 / noise_deviation(esn0_db)
    edges = (np.arange(-_REACH, _REACH + 2) - 0.5) * (amplitude + 9) / _REACH - amplitude
    densities: list[_Density | None] = [_ERASED, _Density(np.diff(ndtr(edges)), 0)]
    kinds = np.ones(1, dtype=np.int64)
    if matching:
        while len(densities) <= matching.copies.max():
            densities.append(_variable_node(densities[-1], densities[1]))
        kinds = np.where(matching.shortened, len(densities), matching.copies)
    channels = _descend(([*densities, None], kinds), bits)
    with stage("density evolution") as work:
        return np.array([next(channels) for _ in work.over(range(1 << bits))])


def _descend(node: _Node, bits: int) -> Iterator[float]:
    """Yield the error probabilities of the 2^`bits` channels below a node of SC's tree."""
    densities, kinds = node
    if bits == 0:
        yield _error_probability(densities[kinds[0]])
        return
    # Each distinct pair of densities is combined only once. To find those pairs, the two indices
    # into `densities` are packed into one integer.
    upper, lower = _halves(kinds)
    base = len(densities)
    packed_pairs, child_kinds = np.unique(upper * base + lower, return_inverse=True)
    pairs = [(densities[packed // base], densities[packed % base]) for packed in packed_pairs]
    for update in (_check_node, _variable_node):
        child_densities = [update(*pair) for pair in pairs]
        yield from _descend((child_densities, child_kinds), bits - 1)


def _error_probability(density: _Density | None) -> float:
    """The mass below 0, and half of that at 0. A known bit never errs."""
    if density is None:
        return 0.0
    middle = len(density.masses) // 2
    return float(density.masses[:middle].sum() + density.masses[middle] / 2)


def _halves(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The two halves of the last axis. A single value there stands for all positions."""
    half = values.shape[-1] // 2
    if half == 0:
        return values, values
    return values[..., :half], values[..., half:]


def _check_node(first: _Density | None, second: _Density | None) -> _Density | None:
    """Return the density of min-sum's check node: the smaller magnitude, with the signs' product.

    None stands for a known bit. Masses are never subtracted from 1, so small tails stay exact.
    """
    if first is None:
        return second
    if second is None:
        return first
    if first is _ERASED or second is _ERASED:
        return _ERASED
    first_masses, second_masses, scale = _on_one_grid(first, second)
    middle = len(first_masses) // 2
    # For each input, its positive and its negative masses by rising magnitude.
    sides = [(each[middle + 1 :], each[:middle][::-1]) for each in (first_masses, second_masses)]
    positive = negative = np.zeros(middle)
    for (plus, minus), other in zip(sides, sides[::-1], strict=True):
        # The mass of the other's larger magnitudes, and half that of the same magnitude.
        rest_plus, rest_minus = (np.cumsum(side[::-1])[::-1] - side / 2 for side in other)
        negative = negative + (plus * rest_minus + minus * rest_plus)
        positive = positive + (plus * rest_plus + minus * rest_minus)
    # The result is 0 if either input is.
    one, two = first_masses[middle], second_masses[middle]
    zero = max(one, two) + min(one, two) * (1 - max(one, two))
    return _Density(np.concatenate([negative[::-1], [zero], positive]), scale)


def _variable_node(first: _Density | None, second: _Density | None) -> _Density | None:
    """Return the density of the sum of two LLRs, without its negligible tails.

    None stands for a known bit.
    """
    if first is None or second is None:
        return None
    if first is _ERASED:
        return second
    if second is _ERASED:
        return first
    one, two, scale = _on_one_grid(first, second)
    total = np.convolve(one, two)
    middle = len(total) // 2
    reach = int(np.flatnonzero(total > _NEGLIGIBLE)[-1]) - middle
    reach = min(max(reach + reach % 2, 2), middle)
    total = total[middle - reach : middle + reach + 1]
    if reach > _REACH:
        total, scale = _coarser(total), scale + 1
    return _Density(total / total.sum(), scale)


def _coarser(masses: Floats) -> Floats:
    """The same law in bins of twice the width. A bin on a new border is shared by both sides."""
    return np.convolve(np.pad(masses, len(masses) // 2 % 2), [0.5, 1, 0.5])[1::2]


def _on_one_grid(first: _Density, second: _Density) -> tuple[Floats, Floats, int]:
    """Both laws' masses in the same bins, and the scale of those."""
    if first is second:
        return first.masses, first.masses, first.scale
    scale = max(first.scale, second.scale)
    both = []
    for masses, own in (first, second):
        for _ in range(scale - own):
            masses = _coarser(masses)
        both.append(masses)
    width = max(map(len, both))
    one, two = (np.pad(masses, (width - len(masses)) // 2) for masses in both)
    return one, two, scale


def gaussian_log_errors(bits: int, esn0_db: float, matching: RateMatching | None = None) -> Floats:
    """Return ln of each channel's error probability, by the Gaussian approximation.

    It follows only the LLRs' means, under the exact check-node rule. Logarithms tell channels apart
    however good they are.
    """
    from scipy.special import log_ndtr

    log_means, scores = _phi_table()
    means = np.full((1, 1), 2 / noise_deviation(esn0_db) ** 2)  # by node and position
    if matching:
        means = np.where(matching.shortened, KNOWN_LLR, means * np.maximum(matching.copies, 1e-30))
    for _ in range(bits):
        # With φ = 1 − E tanh(L/2), a check node multiplies the 1 − φ.
        log_phi = -np.exp(_extended(np.log(means), log_means, scores))
        larger, smaller = np.maximum(*_halves(log_phi)), np.minimum(*_halves(log_phi))
        weak, strong = -np.expm1(larger), -np.expm1(smaller)
        checked = np.where(
            weak < 0.5,
            np.log1p(-np.minimum(weak, 0.5) * strong),
            larger + np.log1p(np.exp(smaller - larger) * weak),
        )
        worse = np.exp(_extended(np.log(np.maximum(-checked, 1e-300)), scores, log_means))
        means = np.stack([worse, np.add(*_halves(means))], axis=1).reshape(2 * len(means), -1)
    return np.asarray(log_ndtr(-np.sqrt(means[:, 0] / 2)))


@cache
def _phi_table() -> tuple[Floats, Floats]:
    """ln m and ln(−ln φ(m)), from φ(m) = e^(−m/4) · E sech(U/2) with U of variance 2m."""
    means = np.geomspace(1e-6, 1e6, 1200)[:, None]
    points = np.linspace(-1, 1, 401) * np.minimum(9 * np.sqrt(2 * means), 80)
    weights = np.exp(-(points**2) / (4 * means)) / np.sqrt(4 * math.pi * means)
    expectation = (weights / np.cosh(points / 2)).sum(axis=1) * (points[:, 1] - points[:, 0])
    return np.log(means[:, 0]), np.log(means[:, 0] / 4 - np.log(expectation))


def _extended(x: Floats, known: Floats, values: Floats) -> Floats:
    """Interpolate, and go on with slope 1 beyond the table, as both of its ends do."""
    return np.asarray(np.interp(x, known, values) + x - np.clip(x, known[0], known[-1]))
