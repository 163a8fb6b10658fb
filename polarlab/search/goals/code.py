"""The single code that comes nearest to the meta-converse."""

from polarlab.codes.catalogue import larger_codes, smaller_codes
from polarlab.codes.crc import CRC, degree_of
from polarlab.codes.polar_code import PolarCode
from polarlab.design.expansion import beta_sequence
from polarlab.design.front import best_codes, has_code
from polarlab.errors import InputError
from polarlab.order.lattice import lattice
from polarlab.order.profile import BlockProfile
from polarlab.search.dimensions import all_codes_if_few, even_sample, middle_code
from polarlab.search.judge import Judge
from polarlab.search.racing import race_codes
from polarlab.search.state import SearchState

# The leaders whose neighbours are tried, unless the user sets `width`.
_DEFAULT_WIDTH = 3
# From nearly Reed-Muller codes, which suit strong decoders, to well past 2^(1/4), which suits SC.
_STARTING_BETAS = tuple(f"1.{hundredths:02}" for hundredths in range(4, 32, 2))
# The most K whose fronts are computed. That is all of them if the user gave one K.
_MOST_FRONTS = 7
# Codes that lie side by side on a front are alike, so a few stand for all.
_CODES_PER_FRONT = 8


def find_code(state: SearchState) -> None:
    """Collect good codes of each profile and CRC, and improve on them by a local search."""
    description = state.description
    low, high = description.span
    state.set_activity("racing codes")
    profile_of = {}
    for profile in description.profiles:
        for crc in description.crcs:
            for code in _starting_codes(state.judge, profile, crc):
                if low <= code.dimension <= high:
                    profile_of[code] = profile
    if not profile_of:
        raise InputError(f"no code of these profiles has K = {low} to {high}; widen `dimensions`")
    state.set_best(local_search(state, profile_of))


def _starting_codes(judge: Judge, profile: BlockProfile, crc: CRC | None) -> list[PolarCode]:
    """Return the codes of this profile and CRC from which the local search starts.

    These are all codes in the range of K, if they are few. Otherwise they are one code for each of
    `_STARTING_BETAS`, which may lie outside the range, and some from the Pareto fronts of a few K.
    """
    low, high = judge.description.span
    all_codes = all_codes_if_few(profile, crc, low, high)
    if all_codes is not None:
        return all_codes
    codes = [middle_code(beta_sequence(profile, beta), crc, low, high) for beta in _STARTING_BETAS]
    order = lattice(profile)
    possible = [k for k in range(low, high + 1) if has_code(order, k + degree_of(crc))]
    for dimension in even_sample(possible, _MOST_FRONTS):
        codes += front_codes(judge, profile, dimension, crc)
    return codes


def front_codes(
    judge: Judge, profile: BlockProfile, dimension: int, crc: CRC | None
) -> list[PolarCode]:
    """A few promising codes of the Pareto front at one K.

    The front holds the codes that no other beats at once in minimum distance, in the number of
    lightest words and in SC's union bound.
    """
    judge.checkpoint()
    # The level of another channel is no SNR, so there the front picks an SNR itself.
    design_snr = judge.expected.level(dimension) if judge.description.is_on_awgn else None
    try:
        front = best_codes(profile, dimension + degree_of(crc), design_snr)
    except InputError:
        return []  # the front is too costly to compute, and the search can do without it
    codes = [code.with_crc(crc) for code in front.codes]
    return even_sample(judge.promising(codes), _CODES_PER_FRONT)


def local_search(state: SearchState, starts: dict[PolarCode, BlockProfile]) -> PolarCode:
    """Race the starting codes, and then the leaders against their neighbours, again and again.

    It ends when the neighbours of every leader have been tried, and returns the best code.
    `starts` gives each code's profile, within which its neighbours are sought.
    """
    judge = state.judge
    low, high = state.description.span
    width = state.description.width or _DEFAULT_WIDTH
    profile_of = dict(starts)  # of every code seen so far
    explored: set[PolarCode] = set()  # the codes whose neighbours have been tried
    entrants = list(starts)
    while True:
        survivors = race_codes(
            judge, judge.promising(entrants), on_leader=state.set_best, in_standings=True
        )
        leaders = survivors[:width]
        unexplored = [leader for leader in leaders if leader not in explored]
        if not unexplored:
            return leaders[0]
        entrants = list(leaders)
        for leader in unexplored:
            explored.add(leader)
            for neighbour in _neighbours(leader, profile_of[leader], low, high):
                if neighbour not in profile_of:
                    profile_of[neighbour] = profile_of[leader]
                    entrants.append(neighbour)


def _neighbours(code: PolarCode, profile: BlockProfile, low: int, high: int) -> list[PolarCode]:
    """The codes with K from `low` to `high` that add an orbit, drop one, or do both.

    They keep the code's CRC. The list may repeat a code, and may hold `code` itself.
    """
    without_crc = code.with_crc(None)
    larger = larger_codes(without_crc, profile)
    smaller = smaller_codes(without_crc, profile)
    swapped = [each for supercode in larger for each in smaller_codes(supercode, profile)]
    return [
        neighbour.with_crc(code.crc)
        for neighbour in larger + smaller + swapped
        if low <= neighbour.dimension - degree_of(code.crc) <= high
    ]
