"""How a design depends on β: it changes only where two orbits tie."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, product
from math import prod

import numpy as np

from polarlab.codes.family import require_unmatched
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.expansion import beta_sequence
from polarlab.design.number import Beta
from polarlab.design.polynomials import BetaInterval, partition, roots_of_rows, signs, weight_rows
from polarlab.errors import InputError
from polarlab.order.lattice import lattice
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.progress import stage

MAX_DIFFERENCES = 10_000

_known: dict[BlockProfile, tuple["Breakpoint", ...]] = {}


@dataclass(frozen=True)
class Breakpoint:
    """A β at which orbits tie.

    Attributes
    ----------
    profile : BlockProfile
    beta : exact number
        `beta_sequence` takes it, and `float` gives its value.
    ties : tuple of (int, int)
        Pairs of orbits that have no block in which both hold ones. Adding the same ones to both
        gives the other ties, which `tied_orbits` lists.

    Examples
    --------
    >>> pl.breakpoints([1, 1, 1])[0].ties
    ((3, 4),)
    """

    profile: BlockProfile
    beta: Beta
    ties: tuple[tuple[int, int], ...]

    @property
    def summary(self) -> str:
        return ", ".join(f"{first} = {second}" for first, second in self.ties)

    def as_dict(self) -> dict[str, object]:
        """The columns of JSON and CSV output."""
        return {
            "beta": float(self.beta),
            "exact": self.beta.text,
            "polynomial": self.beta.polynomial_text,
            "summary": self.summary,
            "orbits": [list(pair) for pair in self.tied_orbits()],
        }

    def tied_orbits(self) -> list[tuple[int, int]]:
        """All pairs of orbits that tie here: each of `ties`, with the same ones added to both."""
        pairs = []
        for tie in self.ties:
            first, second = (np.array(self.profile.block_weights(node)) for node in tie)
            spare_bits = np.array(self.profile) - first - second
            for shared in product(*(range(spare + 1) for spare in spare_bits)):
                pairs.append(
                    (_node(self.profile, first + shared), _node(self.profile, second + shared))
                )
        return sorted(pairs)


def breakpoints(
    profile: ProfileLike, progress: Callable[[float], None] | None = None
) -> tuple[Breakpoint, ...]:
    """List every β in (1, 2] at which two orbits have the same weight, in ascending order.

    Parameters
    ----------
    profile : BlockProfile, list of int or str
    progress : callable, optional
        Receives the share that is done.

    Returns
    -------
    tuple of Breakpoint

    Examples
    --------
    >>> [point.beta.polynomial_text for point in pl.breakpoints([1, 1, 1])]
    ['x**2 - x - 1']
    """
    profile = BlockProfile(profile)
    if profile not in _known:
        _known[profile] = _find_breakpoints(profile, progress)
    return _known[profile]


def difference_count(profile: BlockProfile) -> int:
    """The number of distinct polynomials, up to sign, by which two orbits' weights differ."""
    return prod(2 * size + 1 for size in profile) // 2


def require_few_ties(profile: BlockProfile) -> None:
    if difference_count(profile) > MAX_DIFFERENCES:
        raise InputError(
            f"profile {profile} has {difference_count(profile):,} ways to tie, past the limit of "
            f"{MAX_DIFFERENCES:,} for breakpoints; use larger blocks (one design's range of β "
            "has no such limit)"
        )


def _find_breakpoints(
    profile: BlockProfile, progress: Callable[[float], None] | None
) -> tuple[Breakpoint, ...]:
    """Compute what `breakpoints` returns, without its cache."""
    require_few_ties(profile)
    # Two orbits' weights differ by a polynomial that depends only on the difference of their ones
    # in each block. So one pair of orbits for each such difference is enough.
    differences = np.array(list(product(*(range(-size, size + 1) for size in profile))))
    pairs = [
        (_node(profile, np.maximum(row, 0)), _node(profile, np.maximum(-row, 0)))
        for row in differences
    ]
    pairs = [pair for pair in pairs if pair[0] < pair[1]]
    weights, _ = weight_rows(profile)
    first, second = np.array(pairs).T
    with stage(f"finding the breakpoints of {profile}") as work:

        def tick(share: float) -> None:
            work.share = share / 2  # isolating the factors' roots takes as long again
            if progress:
                progress(share)

        roots = roots_of_rows(weights[first] - weights[second], tick)
    return tuple(
        Breakpoint(profile, root, tuple(sorted(pairs[number] for number in numbers)))
        for root, numbers in roots.items()
    )


def beta_regions(profile: ProfileLike) -> list[BetaInterval]:
    """Split (1, 2] into the breakpoints and the intervals between them."""
    return list(partition([point.beta for point in breakpoints(profile)]))


def all_sequences(profile: ProfileLike) -> Iterator[tuple[BetaInterval, CodeSequence]]:
    """Yield every sequence that Algorithm 1 can give for a profile, with its range of β.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    Returns
    -------
    iterator of (BetaInterval, CodeSequence)

    Examples
    --------
    >>> [str(interval) for interval, _ in pl.all_sequences([1, 1, 1])]
    ['1 < β < 1.618034', 'β = 1.618034', '1.618034 < β ≤ 2']
    """
    profile = BlockProfile(profile)
    return ((region, beta_sequence(profile, region.sample)) for region in beta_regions(profile))


def beta_intervals(
    design: PolarCode | CodeSequence, profile: ProfileLike | None = None
) -> list[BetaInterval]:
    """List the ranges of β for which Algorithm 1 yields a sequence, or a sequence with a code.

    Parameters
    ----------
    design : PolarCode or CodeSequence
    profile : BlockProfile, list of int or str, optional
        By default the design's own.

    Returns
    -------
    list of BetaInterval
        Empty if no β does, as for any code with dynamic frozen bits.

    Examples
    --------
    >>> [str(interval) for interval in pl.beta_intervals(pl.beta_sequence([1, 1, 1, 4], 1.1))]
    ['1 < β < 1.121596']
    """
    require_unmatched(design)
    if isinstance(design, PolarCode):
        return _intervals_of_code(design, profile)
    return _intervals_of_sequence(design, profile)


def _intervals_of_code(code: PolarCode, profile: ProfileLike | None) -> list[BetaInterval]:
    """Return the ranges of β whose sequence holds the code.

    There, each of the code's minimal orbits outweighs each maximal frozen one.
    """
    order = lattice(BlockProfile(code.block_profile if profile is None else profile))
    order.profile.require_length(code.length)
    if not (code.follows_partial_order and order.profile.refines(code.block_profile)):
        return []
    up_set = order.orbit_set(code.information_mask)
    conditions = [
        (order.orbits[held][0], order.orbits[frozen][0], 1)
        for held, frozen in product(order.removable(up_set), order.addable(up_set))
    ]
    return _where(order.profile, conditions)


def _intervals_of_sequence(
    sequence: CodeSequence, profile: ProfileLike | None
) -> list[BetaInterval]:
    """Return the ranges of β that give the sequence.

    There, the indices of each step tie, and each step outweighs the next.
    """
    own = sequence.profile or BlockProfile.all_ones(sequence.length.bit_length() - 1)
    profile = BlockProfile(own if profile is None else profile)
    profile.require_length(sequence.length)
    ties = [(step[0], index, 0) for step in sequence.steps for index in step[1:]]
    falls = [(better[0], worse[0], 1) for better, worse in pairwise(sequence.steps)]
    return _where(profile, ties + falls)


def _where(profile: BlockProfile, conditions: list[tuple[int, int, int]]) -> list[BetaInterval]:
    """Return the ranges of β in which all conditions hold.

    A condition (i, j, sign) says that the weight of index i minus that of j has this sign.
    """
    weights, _ = weight_rows(profile)
    first, second, wanted = np.array(conditions, dtype=np.int64).reshape(-1, 3).T
    distinct = np.unique(np.column_stack([weights[first] - weights[second], wanted]), axis=0)
    rows, wanted = distinct[:, :-1], distinct[:, -1]
    regions = groupby(
        partition(list(roots_of_rows(rows))),
        key=lambda region: np.array_equal(signs(rows, region.sample), wanted),
    )
    # Neighbouring regions that all fit join into one interval.
    runs = [list(run) for fits, run in regions if fits]
    return [replace(run[0], high=run[-1].high, includes_high=run[-1].includes_high) for run in runs]


def _node(profile: BlockProfile, ones: np.ndarray[tuple[int], np.dtype[np.int64]]) -> int:
    """The smallest index with the given number of ones in each block."""
    return sum(
        ((1 << k) - 1) << block.start
        for k, block in zip(ones.tolist(), profile.blocks, strict=True)
    )
