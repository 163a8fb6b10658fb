"""Known ways to fail, sampled directly, so that no such kind of error can die out of a population.

Each draws frames from a law of its own, and tells that law's density over the channel's.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtri_exp, softmax

from polarlab.codes.light_words import Supports, coset_words, flat_codewords, lightest_rows
from polarlab.codes.matching import copy_table
from polarlab.codes.polar_code import PolarCode
from polarlab.design.density import log_errors
from polarlab.simulation.splitting.path import Errors, Floats, Frames, Gaussian, Values
from polarlab.spectra.light_codewords import light_codewords

Decide = Callable[[Values], Frames]

# Two words that share half of their ones have the correlation 1/2, and this `_craig_angle`.
_ANGLE_AT_HALF = math.pi / 3


class FirstErrors:
    """Draws frames in which SC is likely to make its first error at one of the lightest rows.

    Such a row is picked, and then a lightest word of its coset. That word is *erased*: the values
    at its ones get the mean 0. The density of this mixture over all such words, however many, takes
    one pass over SC's tree.
    """

    def __init__(self, code: PolarCode) -> None:
        self._code = code
        self._matching = code.matching
        self._shortened = code.matching.shortened if code.matching else None
        self._classes = [np.array(rows) for rows in lightest_rows(code, 2)]

    def draw(
        self, values: Values, law: Gaussian, rng: np.random.Generator, decide: Decide
    ) -> Frames:
        """Give each frame of the channel an erased word, in place, and return those that fail."""
        rows = rng.choice(self._code.length, len(values), p=self._shares(law))
        erased = np.zeros((len(values), self._code.length), np.bool_)
        for members in self._classes:
            frames = np.flatnonzero(np.isin(rows, members))
            if len(frames):
                supports = coset_words(rows[frames], self._code.bits, rng, self._shortened)
                erased[frames[:, None], supports] = True
        if self._matching:
            erased = erased[:, self._matching.positions]
        values[erased] -= np.float32(law.mean)
        found = decide(values)
        return found.taken(np.asarray(found.errors.any(axis=1)))

    def density(self, values: Values, errors: Errors, law: Gaussian) -> Floats:
        """For each frame, how much likelier `draw` makes it than the channel does.

        For one erased word that is the product of its positions' ratios. A row's mean over its
        words follows SC's tree: a left child averages the two halves, and a right one multiplies
        them. Only the nodes above a row with a share are kept, and `indices` numbers those.
        """
        shares = self._shares(law)
        indices = np.zeros(1, np.int64)
        nodes = self._position_ratios(values, law)[None]
        with np.errstate(over="ignore", invalid="ignore"):
            for bit in reversed(range(self._code.bits)):
                upper, lower = nodes[:, : 1 << bit], nodes[:, 1 << bit :]
                is_wanted = shares.reshape(-1, 1 << bit).sum(axis=1) > 0
                left, right = is_wanted[2 * indices], is_wanted[2 * indices + 1]
                children = np.empty((2, *upper.shape), np.float32)
                np.add(upper, lower, out=children[0])
                children[0] /= 2
                if self._shortened is not None:
                    is_known = self._shortened.reshape(-1, 2, 1 << bit)[indices, 1]
                    children[0][is_known] = upper[is_known]
                np.multiply(upper, lower, out=children[1])
                nodes = children.reshape(-1, *upper.shape[1:])
                if not (left.all() and right.all()):
                    nodes = nodes[np.concatenate([left, right])]
                indices = np.concatenate([2 * indices[left], 2 * indices[right] + 1])
            total = (shares[indices, None] * nodes[:, 0]).sum(axis=0)
        # A NaN comes from a row whose ratio overflowed.
        return np.asarray(np.nan_to_num(total, nan=1e300, posinf=1e300))

    def _position_ratios(self, values: Values, law: Gaussian) -> Values:
        """Of shape (N, frames): each position's density if it is erased, over that if it is not."""
        slope = law.mean / law.deviation**2
        logs = np.empty(values.shape[::-1], np.float32)
        for start in range(0, len(values), 32):  # in one piece, a transposition thrashes the cache
            logs[:, start : start + 32] = values[start : start + 32].T
        logs -= np.float32(law.mean / 2)
        logs *= np.float32(-slope)
        if self._matching:
            copies = copy_table(self._matching)  # padded with negative numbers
            logs = (logs[copies] * (copies >= 0)[..., None]).sum(axis=1)
        return np.exp(logs, out=logs)

    def _shares(self, law: Gaussian) -> Floats:
        """Return, for each of the N rows, the probability that `draw` picks it.

        Half of the probability is spread by SC's error rates at the rows. Other decoders fail
        elsewhere, so the other half is spread evenly.
        """
        rows = np.concatenate(self._classes)
        shares = np.zeros(self._code.length)
        rates = log_errors(self._code.bits, round(law.esn0_db, 1), "gaussian", self._matching)
        shares[rows] = softmax(rates[rows]) / 2
        for members in self._classes:
            shares[members] += 0.5 / (len(self._classes) * len(members))
        return shares


class LightWords:
    """A listed codeword is likelier than the sent one, and the decoder returns it. No two such
    events overlap, so a frame's density needs only its own decision.

    The words come in classes of one weight. A word is known by its mark, a hash: each position has
    a random 64-bit number, and those of the word's ones are added without carry.
    """

    def __init__(self, code: PolarCode) -> None:
        self._classes = listed_words(code)
        self._weights = np.array([words.shape[1] for words in self._classes])
        self._counts = np.array([len(words) for words in self._classes])
        self._marks = np.random.default_rng(0).integers(
            1 << 64, size=code.transmitted, dtype=np.uint64
        )
        self._known = [
            np.sort(np.bitwise_xor.reduce(self._marks[words], axis=1)) for words in self._classes
        ]

    def draw(
        self, values: Values, law: Gaussian, rng: np.random.Generator, decide: Decide
    ) -> Frames:
        """Make one listed word beat the sent one in each frame, in place.

        Return the frames in which the decoder decides for that very word.
        """
        log_rates, shares = self._rates(law)
        kinds = rng.choice(len(shares), len(values), p=shares)
        marks = np.zeros(len(values), np.uint64)
        for kind, words in enumerate(self._classes):
            frames = np.flatnonzero(kinds == kind)
            supports = words[rng.integers(len(words), size=len(frames))]
            root = words.shape[1] ** 0.5
            # The mean over the word's ones is drawn anew, from the normal tail in which it wins.
            beyond = ndtri_exp(log_rates[kind] - rng.exponential(size=len(frames)))
            chosen = values[frames[:, None], supports]
            shifts = law.mean + law.deviation * beyond / root - chosen.mean(axis=1)
            values[frames[:, None], supports] = chosen + shifts[:, None]
            marks[frames] = np.bitwise_xor.reduce(self._marks[supports], axis=1)
        found = decide(values)
        densities, decided = self._identified(values, found.errors, law)
        return found.taken((densities > 0) & (decided == marks))

    def density(self, values: Values, errors: Errors, law: Gaussian) -> Floats:
        """For each frame, how much likelier `draw` makes it than the channel does."""
        densities, _ = self._identified(values, errors, law)
        return densities

    def _identified(
        self, values: Values, errors: Errors, law: Gaussian
    ) -> tuple[Floats, NDArray[np.uint64]]:
        """Return each frame's `density`, and the mark (hash) of its error pattern.

        The mark is 0 where no listed word has the pattern's weight.
        """
        log_rates, shares = self._rates(law)
        weights = np.bitwise_count(errors).sum(axis=1)
        densities = np.zeros(len(values))
        marks = np.zeros(len(values), np.uint64)
        for kind, known in enumerate(self._known):
            frames = np.flatnonzero(weights == self._weights[kind])
            ones = np.unpackbits(errors[frames], axis=1, bitorder="little").view(np.bool_)
            supports = (np.flatnonzero(ones) % ones.shape[1]).reshape(-1, self._weights[kind])
            marks[frames] = found = np.bitwise_xor.reduce(self._marks[supports], axis=1)
            is_listed = known[np.searchsorted(known, found) % len(known)] == found
            is_likelier = values[frames[:, None], supports].sum(axis=1) <= 0
            density = shares[kind] / len(known) * math.exp(min(-log_rates[kind], 600))
            densities[frames[is_listed & is_likelier]] = density
        return densities, marks

    def _rates(self, law: Gaussian) -> tuple[Floats, Floats]:
        """Return two arrays with an entry for each class of words.

        The first is ln of the chance that one given word of the class is likelier than the sent
        one. The second is the probability that `draw` picks the class.
        """
        log_rates = log_ndtr(-np.sqrt(self._weights) * law.mean / law.deviation)
        return log_rates, (softmax(log_rates + np.log(self._counts)) + 1 / len(log_rates)) / 2


def listed_words(code: PolarCode) -> list[Supports]:
    """The light codewords that are sampled directly, in classes of one weight."""
    if code.dynamic:
        return light_codewords(code).classes
    return flat_codewords(code)


@lru_cache(maxsize=8)
def known_events(code: PolarCode) -> list[FirstErrors | LightWords]:
    if listed_words(code):
        return [FirstErrors(code), LightWords(code)]
    return [FirstErrors(code)]


def lightest_words_bound(code: PolarCode, esn0_db: float) -> float:
    """Return a lower bound on any decoder's block error rate, or 0 if no light word is known.

    It is de Caen's bound on the chance that a listed word is likelier than the sent one.

    It takes each weight by itself, and needs a limit on the ones that two words share. Two affine
    spaces of one size share at most half. Puncturing and repetition can make that more, so then one
    word alone counts. Any two words of weight w in a code of distance d share at most w − d/2.
    """
    is_uneven = code.matching is not None and not code.matching.sends_each_once
    bounds = [0.0]
    for words in flat_codewords(code):
        count, weight = words.shape
        if is_uneven:
            count = 1
        bounds.append(_de_caen_bound(count, weight, _ANGLE_AT_HALF, esn0_db))
    if code.dynamic:
        classes, least_weight = light_codewords(code)
        for words in classes:
            count, weight = words.shape
            angle = _craig_angle(correlation=1 - least_weight / (2 * weight))
            bounds.append(_de_caen_bound(count, weight, angle, esn0_db))
    return max(bounds)


def _craig_angle(correlation: float) -> float:
    """Where Craig's integral ends for two words that have this share of their ones in common."""
    return math.acos(-correlation) / 2


def _de_caen_bound(count: int, weight: int, angle: float, esn0_db: float) -> float:
    """Return a lower bound on the chance that any of `count` words beats the sent one.

    All have the given weight, and no pair of them has a `_craig_angle` above `angle`.
    """
    exponent = weight * 10 ** (esn0_db / 10)
    log_one = float(log_ndtr(-math.sqrt(2 * exponent)))
    other = _chance_of_another(exponent, log_one, angle)
    return count * math.exp(log_one) / (1 + (count - 1) * other)


def _chance_of_another(exponent: float, log_one: float, last_angle: float) -> float:
    """The chance that a word beats the sent one, given that another of its weight does.

    It is Craig's integral for both at once, over the chance e^`log_one` of one. `exponent` is the
    words' weight times Es/N0.
    """

    def integrand(angle: float) -> float:
        return math.exp(-exponent / math.sin(angle) ** 2 - log_one) / math.pi

    chance, _ = quad(integrand, 0, last_angle)
    return float(chance)
