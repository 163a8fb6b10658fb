"""How far a design from elsewhere is from following ≼ and ≼_s."""

from dataclasses import dataclass

from polarlab.codes.family import require_unmatched
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, broken_covers, entering_steps, split_pairs
from polarlab.order.profile import BlockProfile, ProfileLike, bits_of_length
from polarlab.order.relations import cover_pairs, downward_closure, upward_closure


@dataclass(frozen=True)
class Symmetry:
    """One code of a sequence.

    Attributes
    ----------
    dimension : int
        The size of its information set.
    block_profile : BlockProfile
    violations : int
        The covers of ≼ that it breaks.

    Examples
    --------
    >>> pl.sequence_symmetry(pl.nr_sequence(8))[3]
    Symmetry(dimension=4, block_profile=BlockProfile([3]), violations=0)
    """

    dimension: int
    block_profile: BlockProfile
    violations: int


def symmetric_supercode(code: PolarCode, profile: ProfileLike) -> PolarCode:
    """The smallest s-symmetric code that holds every word of `code`, less its CRC.

    It has no dynamic frozen bits, so those of `code` carry information in it.

    Parameters
    ----------
    code : PolarCode
    profile : BlockProfile, list of int or str

    Returns
    -------
    PolarCode

    Examples
    --------
    >>> pl.symmetric_supercode(pl.PolarCode.from_generators(32, [26]), [1, 1, 3]).generators
    (14,)
    """
    require_unmatched(code)
    is_ever_one = code.information_mask.copy()
    is_ever_one[list(code.dynamic)] = True
    return PolarCode.from_mask(upward_closure(is_ever_one, profile))


def symmetric_subcode(code: PolarCode, profile: ProfileLike) -> PolarCode | None:
    """The largest s-symmetric code within `code`, less its CRC, if there is one.

    It has no dynamic frozen bits, so it freezes every bit that one of those of `code` sums.

    Parameters
    ----------
    code : PolarCode
    profile : BlockProfile, list of int or str

    Returns
    -------
    PolarCode or None

    Examples
    --------
    >>> pl.symmetric_subcode(pl.PolarCode(8, [5, 6, 7]), [3]).information_set
    (7,)
    """
    require_unmatched(code)
    is_summed = code.dynamic_constraints.terms.any(axis=0)
    kept = ~downward_closure(~code.information_mask | is_summed, profile)
    return PolarCode.from_mask(kept) if kept.any() else None


def sequence_violations(sequence: CodeSequence) -> list[tuple[int, int]]:
    """List the covers i ≼ j for which the sequence takes i before j."""
    pairs = cover_pairs(bits_of_length(sequence.length))
    worse, better = entering_steps(sequence)[pairs]
    return sorted(map(tuple, pairs[:, worse < better].T.tolist()))


def sequence_symmetry(sequence: CodeSequence) -> list[Symmetry]:
    """Describe every code of a sequence.

    Parameters
    ----------
    sequence : CodeSequence

    Returns
    -------
    list of Symmetry

    Examples
    --------
    >>> max(code.violations for code in pl.sequence_symmetry(pl.nr_sequence(32)))
    2
    """
    require_unmatched(sequence)
    bits = bits_of_length(sequence.length)
    breaking = {bit: _swaps_broken(sequence, bit) for bit in range(1, bits)}
    violations = broken_covers(sequence)
    codes = []
    for step, size in enumerate(sequence.dimensions):
        cuts = [bit for bit, counts in breaking.items() if counts[step]]
        codes.append(Symmetry(size, BlockProfile.from_cuts(bits, cuts), violations[size]))
    return codes


def _swaps_broken(sequence: CodeSequence, bit: int) -> list[int]:
    """For each code, how many of its indices leave it when `bit` and the one below are swapped.

    The two bits share a block of the code's profile if none does.
    """
    by_both_bits = entering_steps(sequence).reshape(-1, 4, 1 << (bit - 1))
    swapped = by_both_bits[:, 1:3]  # the indices in which they are 01, beside those with 10
    counts: list[int] = split_pairs(sequence, swapped.min(axis=1), swapped.max(axis=1)).tolist()
    return counts
