"""Racing: candidates are rated in rounds of rising effort, and clear losers drop out early."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import TypeVar

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.search.dimensions import evenly_spaced
from polarlab.search.judge import ROUND_EFFORTS, Judge, Rating, Standing

T = TypeVar("T", PolarCode, CodeSequence)

# A candidate drops out if it trails by this many standard errors. One that is as good as its rival
# does so by chance less than once in a hundred comparisons.
_DROP_OUT_ERRORS = 2.5
# The number of K at which a sequence is rated, in each round.
_DIMENSIONS_PER_ROUND = (6, 12, 24)
# Those K may happen to miss a sequence's best codes, which its standard error does not show. So it
# may trail by this much more in the first round, by half of it in the second, and then by a third.
_SAMPLING_ALLOWANCE_DB = 0.03


def race_codes(
    judge: Judge,
    codes: Sequence[PolarCode],
    *,
    on_leader: Callable[[PolarCode], None] | None = None,
    in_standings: bool = False,
) -> list[PolarCode]:
    """Race single codes, and return those that did not drop out, best first.

    `on_leader` is called with the leader of each round. With `in_standings`, the codes are listed
    among the candidates of the search's result.
    """
    return _race(judge, codes, lambda code, _: [code], 0.0, on_leader, in_standings)


def race_sequences(
    judge: Judge,
    sequences: Sequence[CodeSequence],
    *,
    on_leader: Callable[[CodeSequence], None] | None = None,
    in_standings: bool = False,
) -> CodeSequence:
    """Race sequences on ever more of the wanted K, and return the winner.

    The options are those of `race_codes`.
    """

    def codes_in_round(sequence: CodeSequence, round_number: int) -> list[PolarCode]:
        return _sampled_codes(judge, sequence, _DIMENSIONS_PER_ROUND[round_number])

    survivors = _race(
        judge, sequences, codes_in_round, _SAMPLING_ALLOWANCE_DB, on_leader, in_standings
    )
    return survivors[0]


def final_rating(judge: Judge, sequence: CodeSequence) -> Rating:
    """Return a sequence's mean rating over the K of a race's last round, which it must have run."""
    return _mean_rating(judge, _sampled_codes(judge, sequence, _DIMENSIONS_PER_ROUND[-1]))


def _race(
    judge: Judge,
    candidates: Sequence[T],
    codes_in_round: Callable[[T, int], list[PolarCode]],
    allowance_db: float,
    on_leader: Callable[[T], None] | None,
    in_standings: bool,
) -> list[T]:
    """Run all rounds, and return the candidates that did not drop out, best first.

    `codes_in_round` lists the codes that stand for a candidate in a round, numbered from 0.
    `allowance_db` is how far a candidate may trail in the first round, on top of the noise.
    """
    survivors = list(candidates)
    for round_number, effort in enumerate(ROUND_EFFORTS):
        rounds_run = round_number + 1
        codes_of_each = [codes_in_round(candidate, round_number) for candidate in survivors]
        judge.measure([code for codes in codes_of_each for code in codes], effort)
        ratings = [_mean_rating(judge, codes) for codes in codes_of_each]
        rated = list(zip(survivors, ratings, strict=True))
        if in_standings:
            for candidate, rating in rated:
                judge.standings[candidate] = Standing(rounds_run, rating)

        rated.sort(key=lambda pair: pair[1].offset_db)
        leader, leader_rating = rated[0]
        if on_leader:
            on_leader(leader)
        survivors = [
            candidate
            for candidate, rating in rated
            if _may_catch_up(rating, leader_rating, allowance_db / rounds_run)
        ]
    return survivors


def _may_catch_up(rating: Rating, leader: Rating, allowance_db: float) -> bool:
    """Tell whether a rating trails the leader's by no more than noise and an allowance explain."""
    behind_db = rating.offset_db - leader.offset_db
    standard_error = math.hypot(rating.standard_error, leader.standard_error)
    return behind_db <= _DROP_OUT_ERRORS * standard_error + allowance_db


def _sampled_codes(judge: Judge, sequence: CodeSequence, count: int) -> list[PolarCode]:
    """The codes that a sequence offers for `count` evenly spaced K of the wanted range."""
    low, high = judge.description.span
    return [sequence.code(sequence.round_up(k)) for k in evenly_spaced(low, high, count)]


def _mean_rating(judge: Judge, codes: list[PolarCode]) -> Rating:
    """The mean rating of measured codes, whose errors are taken to be independent."""
    ratings = [judge.rating(code) for code in codes]
    offset_db = fmean(rating.offset_db for rating in ratings)
    standard_error = math.hypot(*(rating.standard_error for rating in ratings)) / len(ratings)
    return Rating(offset_db, standard_error)
