"""The cheapest way to a code's full enumerator: over its words or its cosets, or its dual's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError
from polarlab.order.relations import dual_mask
from polarlab.progress import duration, stage
from polarlab.spectra.cosets import Cosets, candidates
from polarlab.spectra.listing import MAX_ROWS, Listing, cheapest_listing, macwilliams

Tick = Callable[[], None]

_GOOD_ENOUGH_SECONDS = 0.1
_TOLERATED_ERROR = 5  # times the estimate of a recursion
# Past this length, counts from the dual are too long to print, so only light ones are given.
_WHOLE_LENGTH, _LONG_CODES_WEIGHT = 4096, 1024


@dataclass(frozen=True)
class Enumerator:
    """One way to count a code's words of each weight.

    `counts` runs it, and returns the counts for the weights from 0 to `reach`. `seconds` is an
    estimate of its time, and `method` its name in reports.
    """

    method: str
    seconds: float
    reach: int
    counts: Callable[[Tick], list[int]]


def cheapest_enumerator(code: PolarCode) -> Enumerator | None:
    """Return the way to count all weights that is estimated to be quickest.

    The result is None if the code is too large for all of them.
    """
    length = code.transmitted
    ways = []
    if code.dimension <= MAX_ROWS:
        ways.append(_by_words(cheapest_listing(code.generator_matrix), length))
    if length - code.dimension <= MAX_ROWS:
        ways.append(_by_dual(_by_words(cheapest_listing(code.parity_check_matrix), length)))
    is_solved = any(way.seconds < _GOOD_ENOUGH_SECONDS for way in ways)
    if code.follows_partial_order and not (code.crc or code.matching or is_solved):
        mask = code.information_mask
        if 2 * code.dimension <= length:
            ways += [_by_cosets(each, length) for each in candidates(mask)]
        if 2 * code.dimension >= length:
            ways += [_by_dual(_by_cosets(each, length)) for each in candidates(dual_mask(mask))]
    return min(ways, key=lambda way: way.seconds, default=None)


def _by_words(listing: Listing, length: int) -> Enumerator:
    """Return the enumerator that goes through every word of the listing."""

    def counts(tick: Tick) -> list[int]:
        with stage("counting words") as work:

            def advance() -> None:
                tick()
                work.share = (work.share or 0) + 1 / listing.blocks

            return listing.count(np.zeros(length, dtype=np.uint8), advance)

    return Enumerator("enumeration", listing.seconds, length, counts)


def _by_cosets(cosets: Cosets, length: int) -> Enumerator:
    seconds = cosets.likely_seconds()
    return Enumerator("recursion over cosets", seconds, length, partial(_recur, cosets, seconds))


def _recur(cosets: Cosets, seconds: float, tick: Tick) -> list[int]:
    """Return the words of each weight, by the recursion over cosets.

    Refuse if there turn out to be far more orbits than the estimated `seconds` allow for.
    """
    orbits = []
    most = math.ceil(max(_TOLERATED_ERROR * seconds, 10) / cosets.seconds_each)
    with stage("finding the orbits of cosets") as work:
        work.expect(seconds)
        for orbit in cosets.orbits():
            tick()
            orbits.append(orbit)
            if len(orbits) > most:
                raise InputError(
                    f"the recursion was estimated at {duration(seconds)}, but has over {most:,} "
                    "orbits of cosets; ask for fewer weights"
                )
    with stage(f"counting the words of {len(orbits):,} cosets") as work:
        return cosets.enumerator(work.over(orbits), tick)


def _by_dual(dual: Enumerator) -> Enumerator:
    """The way to a code's enumerator through that of its dual."""
    reach = dual.reach if dual.reach <= _WHOLE_LENGTH else _LONG_CODES_WEIGHT

    def counts(tick: Tick) -> list[int]:
        return list(islice(macwilliams(dual.counts(tick), tick), reach + 1))

    return Enumerator(f"{dual.method} of the dual, and MacWilliams", dual.seconds, reach, counts)
