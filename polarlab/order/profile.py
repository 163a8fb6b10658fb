"""Block profiles: how the n bits of an index are split into blocks."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, combinations, pairwise
from typing import Self

from polarlab.errors import InputError, brief, whole_number

MAX_BITS = 16

NO_SYMMETRY = "none"

ProfileLike = Iterable[int] | str


def bits_of_length(length: int) -> int:
    """Return n for a block length N = 2^n."""
    length = whole_number("N", length, 2, 1 << MAX_BITS)
    bits = length.bit_length() - 1
    if length != 1 << bits:
        raise InputError(f"N = {length} is not a power of two; try {1 << bits} or {2 << bits}")
    return bits


class BlockProfile(tuple[int, ...]):
    """The block sizes s, least significant block first.

    Parameters
    ----------
    sizes : list of int or str
        Such as `[1, 1, 3]` or `"1,1,3"`. Either is accepted wherever a profile is.

    Examples
    --------
    >>> pl.BlockProfile("1 1 3") == pl.BlockProfile([1, 1, 3])
    True
    >>> pl.BlockProfile([1, 1, 3]).length
    32
    """

    __slots__ = ()

    def __new__(cls, sizes: ProfileLike) -> Self:
        if isinstance(sizes, cls):
            return sizes
        if isinstance(sizes, str):
            sizes = _parse(sizes)
        if not isinstance(sizes, Iterable):
            raise InputError(f"a profile lists block sizes, such as 1,1,3, not {brief(sizes)}")
        blocks = [whole_number("block size", size, 1) for size in sizes]
        if not blocks:
            raise InputError("the profile is empty; give block sizes such as 1,1,3")
        if sum(blocks) > MAX_BITS:
            raise InputError(
                f"profile {brief(blocks)} covers {brief(sum(blocks))} bits, but the limit is "
                f"n = {MAX_BITS} (N = {1 << MAX_BITS})"
            )
        return super().__new__(cls, blocks)

    @classmethod
    def all_ones(cls, bits: int) -> Self:
        """The profile without symmetry, whose order is ≼ itself."""
        return cls([1] * whole_number("n", bits, 1, MAX_BITS))

    @classmethod
    def from_cuts(cls, bits: int, cuts: Iterable[int]) -> Self:
        """The profile in which a new block starts at each bit position in `cuts`."""
        return cls(stop - start for start, stop in pairwise(sorted({0, *cuts, bits})))

    @property
    def bits(self) -> int:
        """n, the number of bits in an index."""
        return sum(self)

    @property
    def length(self) -> int:
        """N, the block length."""
        return 1 << self.bits

    @property
    def blocks(self) -> tuple[range, ...]:
        """The bit positions of each block."""
        return tuple(range(*ends) for ends in pairwise(accumulate(self, initial=0)))

    @property
    def cuts(self) -> frozenset[int]:
        """The bit positions, other than 0, at which a block starts."""
        return frozenset(accumulate(self[:-1]))

    def block_weights(self, index: int) -> tuple[int, ...]:
        """Count the ones of `index` in each block."""
        index = whole_number("index", index, 0, self.length - 1)
        weights = []
        for size in self:
            weights.append((index & ((1 << size) - 1)).bit_count())
            index >>= size
        return tuple(weights)

    def refines(self, other: "BlockProfile") -> bool:
        """Tell whether each block lies within one of `other`, so that BLTA(self) ⊆ BLTA(other)."""
        return self.bits == other.bits and self.cuts >= other.cuts

    def resized(self, bits: int) -> "BlockProfile":
        """Add single bits, or drop bits, at the least significant end.

        >>> BlockProfile([2, 3]).resized(7), BlockProfile([2, 3]).resized(4)
        (BlockProfile([1, 1, 2, 3]), BlockProfile([1, 3]))
        """
        shift = bits - self.bits
        cuts = [cut + shift for cut in self.cuts if cut + shift > 0]
        return BlockProfile.from_cuts(bits, [*range(shift + 1), *cuts])

    def require_length(self, length: int) -> None:
        """Raise unless the profile covers exactly the bits of N = `length`."""
        bits = bits_of_length(length)
        if bits != self.bits:
            last = min(self[-1], bits)
            suggestion = ",".join(map(str, [1] * (bits - last) + [last]))
            raise InputError(
                f"profile {self} covers {self.bits} bits, but N = {length} has {bits}; "
                f"try {suggestion}"
            )

    def __repr__(self) -> str:
        return f"BlockProfile({self})"

    def __str__(self) -> str:
        return str(list(self))


def all_profiles(bits: int) -> Iterator[BlockProfile]:
    """Yield the 2^(n-1) profiles of n bits, finest first.

    >>> [list(profile) for profile in all_profiles(3)]
    [[1, 1, 1], [1, 2], [2, 1], [3]]
    """
    bits = whole_number("n", bits, 1, MAX_BITS)
    for count in reversed(range(bits)):
        for cuts in combinations(range(1, bits), count):
            yield BlockProfile.from_cuts(bits, cuts)


def profile_of(bits: int | None, profile: ProfileLike | None) -> BlockProfile:
    """The given profile, which must fit n if that is given too, or else the all-ones one of n."""
    if profile is None:
        if bits is None:
            raise InputError("give a profile, as in `profile='1,1,3'`, or n, as in `bits=5`")
        return BlockProfile.all_ones(bits)
    if is_no_symmetry(profile):
        if bits is None:
            raise InputError("profile none needs n, as in `bits=5`")
        return BlockProfile.all_ones(bits)
    chosen = BlockProfile(profile)
    if bits is not None:
        chosen.require_length(BlockProfile.all_ones(bits).length)
    return chosen


def is_no_symmetry(profile: object) -> bool:
    return isinstance(profile, str) and profile.strip().lower() == NO_SYMMETRY


def profile_for_length(profile: ProfileLike, length: int | None) -> BlockProfile:
    """The given profile, in which `none` stands for the all-ones one of N = `length`."""
    if not is_no_symmetry(profile):
        return BlockProfile(profile)
    if length is None:
        raise InputError("profile none needs the length, as in `length=128`")
    return BlockProfile.all_ones(bits_of_length(length))


def _parse(text: str) -> list[int]:
    """Return the block sizes in a text such as "1,1,3", "1 1 3" or "[1, 1, 3]"."""
    if is_no_symmetry(text):
        raise InputError("profile none needs a length, which is not known here; give 1,1,…,1")
    inner = text.strip()
    if inner[:1] + inner[-1:] in ("[]", "()"):
        inner = inner[1:-1].strip()
    words = re.split(r"\s*[,;]\s*|\s+", inner) if inner else []
    if not all(re.fullmatch(r"-?[0-9]{1,9}", word) for word in words):
        raise InputError(f"profile {brief(text)} is not a list of block sizes such as 1,1,3")
    return [int(word) for word in words]
