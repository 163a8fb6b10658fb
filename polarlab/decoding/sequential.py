"""Sequential ensemble decoding: members run in turn, until a stopping rule is met."""

import numpy as np
from numpy.typing import ArrayLike

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member, messages_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import MAX_STOPPING
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.ensemble import AEDecoder
from polarlab.decoding.plain import BestWords, Floats, FrozenBits, Outcome, bit_update, check_update
from polarlab.decoding.work import PASSES, Work, sc_operations
from polarlab.errors import real_number
from polarlab.order.relations import Mask

DEFAULT_STOPPING = 1.0


def usual_passes(size: int, stopping: float | None) -> int:
    """A guess of the mean, for forecasts of time."""
    return min(size, 4) if stopping else size


class SequentialDecoder(AEDecoder):
    """AE-SC whose members run in turn until the best word so far is very likely the best of all.

    Each pass of SC also bounds the metric of every other word from below. Decoding stops when the
    best word passes the CRC and meets that bound, less an allowance for each member that found it.
    It needs true LLRs; the manual gives the rule.

    Parameters
    ----------
    code : PolarCode
    ensemble_size, seed, rule, draw, permutations : optional
        As for `AEDecoder`.
    stopping : float or False
        Scales the allowance, from 0 to 100: more means fewer passes and more errors. With 0 and
        min-sum, it decides as `AEDecoder` does. False never stops early.

    References
    ----------
    Pillet, Giard, Selim and Leduc-Primeau (2026), who stop by another rule.

    Examples
    --------
    >>> decoder = pl.SequentialDecoder(pl.PolarCode.from_generators(128, [27]), 32)
    >>> pl.simulate(decoder, esn0_db=-0.5, errors=20).mean_passes < 3
    True
    """

    def __init__(
        self,
        code: PolarCode,
        ensemble_size: int = 32,
        seed: int = 0,
        rule: str = "min-sum",
        *,
        stopping: float = DEFAULT_STOPPING,
        draw: str = "spread",
        permutations: ArrayLike | None = None,
    ) -> None:
        self._stopping = None if stopping is False else checked_stopping(stopping)
        super().__init__(code, ensemble_size, seed, rule, draw=draw, permutations=permutations)

    @property
    def stopping(self) -> float:
        return False if self._stopping is None else self._stopping

    def _algorithm(self) -> Algorithm:
        return Algorithm(KernelMethod.SEQUENTIAL, 0, self._stopping, self.permutations)

    def _passes(self) -> float:
        return usual_passes(self.ensemble_size, self._stopping)

    def _usual_name(self) -> str:
        return f"seq-sc-{self.ensemble_size}{stopping_suffix(self._stopping)}"

    def _work(self) -> Work:
        # A pass also rates its word and keeps the bound, and the allowance reads every LLR.
        length, free = self.code.length, len(self.code.information_set)
        each = sc_operations(self.code) + length + 2 * free
        return Work(4 * length, each, self.ensemble_size, PASSES)

    def _plain(self, llrs: Floats) -> Outcome:
        best = BestWords(self.code, llrs)
        typical = _typical_discrepancy(llrs)
        bounds = np.zeros(len(llrs))  # no word that is still unseen has a lower discrepancy
        votes = np.zeros(len(llrs))  # the members that found the best word
        passes = np.zeros(len(llrs), np.uint16)
        running = np.arange(len(llrs))
        for permutation in self.permutations:
            member = Member(self.code, permutation)
            found, lead = cancellation_with_bound(llrs[running][:, permutation], member, self.rule)
            words = member.restored(found)
            is_same = (words == best.words[running]).all(axis=1)
            discrepancies, is_better = best.offer(words, running)
            votes[running[is_same]] += 1
            votes[running[is_better & ~is_same]] = 1
            bounds[running] = np.maximum(bounds[running], discrepancies + lead)
            passes[running] += 1
            if self._stopping is not None:
                accepted = _accepted_discrepancy(typical, bounds, self._stopping * votes)
                running = np.flatnonzero(~best.pass_checks | (best.discrepancies > accepted))
            if not len(running):
                break
        return messages_of(self.code, best.words), passes


def cancellation_with_bound(llrs: Floats, member: Member, rule: str) -> tuple[Bits, Floats]:
    """SC's codewords, and by how much every other word's discrepancy exceeds theirs at least.

    Another word leaves SC's path at some decision, and pays for that on top of the path's metric
    so far. Under the exact rule the same sum is only an estimate.
    """
    metric = np.zeros(len(llrs))
    cheapest_other = np.full(len(llrs), np.inf)
    frozen = FrozenBits(member.dynamic_constraints, (len(llrs),))

    def descend(values: Floats, start: int) -> Mask:
        size, half = len(values), len(values) // 2
        is_free = member.information_mask[start : start + size]
        if not is_free.any():
            word = frozen.word(start, size).T
            metric[:] += np.maximum(np.where(word, values, -values), 0).sum(axis=0)
            return word
        if is_free.all():
            cheapest_other[:] = np.minimum(cheapest_other, metric + np.abs(values).min(axis=0))
            word = values < 0
            frozen.note(start, word.T)
            return word
        upper, lower = values[:half], values[half:]
        # A frozen half only adds to the metric, which is a discrepancy under min-sum alone.
        first_rule = rule if is_free[:half].any() else "min-sum"
        first = descend(check_update(upper, lower, first_rule), start)
        second = descend(bit_update(upper, lower, first), start + half)
        return np.concatenate([first ^ second, second])

    words = descend(np.ascontiguousarray(llrs.T), 0).T.view(np.uint8)
    return words, cheapest_other - metric


def _typical_discrepancy(llrs: Floats) -> Floats:
    """What the sent word is expected to have: the sum of |L| / (1 + e^|L|), drawn as a tent."""
    sizes = np.abs(llrs, dtype=np.float64)
    return np.asarray(np.minimum(4 * sizes, 5 - sizes).clip(0).sum(axis=1) / 13.5)


def _accepted_discrepancy(typical: Floats, bounds: Floats, scale: Floats) -> Floats:
    """Decoding stops at a word that has at most this: the bound, or a little more.

    docs/decoders.md states the rule and how its constants were fitted.
    """
    shortfall = np.maximum(0.45 * (typical - bounds), 0.7 * np.sqrt(typical))
    allowance = scale * np.minimum(0.028 * typical**1.5, shortfall)
    return np.asarray(np.maximum(bounds, np.minimum(bounds, 1.5 * typical) + allowance))


def checked_stopping(value: object) -> float:
    return real_number("the stopping allowance", value, 0, MAX_STOPPING) + 0.0  # never −0


def stopping_suffix(stopping: float | None) -> str:
    if stopping == DEFAULT_STOPPING:
        return ""
    return ":off" if stopping is None else f":{np.format_float_positional(stopping, trim='-')}"
