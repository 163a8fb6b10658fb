"""The best β, and the best single code: candidates race, and clear losers drop out early."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import TypeVar

from polarlab.codes.catalogue import larger_codes, smaller_codes
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.breakpoints import beta_regions, breakpoints
from polarlab.design.expansion import beta_sequence
from polarlab.order.profile import BlockProfile
from polarlab.search.judge import ROUNDS, Judge, Rating

T = TypeVar("T")

_DOUBT = 2.5  # standard errors by which a candidate must trail to be dropped
_SAMPLES = (6, 12, 24)  # dimensions at which a sequence is judged in each round


def spaced(low: int, high: int, count: int) -> list[int]:
    """The middles of `count` equal parts of a range."""
    return sorted({low + (high - low + 1) * (2 * part + 1) // (2 * count) for part in range(count)})


def race(
    judge: Judge,
    candidates: Sequence[T],
    codes_of: Callable[[T, int], list[PolarCode]],
    keep: Callable[[T], None],
    doubt_db: float = 0.0,
) -> list[T]:
    """Return the survivors, best first. A candidate is rated by the mean gap of its codes.

    `codes_of` takes the round's number, and `keep` receives each round's leader. `doubt_db` allows
    for early rounds that see only some of a candidate's codes.
    """
    alive = list(candidates)
    for number, share in enumerate(ROUNDS):
        codes = [codes_of(candidate, number) for candidate in alive]
        judge.measure((code for own in codes for code in own), share)
        ratings = [_mean([judge.rating(code) for code in own]) for own in codes]
        order = sorted(range(len(alive)), key=lambda place: ratings[place].gap)
        best = ratings[order[0]]
        alive = [
            alive[place]
            for place in order
            if ratings[place].gap - best.gap
            <= _DOUBT * math.hypot(ratings[place].error, best.error) + doubt_db / (number + 1)
        ]
        keep(alive[0])
    return alive


def _mean(ratings: list[Rating]) -> Rating:
    return Rating(
        fmean(r.gap for r in ratings), math.hypot(*(r.error for r in ratings)) / len(ratings)
    )


def best_beta(
    judge: Judge, profile: BlockProfile, low: int, high: int, keep: Callable[[CodeSequence], None]
) -> tuple[CodeSequence, float]:
    """Race one sequence from each interval between breakpoints. Also return the winner's gap."""
    breakpoints(profile, lambda _: judge.tick())
    sequences = []
    for region in beta_regions(profile):
        judge.tick()
        if not region.is_point:
            sequences.append(beta_sequence(profile, region.sample))

    def codes_of(sequence: CodeSequence, number: int) -> list[PolarCode]:
        return [sequence.code(sequence.round_up(k)) for k in spaced(low, high, _SAMPLES[number])]

    winner = race(judge, sequences, codes_of, keep, doubt_db=0.03)[0]
    return winner, fmean(judge.rating(code).gap for code in codes_of(winner, len(ROUNDS) - 1))


def best_code(
    judge: Judge,
    starts: Iterable[tuple[BlockProfile, PolarCode]],
    low: int,
    high: int,
    width: int,
    keep: Callable[[PolarCode], None],
) -> PolarCode:
    """Race the given codes, then the neighbours of the leaders, until the leaders stay the same.

    A neighbour adds an orbit, drops one, or does both.
    """
    profiles = {code: profile for profile, code in starts}
    field = list(profiles)
    expanded: set[PolarCode] = set()
    while True:
        leaders = race(judge, judge.promising(field), lambda code, _: [code], keep)[:width]
        if expanded >= set(leaders):
            return leaders[0]
        field = list(leaders)
        for leader in (code for code in leaders if code not in expanded):
            profile = profiles[leader]
            larger = larger_codes(leader, profile)
            swapped = [code for each in (leader, *larger) for code in smaller_codes(each, profile)]
            fresh = [
                c
                for c in dict.fromkeys(larger + swapped)
                if low <= c.dimension <= high and c not in profiles
            ]
            profiles |= dict.fromkeys(fresh, profile)
            field += fresh
        expanded |= set(leaders)
