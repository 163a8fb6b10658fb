"""The light weights, the dual code and the best codes, against brute force."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.design import front
from polarlab.order import relations
from polarlab.proofs import definitions
from polarlab.proofs.bench import LISTED_DIMENSION, Bench, set_text
from polarlab.proofs.definitions import Bools
from polarlab.proofs.results import Coverage, Search
from polarlab.spectra import closed_forms
from polarlab.spectra.cosets import Cosets

Figures = tuple[int, int, int]  # minus the distance, the lightest words, and SC's bound

_ENUMERATED_BITS = 6
_DESIGN_SNR = 0.0


def light_weights(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes whose weights below twice the distance the closed forms count wrongly."""
    coverage.covers(
        f"but for the empty set, by listing the code or its dual up to 2^{LISTED_DIMENSION} words"
    )

    @cache
    def enumerated(mask: bytes) -> list[int]:
        information = np.frombuffer(mask, dtype=np.bool_)
        cosets = Cosets(inner=information[0::2], outer=information[1::2])
        return cosets.enumerator(cosets.orbits(), coverage.tick)

    def by_cosets(row: Bools) -> Iterator[int]:
        if 2 * row.sum() <= bench.length:
            return iter(enumerated(row.tobytes()))
        dual = enumerated((~row[::-1]).tobytes())
        return (definitions.macwilliams(dual, weight) for weight in range(bench.length + 1))

    for row in bench.codes(coverage)[1:]:
        if min(row.sum(), (~row).sum()) <= LISTED_DIMENSION:
            counts = bench.listed_spectrum(row)
        elif bench.bits <= _ENUMERATED_BITS:
            coverage.covers("and the others by the recursion over cosets")
            counts = by_cosets(row)
        else:
            coverage.covers("and no others", complete=False)
            continue
        coverage.count()
        code = PolarCode.from_mask(row)
        below = enumerate(islice(counts, 2 * code.minimum_distance))
        counted = {weight: count for weight, count in below if weight and count}
        formula = closed_forms.light_weights(code)
        if formula != counted:
            text = f"for {set_text(row)} the formulas give {formula}, but enumeration {counted}"
            yield bench.about(text, row)


def dual_symmetry(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes whose dual polarlab gets wrong, or that follow ≼_s while it does not."""
    family = bench.codes(coverage)
    coverage.covers(bench.profile_scope)
    # The columns of G_N at the frozen indices span the dual. If they need no more rows of G_N than
    # their number, those rows are its information set.
    duals = definitions.compose(~family, definitions.rows_needed(bench.rows.T))
    for row, dual in zip(family, duals, strict=True):
        if dual.sum() != (~row).sum() or not np.array_equal(dual, relations.dual_mask(row)):
            yield bench.about(
                f"the dual of {set_text(row)} is not the one that polarlab gives", row
            )
    for profile in bench.profiles:
        order = bench.symmetric_order(profile)
        is_symmetric = _follow(family, order)
        has_symmetric_dual = _follow(duals, order)
        coverage.count(is_symmetric.sum())
        for row in family[is_symmetric & ~has_symmetric_dual]:
            yield bench.about(
                f"{set_text(row)} follows ≼_s, but its dual does not", row, profile=profile
            )


def _follow(family: Bools, order: Bools) -> Bools:
    """Tell for each set whether it is closed upwards in `order`."""
    return np.asarray((definitions.compose(family, order) == family).all(axis=1))


def pareto_front(bench: Bench, coverage: Coverage) -> Search:
    """Yield the cases in which `best_codes` differs from a comparison of all codes of one K."""
    if not bench.has_every_code:
        coverage.covers("the codes are too many to compare them all", complete=False)
        return
    family = bench.codes(coverage)
    coverage.covers(f"{bench.profile_scope}, every K, at {_DESIGN_SNR:g} dB")
    errors = [Fraction(error) for error in front.channel_errors(bench.bits, _DESIGN_SNR)]
    unit = max(error.denominator for error in errors)
    costs = np.array([int(error * unit) for error in errors], dtype=object)
    figures: dict[bytes, Figures] = {}
    for row, flats in zip(family[1:], bench.flat_counts[1:], strict=True):
        least = int(np.flatnonzero(flats)[0])
        figures[row.tobytes()] = (-(1 << least), int(flats[least]), costs[row].sum())
    for profile in bench.profiles:
        rivals = family[_follow(family, bench.symmetric_order(profile))][1:]
        sizes = rivals.sum(axis=1)
        for dimension in np.unique(sizes).tolist():
            coverage.count()
            listed = {row.tobytes(): figures[row.tobytes()] for row in rivals[sizes == dimension]}
            codes = front.best_codes(profile, dimension, _DESIGN_SNR).codes
            found = [listed.get(code.information_mask.tobytes()) for code in codes]
            best = _unbeaten(set(listed.values()))
            if len(found) != len(best) or set(found) != set(best):
                text = f"at K = {dimension}, these are not the {len(best)} best codes"
                yield bench.about(text, *(code.information_mask for code in codes), profile=profile)


def _unbeaten(points: set[Figures]) -> list[Figures]:
    """The points for which no other is at most as large in all three figures."""
    kept: list[Figures] = []
    for point in sorted(points):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return kept
