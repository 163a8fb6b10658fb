"""Four sentences of the paper that are false as printed. None harms its theorems."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import sympy

from polarlab.design import expansion
from polarlab.design.derivation import BETA, plain_text
from polarlab.order.profile import all_profiles
from polarlab.proofs import definitions
from polarlab.proofs.bench import Bench, indices_of, set_text
from polarlab.proofs.results import Counterexample, Coverage, Search
from polarlab.proofs.weight_claims import algorithm_1

_LARGEST_BITS = 5


def _ascending(coverage: Coverage) -> Iterator[Bench]:
    """Yield a bench for each n from 1 up, so that the first counterexample is the smallest."""
    coverage.covers(f"all profiles from n = 1 upwards, to at most {_LARGEST_BITS}")
    for bits in range(1, _LARGEST_BITS + 1):
        yield Bench(bits, list(all_profiles(bits)), coverage.tick)


def printed_sum(_: Bench, coverage: Coverage) -> Search:
    """Yield the blocks for which line 3 of Algorithm 1, as printed, is not the block's mean."""
    for bench in _ascending(coverage):
        for profile in bench.profiles:
            means = expansion.block_means(profile, BETA)
            for block in profile.blocks:
                coverage.count()
                printed = sum(BETA**bit for bit in range(block.start, block.stop + 1)) / len(block)
                if sympy.expand(printed - means[block.start]) != 0:
                    text = (
                        f"the line gives bit {block.start} the weight {plain_text(printed)}, "
                        f"but the definition gives {plain_text(means[block.start])}"
                    )
                    yield Counterexample(text, bench.bits, profile, indices=(1 << block.start,))


def comparable_orbits(_: Bench, coverage: Coverage) -> Search:
    """Yield the pairs of indices that share an orbit but are incomparable under ≼."""
    for bench in _ascending(coverage):
        for profile in bench.profiles:
            orbit = bench.same_orbit(profile)
            coverage.count(orbit.sum())
            for i, j in np.argwhere(orbit & ~bench.order & ~bench.order.T).tolist():
                text = f"{i} and {j} share an orbit and are incomparable"
                yield Counterexample(text, bench.bits, profile, indices=(i, j))


def equal_hamming_weights(_: Bench, coverage: Coverage) -> Search:
    """Yield the steps of Algorithm 1 whose tied indices differ in their number of ones."""
    for bench in _ascending(coverage):
        ones = definitions.digits(bench.bits).sum(axis=1)
        for profile, betas in bench.betas(Coverage(coverage.tick)):
            for beta, codes in algorithm_1(profile, betas):
                earlier = np.zeros(bench.length, dtype=np.bool_)
                for code in np.unique(codes, axis=0):
                    coverage.count()
                    tied = code & ~earlier
                    earlier = code
                    if len(set(ones[tied])) > 1:
                        text = (
                            f"at β = {float(beta):.6f} the indices {set_text(tied)} tie, "
                            f"but hold {' and '.join(map(str, ones[tied]))} ones"
                        )
                        sets = (indices_of(code),)
                        yield Counterexample(
                            text, bench.bits, profile, sets, indices_of(tied), beta.text
                        )


def stabilizer_of_a_union(_: Bench, coverage: Coverage) -> Search:
    """Yield the nested sets I and I ∪ D for which Stab(I ∪ D) is not Stab(I) ∩ Stab(D)."""
    for bench in _ascending(coverage):
        maps = np.array([definitions.bit_permutation(s) for s in permutations(range(bench.bits))])
        family = bench.codes(Coverage(coverage.tick))
        for large in family:
            is_subset = ~(family & ~large).any(axis=1)
            for small in family[is_subset]:
                coverage.count()
                added = large & ~small
                # The three stabilizers, as masks over all permutations of the bits.
                union, first, second = (
                    (row[maps] == row).all(axis=1) for row in (large, small, added)
                )
                if (union != first & second).any():
                    text = (
                        f"for I = {set_text(small)} and D = {set_text(added)}, Stab(I ∪ D) has "
                        f"{union.sum()} elements and the intersection {(first & second).sum()}"
                    )
                    sets = (indices_of(small), indices_of(large))
                    yield Counterexample(text, bench.bits, None, sets, indices_of(added))
