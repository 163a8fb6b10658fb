"""The closed forms of `polarlab code`, against brute force."""

from collections.abc import Iterator

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.proofs import definitions
from polarlab.proofs.bench import LISTED_DIMENSION, Bench, indices_of, set_text
from polarlab.proofs.definitions import Bools, Ints
from polarlab.proofs.results import Coverage, Search

_FRAME_ROUNDS = (16, 64, 432)
_VALUES_AT_ONCE = 1 << 21


def _codes(bench: Bench, coverage: Coverage) -> Iterator[tuple[int, Bools, PolarCode]]:
    """Yield each code but the empty one: its number in the bench, its mask, and polarlab's code."""
    for number, row in enumerate(bench.codes(coverage)):
        if row.any():
            yield number, row, PolarCode.from_mask(row)


def _compare(bench: Bench, row: Bools, name: str, formula: object, counted: object) -> Search:
    """Yield a counterexample if the formula's value is not the counted one."""
    if formula != counted:
        text = f"for {set_text(row)} the formula gives {name} {formula}, but brute force {counted}"
        yield bench.about(text, row)


def generators(bench: Bench, coverage: Coverage) -> Search:
    strict = bench.order & ~bench.order.T
    for _, row, code in _codes(bench, coverage):
        coverage.count()
        minimal = indices_of(row & ~strict[row].any(axis=0))
        yield from _compare(bench, row, "the generators", code.generators, minimal)


def lightest_words(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes whose distance, or number of lightest words, the formulas get wrong."""
    coverage.covers(
        f"by listing the code or its dual, if either has at most 2^{LISTED_DIMENSION} words"
    )
    if bench.has_every_code:
        # The lightest words of a Reed–Muller code are its flats, and each code here lies in one.
        coverage.covers("and for every code by counting the affine subspaces in it")
        flat_counts = bench.flat_counts
    for number, row, code in _codes(bench, coverage):
        counts = []
        if listed := _listed_lightest(bench, row):
            counts.append(listed)
        if bench.has_every_code:
            dimension = int(np.flatnonzero(flat_counts[number])[0])
            counts.append((1 << dimension, int(flat_counts[number, dimension])))
        for counted in counts:
            coverage.count()
            formula = (code.minimum_distance, code.minimum_weight_count)
            yield from _compare(bench, row, "(distance, words)", formula, counted)


def _listed_lightest(bench: Bench, row: Bools) -> tuple[int, int] | None:
    """The least weight and its number of words, or None if the code is too large to list."""
    for weight, count in enumerate(bench.listed_spectrum(row)):
        if weight and count:
            return weight, count
    return None


def automorphism_count(bench: Bench, coverage: Coverage) -> Search:
    for number, row, code in _codes(bench, coverage):
        coverage.covers("by counting the matrices built from the shears that keep the codewords")
        coverage.count()
        counted = definitions.group_order(bench.automorphisms.entries[number])
        yield from _compare(bench, row, "the group order", code.automorphism_count, counted)


def sc_classes(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes whose number of distinct SC decoders the formula gets wrong.

    That number is the automorphisms' count over the count of those that SC absorbs, which are the
    ones that never change its result.

    The absorbed ones form a group BLTA(s), whose blocks join the bits that SC lets one swap.
    """
    family = bench.codes(coverage)
    entries = bench.automorphisms.entries
    coverage.covers(
        f"by decoding up to {sum(_FRAME_ROUNDS)} random frames, not all", complete=False
    )
    absorbed = np.zeros((len(family), bench.bits - 1), dtype=np.bool_)
    for bit in range(bench.bits - 1):
        swap = definitions.transposition(bench.bits, bit, bit + 1)
        kept_by_swap = np.flatnonzero(entries[:, bit, bit + 1])
        absorbed[_unmoved(family, kept_by_swap, swap, coverage), bit] = True
    for number, row, code in _codes(bench, coverage):
        coverage.count()
        block = np.cumsum([0, *~absorbed[number]])
        absorbed_order = definitions.group_order(block[:, None] >= block)
        counted = definitions.group_order(entries[number]) // absorbed_order
        yield from _compare(bench, row, "the class count", code.sc_classes, counted)


def _unmoved(family: Bools, candidates: Ints, swap: Ints, coverage: Coverage) -> Ints:
    """Return those `candidates` for which permuting by `swap` never changes SC's decision.

    The candidates are row numbers in `family`, and are tried on random frames.
    """
    random = np.random.default_rng(0)
    for frames in _FRAME_ROUNDS:
        llrs = random.standard_normal((len(swap), 1, frames))
        kept = []
        for batch in np.array_split(candidates, len(candidates) * llrs.size // _VALUES_AT_ONCE + 1):
            coverage.tick()
            information = family[batch].T[:, :, None]
            plain = definitions.min_sum_sc(llrs, information)
            swapped = definitions.min_sum_sc(llrs[swap], information)[swap]
            kept.append(batch[(plain == swapped).all(axis=(0, 2))])
        candidates = np.concatenate(kept)
    return candidates
