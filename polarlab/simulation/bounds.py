"""Finite-length limits of the binary-input AWGN channel (Polyanskiy, Poor and Verdú, 2010)."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.fft import irfft, rfft
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import expit, log_ndtr, logit, ndtri

from polarlab.channels.base import noise_deviation
from polarlab.errors import NotApplicableError, real_number, whole_number
from polarlab.simulation.snr import TARGETS, checked_bler

MAX_LENGTH = 1 << 20

_LOWEST_DB = -75.0
_HIGHEST_DB = 16.0
_NODES = 1500
_KNOTS_A_NAT = 5
# With so little redundancy a few symbols decide the sum, and the saddlepoint errs by up to 1.5 dB.
_FEW_CHECKS = 8
_BIN_NATS = 0.004
_BINS = 12_000
# The bins raise the result by up to half of this, and at K = N uncoded BPSK comes closer than that.
_BINNING_DB = 5e-5


class _Tilted:
    """The information density i of one channel use, with its law reweighted by e^(−tilt·i)."""

    def __init__(self, esn0_db: float, tilt: float) -> None:
        spread = 2 / noise_deviation(esn0_db)
        noise = np.linspace(-10 - max(tilt, 0) * spread, 10, _NODES)
        density = math.log(2) - np.logaddexp(0, -spread * (spread / 2 + noise))
        exponent = -(noise**2) / 2 - tilt * density
        weights = np.exp(exponent - exponent.max())
        step = (noise[1] - noise[0]) / math.sqrt(2 * math.pi)
        self.log_moment = float(exponent.max() + math.log(weights.sum() * step))
        weights /= weights.sum()
        self.mean = float(weights @ density)
        self._weights = weights
        self._centred = density - self.mean
        self.variance = float(weights @ self._centred**2)
        self.skew = float(weights @ self._centred**3) / self.variance**1.5

    def score(self, length: int, slope: float) -> float:
        """Return the z for which P(S ≤ length · mean) = Φ(z), where S sums i over `length` uses.

        `mean` is that of this law. P is taken under another law: the one that becomes this one when
        it is reweighted by e^(slope·i). The formula is Barndorff-Nielsen's saddlepoint
        approximation.
        """
        standardised = slope * math.sqrt(length * self.variance)
        if abs(standardised) < 1e-3:
            return float(standardised + self.skew / (6 * math.sqrt(length)))
        root = math.copysign(math.sqrt(2 * length * self._divergence(slope)), slope)
        return root + math.log(standardised / root) / root

    def _divergence(self, slope: float) -> float:
        """The relative entropy of this law from the one that `slope` tilts to it."""
        shifts = -slope * self._centred
        if np.abs(shifts).max() > 1:
            return slope * self.mean - self.log_moment
        # For so slight a tilt, that difference would be mostly rounding error.
        return math.log1p(self._weights @ (np.expm1(shifts) - shifts))


def converse_bits(length: int, esn0_db: float, bler: float) -> float:
    """The most bits that any code can carry: −log2 of the least type-II error in telling the
    channel's output from that of uniform inputs, at type-I error `bler`."""

    def excess(tilt: float) -> float:
        return _Tilted(esn0_db, tilt).score(length, -tilt) - float(ndtri(bler))

    # Find the tilt whose mean, as the test's threshold, gives that type-I error.
    low, high = 0.0, 0.5
    while excess(high) > 0:
        low, high = high, 2 * high
    while excess(low) < 0:
        low, high = 2 * low - 0.01, low
    tilt = brentq(excess, low, high, xtol=1e-10)
    return -float(log_ndtr(-_Tilted(esn0_db, tilt).score(length, 1 - tilt))) / math.log(2)


def least_redundancy(length: int, esn0_db: float, bler: float) -> float:
    """Return the fewest redundant bits N − K that any code needs to reach `bler`.

    That is N minus `converse_bits`, but found by convolving the law of N·ln 2 − Σi, where i is a
    symbol's information density. The bins cover results of up to 15 bits.

    Each law is kept as its difference from a sure 0, so that a tail of 1e-9 keeps its digits.
    """
    single = _law_of_one_symbol(esn0_db)
    total = single
    for digit in format(length, "b")[1:]:  # square and multiply
        total = _law_of_sum(total, total)
        if digit == "1":
            total = _law_of_sum(total, single)
    rejected = -np.cumsum(total)
    if rejected.min() > bler:
        return length
    last = int(np.argmax(rejected <= bler))
    ratios = np.exp(_BIN_NATS * np.arange(last + 1))
    # The test accepts the bins up to `last`, less the share of that one which `bler` leaves over.
    excess = total[: last + 1] @ ratios - (bler - rejected[last]) * ratios[last]
    return math.log1p(excess) / math.log(2)


def _law_of_one_symbol(esn0_db: float) -> NDArray[np.float64]:
    """The law of ln 2 − i in bins, less a sure 0. A value is shared by the two nearest bins."""
    spread = 2 / noise_deviation(esn0_db)
    noise = np.linspace(-12, 9, 20 * _NODES)
    mass = np.exp(-(noise**2) / 2)
    bins, rest = np.divmod(np.logaddexp(0, -spread * (spread / 2 + noise)) / _BIN_NATS, 1)
    shares = np.concatenate([mass * (1 - rest), mass * rest]) / mass.sum()
    law = np.bincount(np.concatenate([bins, bins + 1]).astype(int), shares, _BINS)[:_BINS]
    law[0] = -law[1:].sum()
    return np.asarray(law)


def _law_of_sum(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    """Convolve two laws that are kept less a sure 0: (1 + a)(1 + b) − 1 = a + b + ab."""
    product = irfft(rfft(first, 2 * _BINS) * rfft(second, 2 * _BINS))[:_BINS]
    return np.asarray(first + second + product)


def normal_bits(length: int, esn0_db: float, bler: float) -> float:
    """N·C − √(N·V)·Q⁻¹(ε) + ½·log2 N."""
    law = _Tilted(esn0_db, 0)
    nats = length * law.mean + math.sqrt(length * law.variance) * float(ndtri(bler))
    return nats / math.log(2) + math.log2(length) / 2


def meta_converse(length: int, dimension: float, bler: float = 1e-3) -> float:
    """The Es/N0 in dB below which no (N, K) code reaches `bler`. It exists only for AWGN.

    It takes a saddlepoint approximation, or a convolution where N < 16 or N − K < 8.

    Parameters
    ----------
    length, dimension : int
        N may be any whole number up to 2^20.
    bler : float
        From 1e-12 to 0.3.

    Returns
    -------
    float

    References
    ----------
    Polyanskiy, Poor and Verdú (2010).

    Examples
    --------
    >>> round(pl.meta_converse(128, 60), 1)
    -1.1
    """
    _check(length, dimension)
    estimate = converse_estimate(length, dimension, checked_bler(bler))
    return estimate - _BINNING_DB if _is_convolved(length, dimension) else estimate


@lru_cache(maxsize=4096)
def converse_estimate(length: int, dimension: float, bler: float) -> float:
    """Return the meta-converse in dB, without the allowance for binning that makes it a bound.

    Threshold searches start from this value, so changing it changes which frames they count.
    """
    redundancy = length - dimension
    if _is_convolved(length, dimension):
        return _root(lambda db: redundancy - least_redundancy(length, db, bler), length, dimension)
    return _root(lambda db: converse_bits(length, db, bler) - dimension, length, dimension)


def converse_curve(length: int, dimensions: Sequence[float], bler: float) -> list[float]:
    """Return `meta_converse` at each K of `dimensions`, to within 1e-4 dB.

    One exact value takes a hundredth of a second. So where many are asked for, those far from K = 0
    and K = N are read from a spline through a few exact ones.
    """
    inner = [k for k in dimensions if _FEW_CHECKS <= k <= length - _FEW_CHECKS]
    found = {}
    reach = math.log(max(length / _FEW_CHECKS - 1, 1))
    count = 8 + math.ceil(2 * reach * _KNOTS_A_NAT)
    if len(set(inner)) > count:
        from scipy.interpolate import CubicSpline

        log_odds = np.linspace(-reach, reach, count)
        knots = np.clip(length * expit(log_odds), _FEW_CHECKS, length - _FEW_CHECKS).tolist()
        spline = CubicSpline(log_odds, [meta_converse(length, k, bler) for k in knots])
        found = dict(zip(inner, spline(logit(np.divide(inner, length))).tolist(), strict=True))
    return [found[k] if k in found else meta_converse(length, k, bler) for k in dimensions]


def beats_converse(length: int, dimension: int, esn0_db: float, bler: float) -> bool:
    """Tell whether `bler` is lower than any (N, K) code can reach at this Es/N0.

    The answer is False wherever the meta-converse cannot be computed.
    """
    if bler >= min(1 - 2.0**-dimension, 0.999):  # guessing does as well, or the bound is unsure
        return False
    try:
        return esn0_db < converse_estimate(length, dimension, max(bler, TARGETS[0]))
    except NotApplicableError:
        return False


def _is_convolved(length: int, dimension: float) -> bool:
    """Whether the bound takes the convolution, since the saddlepoint is too rough."""
    return length < 2 * _FEW_CHECKS or length - dimension < _FEW_CHECKS


def normal_approximation(length: int, dimension: float, bler: float = 1e-3) -> float:
    """The Es/N0 in dB that the best (N, K) code needs on AWGN, roughly. It is no bound.

    Parameters
    ----------
    length, dimension : int
        N may be any whole number up to 2^20.
    bler : float
        From 1e-12 to 0.3.

    Returns
    -------
    float

    References
    ----------
    Polyanskiy, Poor and Verdú (2010).

    Examples
    --------
    >>> round(pl.normal_approximation(128, 64), 1)
    -0.5
    """
    _check(length, dimension)
    bler = checked_bler(bler)
    return _root(lambda snr: normal_bits(length, snr, bler) - dimension, length, dimension)


def _check(length: int, dimension: float) -> None:
    length = whole_number("N", length, 2, MAX_LENGTH)
    real_number("K", dimension, 1, length)


def _root(surplus: Callable[[float], float], length: int, dimension: float) -> float:
    """Return the Es/N0 in dB at which `surplus` is 0.

    `surplus` maps an Es/N0 to the number of bits that the channel can carry there, minus K.
    """
    # Climb from the first SNR that is too low, starting at Shannon's limit for real inputs.
    low = 10 * math.log10((4 ** (dimension / length) - 1) / 2)
    while low > _LOWEST_DB and surplus(low) > 0:
        low -= 2
    high = low + 1
    while high < _HIGHEST_DB and surplus(high) < 0:
        low, high = high, high + 1
    if not surplus(low) <= 0 <= surplus(high):
        raise NotApplicableError(
            f"not applicable: the approximation breaks down at K = {dimension:g}"
        )
    return float(brentq(surplus, low, high, xtol=1e-9))
