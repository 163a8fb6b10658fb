"""The closed forms of `polarlab code`, against brute force."""

from collections.abc import Iterator
from functools import cache
from math import comb

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.proofs import definitions
from polarlab.proofs.bench import Bench, indices_of, set_text
from polarlab.proofs.definitions import Bools, Ints
from polarlab.proofs.results import Coverage, Search

_LISTED_DIMENSION = 20
_FRAME_ROUNDS = (16, 64, 432)
_VALUES_AT_ONCE = 1 << 21


def _codes(bench: Bench, coverage: Coverage) -> Iterator[tuple[int, Bools, PolarCode]]:
    for number, row in enumerate(bench.codes(coverage)):
        if row.any():
            yield number, row, PolarCode.from_mask(row)


def _compare(bench: Bench, row: Bools, name: str, formula: object, counted: object) -> Search:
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
    coverage.covers(
        f"by listing the code or its dual, if either has at most 2^{_LISTED_DIMENSION} words"
    )
    if bench.has_every_code:
        # The lightest words of a Reed–Muller code are its flats, and each code here lies in one.
        coverage.covers("and for every code by counting the affine subspaces in it")
        flat_counts = _flat_counts(bench, coverage)
    for number, row, code in _codes(bench, coverage):
        counts = [_listed_lightest(bench, row)]
        if bench.has_every_code:
            dimension = int(np.flatnonzero(flat_counts[number])[0])
            counts.append((1 << dimension, int(flat_counts[number, dimension])))
        for counted in filter(None, counts):
            coverage.count()
            formula = (code.minimum_distance, code.minimum_weight_count)
            yield from _compare(bench, row, "(distance, words)", formula, counted)


def _flat_counts(bench: Bench, coverage: Coverage) -> Ints:
    """Entry (k, d) counts the affine subspaces of dimension d whose indicator is in code k."""
    family = bench.codes(coverage)
    counts = np.zeros((len(family), bench.bits + 1), dtype=np.int64)
    for dimension in range(bench.bits + 1):
        for flats in definitions.flats(bench.bits, dimension):
            coverage.tick()
            # Codes are closed upwards, so flats with the same closure lie in the same codes.
            closures = definitions.compose(definitions.rows_needed(flats), bench.order)
            _, firsts, alike = np.unique(
                definitions.packed(closures), axis=0, return_index=True, return_counts=True
            )
            counts[:, dimension] += ~definitions.compose(~family, closures[firsts].T) @ alike
    return counts


def _listed_lightest(bench: Bench, row: Bools) -> tuple[int, int] | None:
    rows = _hadamard(bench.bits)
    if row.sum() <= min(_LISTED_DIMENSION, bench.length // 2):
        spectrum: Iterator[int] = iter(definitions.weight_distribution(rows[row])[1:].tolist())
    elif (~row).sum() <= _LISTED_DIMENSION:
        dual = definitions.weight_distribution(rows.T[~row]).tolist()
        spectrum = (_macwilliams(dual, weight) for weight in range(1, bench.length + 1))
    else:
        return None
    return next((weight, count) for weight, count in enumerate(spectrum, start=1) if count)


@cache
def _hadamard(bits: int) -> Bools:
    return definitions.hadamard(bits) > 0


def _macwilliams(dual: list[int], weight: int) -> int:
    length = len(dual) - 1
    total = sum(
        count * (-1) ** k * comb(dual_weight, k) * comb(length - dual_weight, weight - k)
        for dual_weight, count in enumerate(dual)
        if count
        for k in range(weight + 1)
    )
    return int(total // sum(dual))


def automorphism_count(bench: Bench, coverage: Coverage) -> Search:
    for number, row, code in _codes(bench, coverage):
        coverage.covers("by counting the matrices built from the shears that keep the codewords")
        coverage.count()
        counted = definitions.group_order(bench.automorphisms.entries[number])
        yield from _compare(bench, row, "the group order", code.automorphism_count, counted)


def sc_classes(bench: Bench, coverage: Coverage) -> Search:
    family, entries = bench.codes(coverage), bench.automorphisms.entries
    coverage.covers(
        f"by decoding up to {sum(_FRAME_ROUNDS)} random frames, not all", complete=False
    )
    absorbed = np.zeros((len(family), bench.bits - 1), dtype=np.bool_)
    for bit in range(bench.bits - 1):
        swap = definitions.transposition(bench.bits, bit, bit + 1)
        absorbed[
            _unmoved(family, np.flatnonzero(entries[:, bit, bit + 1]), swap, coverage), bit
        ] = True
    for number, row, code in _codes(bench, coverage):
        coverage.count()
        block = np.cumsum([0, *~absorbed[number]])
        counted = definitions.group_order(entries[number]) // definitions.group_order(
            block[:, None] >= block
        )
        yield from _compare(bench, row, "the class count", code.sc_classes, counted)


def _unmoved(family: Bools, candidates: Ints, swap: Ints, coverage: Coverage) -> Ints:
    """Keep the codes on which SC decides the same with and without the permutation."""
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
