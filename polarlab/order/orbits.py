"""Orbits D_i: the indices that permuting bits within blocks turns into each other."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, product
from math import comb, prod

import numpy as np
from numpy.typing import NDArray

from polarlab.order.profile import BlockProfile, ProfileLike


def bit_string(index: int, bits: int) -> str:
    """Write `index` in binary, least significant bit first.

    >>> bit_string(11, 5)
    '11010'
    """
    return format(index, f"0{bits}b")[::-1]


def orbit(index: int, profile: ProfileLike) -> tuple[int, ...]:
    """List the orbit of `index` in ascending order.

    Parameters
    ----------
    index : int
    profile : BlockProfile, list of int or str

    Returns
    -------
    tuple of int

    Examples
    --------
    >>> pl.orbit(5, [2, 2])
    (5, 6, 9, 10)
    """
    profile = BlockProfile(profile)
    choices = [
        [sum(1 << bit for bit in ones) for ones in combinations(block, weight)]
        for block, weight in zip(profile.blocks, profile.block_weights(index), strict=True)
    ]
    return tuple(sorted(map(sum, product(*choices))))


def orbit_size(index: int, profile: ProfileLike) -> int:
    """Count the indices in the orbit of `index`.

    Parameters
    ----------
    index : int
    profile : BlockProfile, list of int or str

    Returns
    -------
    int

    Examples
    --------
    >>> pl.orbit_size(5, [2, 2])
    4
    """
    profile = BlockProfile(profile)
    return prod(map(comb, profile, profile.block_weights(index)))


def orbits(profile: ProfileLike) -> list[tuple[int, ...]]:
    """List every orbit, ordered by smallest index.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    Returns
    -------
    list of tuple of int

    Examples
    --------
    >>> pl.orbits([1, 2])
    [(0,), (1,), (2, 4), (3, 5), (6,), (7,)]
    """
    members: dict[int, list[int]] = {}
    for index, node in enumerate(orbit_nodes(BlockProfile(profile)).tolist()):
        members.setdefault(node, []).append(index)
    return [tuple(indices) for indices in members.values()]


@lru_cache(maxsize=64)
def orbit_nodes(profile: BlockProfile) -> NDArray[np.int64]:
    """Map each index to its node: the smallest index of its orbit."""
    indices = np.arange(profile.length)
    nodes = np.zeros_like(indices)
    for block in profile.blocks:
        ones = np.bitwise_count(indices & ((1 << block.stop) - (1 << block.start)))
        nodes |= ((1 << ones.astype(np.int64)) - 1) << block.start
    nodes.flags.writeable = False
    return nodes


def orbit_label(index: int, profile: ProfileLike) -> str:
    """Write an orbit as the paper does: `-w-` stands for any w ones within a block.

    >>> orbit_label(9, [1, 1, 3]), orbit_label(28, [1, 1, 3])
    ('10-1-', '00111')
    """
    profile = BlockProfile(profile)
    label = ""
    for size, weight in zip(profile, profile.block_weights(index), strict=True):
        if weight == 0:
            label += "0" * size
        elif weight == size:
            label += "1" * size
        else:
            label += f"-{weight}-"
    return label


def index_set_label(indices: Iterable[object], limit: int | None = None) -> str:
    """Write indices as a set, cut short after `limit` of them.

    >>> index_set_label([5, 9, 17]), index_set_label(range(9), limit=2)
    ('{5, 9, 17}', '{0, 1, …}')
    """
    words = [str(index) for index in indices]
    if limit is not None and len(words) > limit:
        words[limit:] = ["…"]
    return "{" + ", ".join(words) + "}"
