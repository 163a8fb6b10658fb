"""The objects that the claims of one run share, each computed once."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice, permutations

import numpy as np

from polarlab.design.breakpoints import MAX_DIFFERENCES, beta_regions, breakpoints, difference_count
from polarlab.design.number import Beta
from polarlab.order.orbits import index_set_label
from polarlab.order.profile import BlockProfile
from polarlab.proofs import definitions
from polarlab.proofs.definitions import Bools, Ints
from polarlab.proofs.results import Counterexample, Coverage

MAX_EXHAUSTIVE_BITS = 7
LISTED_DIMENSION = 20

_SAMPLED_CODES = 2000


class Automorphisms:
    """Which of the affine group's generators map each code of a family onto itself.

    `entries[k, r, c]` is for the map that adds bit c of an index to bit r.
    """

    def __init__(self, family: Bools, tick: Callable[[], None]) -> None:
        bits = family.shape[1].bit_length() - 1
        self.entries = np.ones((len(family), bits, bits), dtype=np.bool_)
        self.translations = np.ones(len(family), dtype=np.bool_)
        indices = np.arange(1 << bits)
        for row, column in permutations(range(bits), 2):
            tick()
            shear = indices ^ (indices >> column & 1) << row
            self.entries[:, row, column] = definitions.keeps_codes(family, shear)
        for bit in range(bits):
            self.translations &= definitions.keeps_codes(family, indices ^ 1 << bit)

    def contain(self, profile: BlockProfile) -> Bools:
        """Tell for each code whether all generators of BLTA(s) keep it."""
        return np.asarray(self.entries[:, block_pattern(profile)].all(axis=1) & self.translations)


def block_pattern(profile: BlockProfile) -> Bools:
    """The entries on or below the block diagonal."""
    block = definitions.block_of_bit(profile)
    return block[:, None] >= block


def indices_of(row: Bools) -> tuple[int, ...]:
    return tuple(np.flatnonzero(row).tolist())


def set_text(row: Bools) -> str:
    return index_set_label(indices_of(row), 16)


class Bench:
    """The codes, orders and groups for n = `bits` and some profiles, all from the definitions.

    A code is its information mask, and a family has one such row for each code.
    """

    def __init__(self, bits: int, profiles: list[BlockProfile], tick: Callable[[], None]) -> None:
        self.bits = bits
        self.length = 1 << bits
        self.profiles = profiles
        self.tick = tick
        self.has_every_code = bits <= MAX_EXHAUSTIVE_BITS
        self._orbits: dict[BlockProfile, Bools] = {}
        self._listed: dict[bytes, list[int]] = {}

    @property
    def profile_scope(self) -> str:
        if len(self.profiles) == 1:
            return f"profile {self.profiles[0]}"
        return f"all {len(self.profiles)} profiles of n = {self.bits}"

    @cached_property
    def order(self) -> Bools:
        return definitions.partial_order(self.bits)

    def same_orbit(self, profile: BlockProfile) -> Bools:
        if profile not in self._orbits:
            self._orbits[profile] = definitions.same_orbit(profile)
        return self._orbits[profile]

    def nodes(self, profile: BlockProfile) -> Ints:
        """The smallest index of each orbit."""
        return np.unique(self.same_orbit(profile).argmax(axis=1))

    def symmetric_order(self, profile: BlockProfile) -> Bools:
        """Entry (i, j) tells whether some i' in D_i and j' in D_j have i' ≼ j'."""
        orbit = self.same_orbit(profile)
        return definitions.compose(definitions.compose(orbit, self.order), orbit)

    def codes(self, coverage: Coverage) -> Bools:
        """Return the information masks to test, one a row and smallest first.

        They are all that follow ≼ or, for a large n, some that follow ≼_s. `coverage` is told
        which.
        """
        count = len(self._codes)
        if self.has_every_code:
            coverage.covers(f"all {count:,} information sets that follow ≼")
        else:
            coverage.covers(f"only {count:,} information sets, which follow ≼_s", complete=False)
        return self._codes

    @cached_property
    def _codes(self) -> Bools:
        if self.has_every_code:
            family = np.array(list(definitions.up_sets(self.order)))
        else:
            (profile,) = self.profiles
            nodes = self.nodes(profile)
            node_sets = definitions.up_sets(self.symmetric_order(profile)[np.ix_(nodes, nodes)])
            chosen = np.array(list(islice(node_sets, _SAMPLED_CODES)))
            family = definitions.compose(chosen, self.same_orbit(profile)[nodes])
        return np.asarray(family[np.argsort(family.sum(axis=1), kind="stable")])

    @cached_property
    def automorphisms(self) -> Automorphisms:
        return Automorphisms(self._codes, self.tick)

    @cached_property
    def flat_counts(self) -> Ints:
        """Entry (k, d) counts the affine subspaces of dimension d whose indicator is in code k."""
        family = self._codes
        counts = np.zeros((len(family), self.bits + 1), dtype=np.int64)
        for dimension in range(self.bits + 1):
            for flats in definitions.flats(self.bits, dimension):
                self.tick()
                # Codes are closed upwards, so flats with the same closure lie in the same codes.
                closures = definitions.compose(definitions.rows_needed(flats), self.order)
                _, firsts, alike = np.unique(
                    definitions.packed(closures), axis=0, return_index=True, return_counts=True
                )
                is_in_code = ~definitions.compose(~family, closures[firsts].T)
                counts[:, dimension] += is_in_code @ alike
        return counts

    @cached_property
    def rows(self) -> Bools:
        """G_N."""
        return definitions.hadamard(self.bits) > 0

    def listed_spectrum(self, row: Bools) -> Iterator[int]:
        """Yield the number of words of each weight, from 0 up, for the information mask `row`.

        Nothing is yielded if both the code and its dual are too large to list.
        """
        is_direct = 2 * row.sum() <= self.length
        basis = self.rows[row] if is_direct else self.rows.T[~row]
        if len(basis) > LISTED_DIMENSION:
            return iter(())
        key = row.tobytes()
        if key not in self._listed:
            self._listed[key] = definitions.weight_distribution(basis).tolist()
        counts = self._listed[key]
        if is_direct:
            return iter(counts)
        return (definitions.macwilliams(counts, weight) for weight in range(self.length + 1))

    def swaps_kept(self, family: Bools) -> Bools:
        """Entry (k, l) tells whether swapping bits l and l + 1 keeps set k."""
        kept = np.ones((len(family), self.bits - 1), dtype=np.bool_)
        for bit in range(self.bits - 1):
            swap = definitions.transposition(self.bits, bit, bit + 1)
            kept[:, bit] = (family[:, swap] == family).all(axis=1)
        return kept

    def betas(self, coverage: Coverage) -> Iterator[tuple[BlockProfile, list[Beta]]]:
        """Yield each profile with one β from each region in which no two weights change order."""
        for profile in self.profiles:
            if difference_count(profile) > MAX_DIFFERENCES:
                coverage.covers(f"profile {profile} has too many breakpoints", complete=False)
                continue
            coverage.covers(f"{self.profile_scope}, each breakpoint and one β between neighbours")
            breakpoints(profile, lambda _: self.tick())
            yield profile, [region.sample for region in beta_regions(profile)]

    def about(self, text: str, *rows: Bools, profile: BlockProfile | None = None) -> Counterexample:
        """A counterexample made of information sets."""
        return Counterexample(text, self.bits, profile, tuple(map(indices_of, rows)))
