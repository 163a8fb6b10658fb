"""Counting the s-symmetric codes and their sequences without listing them."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache

from polarlab.errors import InputError
from polarlab.order.lattice import Lattice, lattice, members
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.order.relations import rank
from polarlab.progress import stage

MAX_WIDTH = 42
MAX_CODES_FOR_SEQUENCES = 1_000_000

_MAX_STATES = 1_000_000
_MAX_POLYNOMIAL_BITS = 4 * 10**10  # summed over all states


@dataclass(frozen=True)
class Census:
    """What a profile allows. The empty and the full code count.

    Attributes
    ----------
    profile : BlockProfile
    codes : int
    by_dimension : dict or None
        The number of codes for each reachable K, or None past its limit.
    sequences : int or None
        Those that add one orbit a step, or None past its limit.
    step_sizes : dict
        The number of orbits of each size.

    Examples
    --------
    >>> pl.census([1, 1, 3]).step_sizes
    {1: 8, 3: 8}
    """

    profile: BlockProfile
    codes: int
    by_dimension: dict[int, int] | None
    sequences: int | None
    step_sizes: dict[int, int]

    @property
    def largest_step(self) -> int:
        """No sequence of s-symmetric codes avoids a step of this size."""
        return max(self.step_sizes)


def census(profile: ProfileLike) -> Census:
    """Count the codes that follow ≼_s, and report the profile's granularity.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    Returns
    -------
    Census

    Examples
    --------
    >>> found = pl.census([1, 1, 3])
    >>> found.codes, found.sequences, found.largest_step
    (20, 8, 3)
    """
    profile = BlockProfile(profile)
    order, total = lattice(profile), count_codes(profile)
    sequences = _count_chains(order) if total <= MAX_CODES_FOR_SEQUENCES else None
    step_sizes = dict(sorted(Counter(order.sizes).items()))
    return Census(profile, total, codes_by_dimension(profile), sequences, step_sizes)


def count_codes(profile: ProfileLike) -> int:
    """Count the up-sets of ≼_s. For the all-ones profiles this is OEIS A132183.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    Returns
    -------
    int
        With the empty and the full code.

    Examples
    --------
    >>> [pl.count_codes([1] * n) for n in range(1, 7)]
    [3, 5, 10, 27, 119, 1173]
    """
    total, _ = _sum_over_codes(BlockProfile(profile), shift=0)
    return total


def codes_by_dimension(profile: BlockProfile) -> dict[int, int] | None:
    """The number of codes for each reachable K, or None if that would take too much memory.

    These numbers are the coefficients of the polynomial Σ x^K over all codes. At an x that is a
    power of two above every coefficient, the digits of its value in base x list them.
    """
    total, states = _sum_over_codes(profile, shift=0)
    digit_bytes = total.bit_length() // 8 + 1
    if states * profile.length * 8 * digit_bytes > _MAX_POLYNOMIAL_BITS:
        return None
    value, _ = _sum_over_codes(profile, shift=8 * digit_bytes)
    digits = value.to_bytes((profile.length + 1) * digit_bytes, "little")
    counts = {}
    for dimension in range(profile.length + 1):
        start = dimension * digit_bytes
        count = int.from_bytes(digits[start : start + digit_bytes], "little")
        if count:
            counts[dimension] = count
    return counts


@lru_cache(maxsize=16)
def _sum_over_codes(profile: BlockProfile, shift: int) -> tuple[int, int]:
    """Sum 2^(shift·K) over all codes. Also return the number of states that it took.

    Each orbit in turn joins with all above it or freezes with all below it. Partial codes that
    leave the same orbits undecided merge into one state.
    """
    order = lattice(profile)
    width = max(Counter(rank(orbit[0], profile) for orbit in order.orbits).values())
    if width > MAX_WIDTH:
        raise _too_wide(profile, width)
    states = 0
    sums: defaultdict[int, int] = defaultdict(int, {order.everything: 1})  # by undecided orbits
    with stage(f"counting the codes of {profile}") as work:
        for number in work.over(_across(order)):
            bit, above, below = 1 << number, order.above[number], order.below[number]
            affected = [undecided for undecided in sums if undecided & bit]
            for undecided in affected:
                term = sums.pop(undecided)
                sums[undecided & ~below] += term  # the orbit is frozen
                if shift:
                    term <<= shift * order.dimension(undecided & above)
                sums[undecided & ~above] += term  # the orbit joins
                states += 1
            if states > _MAX_STATES:
                raise _too_wide(profile, width)
    return sums[0], states


def _across(order: Lattice) -> list[int]:
    """Return the orbits' numbers from one side of the Hasse diagram to the other.

    In that order, `_sum_over_codes` needs about a hundredth of the states that it needs from top to
    bottom.
    """
    centre = 0.85 * (len(order.profile) + 0.5)

    def sideways(number: int) -> float:
        weights = order.profile.block_weights(order.orbits[number][0])
        return sum(ones * level * (level - centre) for level, ones in enumerate(weights, start=1))

    return sorted(members(order.everything), key=sideways, reverse=True)


def _too_wide(profile: BlockProfile, width: int) -> InputError:
    return InputError(
        f"the order of profile {profile} is {width} orbits wide, too wide to count (the limit is "
        f"about {MAX_WIDTH}); use larger blocks, or list the codes of one `dimension`"
    )


def _count_chains(order: Lattice) -> int:
    """Count the ways from the empty code to the full one that add one orbit a step.

    A layer holds, for each up-set of one size, the number of ways to reach it. The order is its own
    mirror image, so the ways on from an up-set are as many as the ways to its mirrored complement,
    and only the first half of the layers is needed.
    """
    count = len(order.orbits)
    layer = previous = {0: 1}
    for _ in range((count + 1) // 2):
        previous, layer = layer, defaultdict(int)
        for up_set, ways in previous.items():
            for number in order.addable(up_set):
                layer[up_set | 1 << number] += ways

    def mirrored(up_set: int) -> int:
        return int(format(order.everything ^ up_set, f"0{count}b")[::-1], 2)

    rest = previous if count % 2 else layer
    return sum(ways * rest[mirrored(up_set)] for up_set, ways in layer.items())
