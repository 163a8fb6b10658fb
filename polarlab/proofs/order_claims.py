"""Claims about the orders and their orbits."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np

from polarlab.order import graphs, orbits, relations
from polarlab.order.profile import BlockProfile
from polarlab.proofs import definitions
from polarlab.proofs.bench import MAX_EXHAUSTIVE_BITS, Bench, set_text
from polarlab.proofs.definitions import Bools
from polarlab.proofs.results import Counterexample, Coverage, Search


def _pairs(bench: Bench, profile: BlockProfile | None, wrong: Bools, text: str) -> Search:
    """Yield a counterexample for each true entry (i, j) of `wrong`, with i and j put in `text`."""
    for i, j in np.argwhere(wrong).tolist():
        yield Counterexample(text.format(i=i, j=j), bench.bits, profile, indices=(i, j))


def cover_rules(bench: Bench, coverage: Coverage) -> Search:
    """Yield the pairs at which polarlab's covers fail to generate ≼, or are redundant."""
    coverage.covers(f"all pairs of indices for n = {bench.bits}")
    coverage.count(bench.length**2)
    covers = nx.to_numpy_array(graphs.partial_order(bench.bits), range(bench.length)) > 0
    differs = definitions.transitive_closure(covers) != bench.order
    yield from _pairs(bench, None, differs, "covers and rules disagree on {i} ≼ {j}")
    strict = bench.order & ~bench.order.T
    implied = covers & definitions.compose(strict, strict)
    yield from _pairs(bench, None, implied, "the cover {i} ≼ {j} has an index in between")


def symmetric_partial_order(bench: Bench, coverage: Coverage) -> Search:
    """Yield the pairs at which ≼_s is not reflexive, antisymmetric or transitive."""
    coverage.covers(f"all pairs of orbits, for {bench.profile_scope}")
    for profile in bench.profiles:
        coverage.count(len(bench.nodes(profile)) ** 2)
        order, orbit = bench.symmetric_order(profile), bench.same_orbit(profile)
        for wrong, text in (
            (orbit & ~order, "the orbit of {i} and {j} is not below itself"),
            (order & order.T & ~orbit, "the orbits of {i} and {j} lie below each other"),
            (definitions.compose(order, order) & ~order, "transitivity fails from {i} to {j}"),
        ):
            yield from _pairs(bench, profile, wrong, text)


def merged_diagram(bench: Bench, coverage: Coverage) -> Search:
    """Yield the edges at which the merged diagram of ≼, or polarlab's, is not that of ≼_s."""
    coverage.covers(f"all pairs of orbits, for {bench.profile_scope}")
    strict = bench.order & ~bench.order.T
    covers = np.argwhere(strict & ~definitions.compose(strict, strict))
    for profile in bench.profiles:
        nodes, node_of = bench.nodes(profile), bench.same_orbit(profile).argmax(axis=1)
        coverage.count(len(nodes) ** 2)
        order = bench.symmetric_order(profile)
        below = (order & ~order.T)[np.ix_(nodes, nodes)]
        is_cover = below & ~definitions.compose(below, below)
        defined = {(i, j) for i, j in nodes[np.argwhere(is_cover)].tolist()}
        merged = {(i, j) for i, j in node_of[covers].tolist() if i != j}
        drawn = set(graphs.symmetric_order(profile).edges)
        for name, edges in (("merged", merged), ("drawn", drawn)):
            for i, j in sorted(edges ^ defined):
                text = f"the {name} diagram and the definition disagree on the cover {i} → {j}"
                yield Counterexample(text, bench.bits, profile, indices=(i, j))


def every_member(bench: Bench, coverage: Coverage) -> Search:
    coverage.covers(f"every orbit against every index, for {bench.profile_scope}")
    for profile in bench.profiles:
        coverage.count(len(bench.nodes(profile)) * bench.length)
        reached = definitions.compose(bench.same_orbit(profile), bench.order)
        wrong = bench.symmetric_order(profile) & ~reached
        yield from _pairs(bench, profile, wrong, "nothing in the orbit of {i} lies below {j}")


def orbit_sizes(bench: Bench, coverage: Coverage) -> Search:
    """Yield the indices whose orbit's size differs from the formula's."""
    coverage.covers(f"every index, for {bench.profile_scope}")
    for profile in bench.profiles:
        for index, size in enumerate(bench.same_orbit(profile).sum(axis=1).tolist()):
            coverage.count()
            if (formula := orbits.orbit_size(index, profile)) != size:
                text = f"the orbit of {index} has {size} members, but the formula gives {formula}"
                yield Counterexample(text, bench.bits, profile, indices=(index,))


def block_structure(bench: Bench, coverage: Coverage) -> Search:
    """Yield the sets whose stabilizer among the bit permutations is not polarlab's P_s."""
    family = bench.codes(coverage)
    if bench.bits <= MAX_EXHAUSTIVE_BITS:
        coverage.covers("every permutation of the bits")
        shuffles = np.array(list(permutations(range(bench.bits))))
    else:
        coverage.covers("only swaps of two bits", complete=False)
        shuffles = np.tile(np.arange(bench.bits), (bench.bits * (bench.bits - 1) // 2, 1))
        for shuffle, (a, b) in zip(shuffles, combinations(range(bench.bits), 2), strict=True):
            shuffle[[a, b]] = b, a
    profiles = [relations.stabilizer_profile(row) for row in family]
    blocks = np.array([definitions.block_of_bit(profile) for profile in profiles])
    shapes, shape_of = np.unique(blocks, axis=0, return_inverse=True)
    shape_of = shape_of.ravel()  # numpy 2.0.0 gives it a second axis
    # One bit a set, so that a permutation is tested on 64 sets at a time.
    by_index = definitions.packed(family.T)
    with_shape = definitions.packed(shape_of == np.arange(len(shapes))[:, None])
    for shuffle in shuffles:
        coverage.count(len(family))
        # The sets that the permutation moves must be those whose P_s it lies outside of.
        moved = np.bitwise_or.reduce(by_index ^ by_index[definitions.bit_permutation(shuffle)])
        outside = np.bitwise_or.reduce(with_shape[(shapes[:, shuffle] != shapes).any(axis=1)])
        wrong = np.unpackbits((moved ^ outside).view(np.uint8), bitorder="little")
        for number in np.flatnonzero(wrong):
            text = (
                f"the stabilizer of {set_text(family[number])} and P_s disagree on the permutation "
                f"{shuffle.tolist()} of the bits"
            )
            yield bench.about(text, family[number], profile=profiles[number])
