"""The up-sets of ≼_s, which are the information sets of the s-symmetric codes.

A set of orbits is an integer: bit k stands for the k-th orbit in order of smallest index.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from polarlab.errors import InputError
from polarlab.order.layout import node_count
from polarlab.order.orbits import orbit_nodes, orbits
from polarlab.order.profile import BlockProfile
from polarlab.order.relations import Mask, upper_covers

MAX_NODES = 4096


def members(orbit_set: int) -> Iterator[int]:
    """Yield the numbers of the orbits in a set, highest first."""
    while orbit_set:
        number = orbit_set.bit_length() - 1
        yield number
        orbit_set ^= 1 << number


class Lattice:
    """The orbits of a profile under ≼_s, with operations on sets of them.

    `above[k]` is the set of orbit k and all orbits above it, and `below[k]` likewise.
    """

    def __init__(self, profile: BlockProfile) -> None:
        if node_count(profile) > MAX_NODES:
            raise InputError(
                f"profile {profile} has {node_count(profile):,} orbits, past the limit of "
                f"{MAX_NODES:,} for its codes; use larger blocks, or design one sequence"
            )
        self.profile = profile
        self.orbits = orbits(profile)
        self.sizes = [len(orbit) for orbit in self.orbits]
        self.everything = (1 << len(self.orbits)) - 1
        nodes = [orbit[0] for orbit in self.orbits]
        self._number_of_index = np.searchsorted(nodes, orbit_nodes(profile))
        lower_covers: list[list[int]] = [[] for _ in nodes]
        self.above = [1 << number for number in range(len(nodes))]
        self.below = list(self.above)
        for number in reversed(range(len(nodes))):
            for cover in self._number_of_index[list(upper_covers(nodes[number], profile))]:
                self.above[number] |= self.above[cover]
                lower_covers[cover].append(number)
        for number, covers in enumerate(lower_covers):
            for cover in covers:
                self.below[number] |= self.below[cover]
        self._by_size = [
            (size, sum(1 << number for number, own in enumerate(self.sizes) if own == size))
            for size in set(self.sizes)
        ]

    def dimension(self, orbit_set: int) -> int:
        """The number of indices in a set of orbits."""
        return sum(size * (orbit_set & group).bit_count() for size, group in self._by_size)

    def mask(self, orbit_set: int) -> Mask:
        """Tell for each index whether its orbit is in the set."""
        packed = np.frombuffer(orbit_set.to_bytes(len(self.orbits) // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, bitorder="little").astype(np.bool_)[self._number_of_index]

    def orbit_set(self, mask: Mask) -> int:
        """Return the set of orbits of an information mask, which must be an up-set of ≼_s."""
        self.profile.require_length(len(mask))
        found = sum(1 << number for number in set(self._number_of_index[mask].tolist()))
        is_closed = all(self.above[number] & ~found == 0 for number in members(found))
        if not is_closed or self.dimension(found) != mask.sum():
            raise InputError(f"the code does not follow the order of profile {self.profile}")
        return found

    def addable(self, up_set: int) -> Iterator[int]:
        """Yield the orbits outside an up-set with nothing but the up-set above them."""
        outside = self.everything & ~up_set
        while outside:
            number = outside.bit_length() - 1
            yield number
            outside &= ~self.below[number]

    def removable(self, up_set: int) -> Iterator[int]:
        """Yield the minimal orbits of an up-set."""
        while up_set:
            number = (up_set & -up_set).bit_length() - 1
            yield number
            up_set &= ~self.above[number]

    def up_sets(self, dimension: int, allowed: int) -> Iterator[int]:
        """Yield the up-sets of one dimension within the up-set `allowed`.

        The search is depth first: the highest `free` orbit either joins the `chosen` ones, or is
        frozen with all below it. What remains to do depends only on the free orbits and the
        `missing` dimension, so a pair of those that led nowhere is not tried again.
        """
        dead_ends: set[tuple[int, int]] = set()
        found = 0
        # An entry with a `found_before` is a marker, which is popped once its branch is finished.
        stack: list[tuple[int, int, int, int | None]] = [(0, allowed, dimension, None)]
        while stack:
            chosen, free, missing, found_before = stack.pop()
            if found_before is not None:
                if found == found_before:
                    dead_ends.add((free, missing))
            elif missing == 0:
                found += 1
                yield chosen
            elif 0 < missing <= self.dimension(free) and (free, missing) not in dead_ends:
                number = free.bit_length() - 1
                bit = 1 << number
                marker = (chosen, free, missing, found)
                frozen = (chosen, free & ~self.below[number], missing, None)
                joined = (chosen | bit, free ^ bit, missing - self.sizes[number], None)
                stack += [marker, frozen, joined]


lattice = lru_cache(maxsize=8)(Lattice)
