"""All codes with a given symmetry, and each one's neighbours among them."""

from collections.abc import Iterator

from polarlab.codes.family import require_unmatched
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.pretransformed import require_no_pretransform
from polarlab.errors import InputError, whole_number
from polarlab.order.lattice import lattice
from polarlab.order.profile import BlockProfile, ProfileLike

MAX_LISTED = 100_000  # for files and tables; the generator has no limit

_ONLY_PLAIN_CODES = "a catalogue holds only codes whose frozen bits are 0"


def catalogue(
    profile: ProfileLike,
    *,
    dimension: int | tuple[int, int] | None = None,
    min_distance: int = 1,
    actual_profile: ProfileLike | None = None,
) -> Iterator[PolarCode]:
    """Yield every code that follows ≼_s, lazily and by rising K. The empty set is no code.

    Parameters
    ----------
    profile : BlockProfile, list of int or str
    dimension : int or (int, int), optional
        One K, or an inclusive range.
    min_distance : int
    actual_profile : optional
        Keep the codes whose own block profile is exactly this.

    Returns
    -------
    iterator of PolarCode

    Examples
    --------
    >>> [code.generators for code in pl.catalogue([1, 1, 3], dimension=(13, 16), min_distance=8)]
    [(13,), (7,)]
    """
    profile = BlockProfile(profile)
    low, high = dimension if isinstance(dimension, tuple) else (dimension, dimension)
    low = 1 if low is None else whole_number("K", low, 1, profile.length)
    high = profile.length if high is None else whole_number("K", high, low, profile.length)
    whole_number("distance", min_distance, 1, profile.length)
    actual = None if actual_profile is None else BlockProfile(actual_profile)
    if actual and not profile.refines(actual):
        raise InputError(
            f"no code of profile {profile} has the actual profile {actual}, which splits a block"
        )
    order = lattice(actual or profile)
    # A set of orbits is an integer with one bit for each. Row i of G_N has weight 2^(ones of i).
    allowed = sum(
        1 << number
        for number, orbit in enumerate(order.orbits)
        if 1 << orbit[0].bit_count() >= min_distance
    )
    codes = (
        PolarCode.from_mask(order.mask(up_set))
        for size in range(low, min(high, order.dimension(allowed)) + 1)
        for up_set in order.up_sets(size, allowed)
    )
    if actual is None:
        return codes
    return (code for code in codes if code.block_profile == actual)


def larger_codes(code: PolarCode, profile: ProfileLike) -> list[PolarCode]:
    """List the s-symmetric codes that hold `code` and one more orbit.

    Parameters
    ----------
    code : PolarCode
    profile : BlockProfile, list of int or str

    Returns
    -------
    list of PolarCode

    Examples
    --------
    >>> code = pl.PolarCode.from_generators(32, [29])
    >>> [larger.dimension for larger in pl.larger_codes(code, [1, 1, 3])]
    [4, 6]
    """
    require_unmatched(code)
    require_no_pretransform(code, _ONLY_PLAIN_CODES)
    order = lattice(BlockProfile(profile))
    up_set = order.orbit_set(code.information_mask)
    return [PolarCode.from_mask(order.mask(up_set | (1 << n))) for n in order.addable(up_set)]


def smaller_codes(code: PolarCode, profile: ProfileLike) -> list[PolarCode]:
    """List the s-symmetric subcodes of `code` that lack one orbit.

    Parameters
    ----------
    code : PolarCode
    profile : BlockProfile, list of int or str

    Returns
    -------
    list of PolarCode

    Examples
    --------
    >>> pl.smaller_codes(pl.PolarCode(8, [3, 5, 6, 7]), [3])
    [<PolarCode (8, 1)>]
    """
    require_unmatched(code)
    require_no_pretransform(code, _ONLY_PLAIN_CODES)
    order = lattice(BlockProfile(profile))
    up_set = order.orbit_set(code.information_mask)
    rests = (up_set & ~(1 << number) for number in order.removable(up_set))
    return [PolarCode.from_mask(order.mask(rest)) for rest in rests if rest]
