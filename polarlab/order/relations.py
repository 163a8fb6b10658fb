"""Questions about ≼ and ≼_s that need no graph. A set of indices is a boolean mask of length N."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError, brief, whole_number
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile, ProfileLike, bits_of_length

Mask = NDArray[np.bool_]


def precedes(worse: int, better: int, profile: ProfileLike) -> bool:
    """Tell whether the orbit of `worse` is ≼_s the orbit of `better`.

    It is when `better` has at least as many ones in the last k blocks, for every k.
    The all-ones profile gives ≼.

    Parameters
    ----------
    worse, better : int
    profile : BlockProfile, list of int or str

    Returns
    -------
    bool

    References
    ----------
    Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> pl.precedes(6, 9, [1, 1, 1, 1]), pl.precedes(6, 9, [2, 2])
    (False, True)
    """
    profile = BlockProfile(profile)
    low = accumulate(reversed(profile.block_weights(worse)))
    high = accumulate(reversed(profile.block_weights(better)))
    return all(a <= b for a, b in zip(low, high, strict=True))


def comparable(first: int, second: int, profile: ProfileLike) -> bool:
    """Tell whether ≼_s ranks the two indices' orbits one way or the other.

    Parameters
    ----------
    first, second : int
    profile : BlockProfile, list of int or str

    Returns
    -------
    bool

    Examples
    --------
    >>> pl.comparable(3, 4, [1, 1, 1]), pl.comparable(3, 4, [3])
    (False, True)
    """
    profile = BlockProfile(profile)
    return precedes(first, second, profile) or precedes(second, first, profile)


def rank(index: int, profile: ProfileLike) -> int:
    """Count the covers on any chain from orbit 0 up to the orbit of `index`.

    >>> rank(31, [1, 1, 3])
    12
    """
    weights = BlockProfile(profile).block_weights(index)
    return sum(level * weight for level, weight in enumerate(weights, start=1))


def upper_covers(index: int, profile: ProfileLike) -> Iterator[int]:
    """Yield the nodes directly above the orbit of `index`.

    A cover adds a one to the first block, or moves a one from a block to the next.

    >>> sorted(upper_covers(2, [1, 1, 3]))
    [3, 4]
    """
    profile = BlockProfile(profile)
    weights = profile.block_weights(index)
    node = int(orbit_nodes(profile)[index])
    start = 0
    given_up: int | None = 0  # the one that the previous block can give; the first needs none
    for size, weight in zip(profile, weights, strict=True):
        if weight < size and given_up is not None:
            yield node - given_up + (1 << (start + weight))
        given_up = 1 << (start + weight - 1) if weight else None
        start += size


def index_mask(length: int, indices: Iterable[int]) -> Mask:
    """Turn distinct indices into a mask."""
    mask = np.zeros(1 << bits_of_length(length), dtype=np.bool_)
    if isinstance(indices, np.ndarray):
        indices = indices.tolist()
    if isinstance(indices, str) or not isinstance(indices, Iterable):
        raise InputError(f"expected a list of indices, not {brief(indices)}")
    indices = list(indices)
    if all(type(index) is int and 0 <= index < length for index in indices):
        mask[indices] = True
        if mask.sum() == len(indices):
            return mask
        mask[:] = False
    # Only now is it worth looking at the values one by one.
    for value in indices:
        index = whole_number("index", value, 0, length - 1)
        if mask[index]:
            raise InputError(f"index {index} is listed twice")
        mask[index] = True
    return mask


def upward_closure(mask: Mask, profile: ProfileLike | None = None) -> Mask:
    """Add every index that lies above one in `mask`, under ≼_s or by default under ≼.

    >>> np.flatnonzero(upward_closure(index_mask(8, [4]))).tolist()
    [4, 5, 6, 7]
    >>> np.flatnonzero(upward_closure(index_mask(8, [4]), [1, 2])).tolist()
    [2, 3, 4, 5, 6, 7]
    """
    closed = np.array(mask, dtype=np.bool_)
    if profile is not None:
        profile = BlockProfile(profile)
        profile.require_length(len(closed))
        nodes = orbit_nodes(profile)
        closed = np.isin(nodes, nodes[closed])
    for worse, better in _covers_by_rank(bits_of_length(len(closed))):
        closed[better[closed[worse]]] = True
    return closed


def downward_closure(mask: Mask, profile: ProfileLike | None = None) -> Mask:
    """Add every index that lies below one in `mask`."""
    # Complementing the bits of an index reverses both orders.
    return upward_closure(mask[::-1], profile)[::-1]


def dual_mask(mask: Mask) -> Mask:
    """The dual code's information set, for a set that follows ≼."""
    return ~mask[::-1]


def minimal_indices(mask: Mask) -> tuple[int, ...]:
    """List the indices of `mask` that have no other one below them under ≼."""
    worse, better = cover_pairs(bits_of_length(len(mask)))
    minimal = upward_closure(mask)
    minimal[better[minimal[worse]]] = False
    return tuple(np.flatnonzero(minimal).tolist())


def violations(mask: Mask) -> list[tuple[int, int]]:
    """List the covers i ≼ j with i in `mask` and j outside. There are none if it follows ≼."""
    worse, better = cover_pairs(bits_of_length(len(mask)))
    broken = mask[worse] & ~mask[better]
    return sorted(zip(worse[broken].tolist(), better[broken].tolist(), strict=True))


def stabilizer_profile(mask: Mask | NDArray[np.int64]) -> BlockProfile:
    """Find the coarsest profile whose orbits `mask` never splits.

    If the set follows ≼, its stabilizer is exactly P_s. Otherwise it may be larger.

    >>> stabilizer_profile(upward_closure(index_mask(128, [27])))
    BlockProfile([3, 4])
    """
    bits = bits_of_length(len(mask))
    cuts = []
    for bit in range(1, bits):
        by_bit_pair = mask.reshape(-1, 4, 1 << (bit - 1))
        if not np.array_equal(by_bit_pair[:, 0b01], by_bit_pair[:, 0b10]):
            cuts.append(bit)
    return BlockProfile.from_cuts(bits, cuts)


@cache
def cover_pairs(bits: int) -> NDArray[np.int64]:
    """The covers of ≼ as two rows, worse and better: set bit 0, or move a one up a place."""
    indices = np.arange(1 << bits)
    even = indices[::2]
    pairs = [(even, even + 1)]
    for bit in range(bits - 1):
        movable = indices[(indices >> bit) & 0b11 == 0b01]
        pairs.append((movable, movable + (1 << bit)))
    return np.concatenate(pairs, axis=1)


@cache
def _covers_by_rank(bits: int) -> list[NDArray[np.int64]]:
    """The covers of ≼, grouped by the rank of their worse index, from the lowest."""
    covers = cover_pairs(bits)
    ranks = sum((bit + 1) * ((covers[0] >> bit) & 1) for bit in range(bits))
    return [covers[:, ranks == level] for level in range(bits * (bits + 1) // 2)]
