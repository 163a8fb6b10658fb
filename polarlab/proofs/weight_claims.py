"""Claims about the symmetric β-expansion, for every real β in (1, 2].

Each claim compares polynomials in β. Their signs are constant between their roots, so one exact
value from each interval, and each root, settle all β.
"""

from collections.abc import Iterator

import numpy as np

from polarlab.design import expansion
from polarlab.design.number import Beta
from polarlab.design.polynomials import Rows, partition, roots_of_rows, signs, weight_rows
from polarlab.order.profile import BlockProfile
from polarlab.proofs import definitions
from polarlab.proofs.bench import Automorphisms, Bench, indices_of, set_text
from polarlab.proofs.definitions import Bools, Ints
from polarlab.proofs.results import Counterexample, Coverage, Search


def _at(beta: Beta) -> str:
    return f"at β = {float(beta):.6g}"


def _never_negative(
    coverage: Coverage, profile: BlockProfile, betas: list[Beta], rows: Rows, pairs: Ints, text: str
) -> Search:
    """Yield a counterexample wherever one of the polynomials `rows` is negative at some β.

    Row k is about the indices (i, j) = pairs[k], which are put into `text`.
    """
    distinct, firsts = np.unique(rows, axis=0, return_index=True)
    # These rows may have roots that are no breakpoints.
    own = [region.sample for region in partition(list(roots_of_rows(distinct)))]
    for beta in dict.fromkeys(betas + own):
        coverage.count(len(rows))
        negative = np.sort(firsts[signs(distinct, beta) < 0])
        for i, j in pairs[negative].tolist():
            message = f"{text.format(i=i, j=j)} {_at(beta)}"
            yield Counterexample(message, profile.bits, profile, indices=(i, j), beta=beta.text)


def _never_heavier(
    coverage: Coverage, profile: BlockProfile, betas: list[Beta], pairs: Ints, text: str
) -> Search:
    """Check for each pair (i, j) that the weight of i is at most that of j."""
    weights, _ = weight_rows(profile)
    rows = weights[pairs[:, 1]] - weights[pairs[:, 0]]
    return _never_negative(coverage, profile, betas, rows, pairs, text)


def equality(bench: Bench, coverage: Coverage) -> Search:
    for profile, betas in bench.betas(coverage):
        pairs = np.argwhere(bench.same_orbit(profile))
        yield from _never_heavier(
            coverage, profile, betas, pairs, "{i} outweighs {j} of its own orbit"
        )


def compatibility(bench: Bench, coverage: Coverage) -> Search:
    """Yield the indices whose weight lies outside the range of their orbit's plain weights."""
    indices = np.arange(bench.length)
    for profile, betas in bench.betas(coverage):
        weights, scale = weight_rows(profile)
        plain = scale * definitions.digits(weights.shape[1])[indices]
        orbit = bench.same_orbit(profile)
        # Any two members would do as witnesses; these are the lightest and the heaviest.
        first = orbit.argmax(axis=1)
        last = indices[-1] - orbit[:, ::-1].argmax(axis=1)
        rows = np.vstack([weights - plain[first], plain[last] - weights])
        pairs = np.column_stack([np.tile(indices, 2), np.concatenate([first, last])])
        text = "the weight of {i} lies beyond the plain weight of {j}, the end of its orbit,"
        yield from _never_negative(coverage, profile, betas, rows, pairs, text)


def lemma_1(bench: Bench, coverage: Coverage) -> Search:
    """Yield the bits that outweigh the next higher bit at some β."""
    if bench.bits == 1:  # the only bit is compared with itself
        pairs = np.array([(1, 1)])
    else:
        pairs = np.array([(1 << bit, 2 << bit) for bit in range(bench.bits - 1)])
    for profile, betas in bench.betas(coverage):
        yield from _never_heavier(
            coverage, profile, betas, pairs, "the bit worth {i} outweighs the bit worth {j}"
        )


def lemma_2(bench: Bench, coverage: Coverage) -> Search:
    pairs = np.argwhere(bench.order)
    for profile, betas in bench.betas(coverage):
        yield from _never_heavier(coverage, profile, betas, pairs, "{i} ≼ {j}, but {i} is heavier")


def designed_codes(profile: BlockProfile, beta: Beta) -> Bools:
    """The information sets of polarlab's sequence, smallest first."""
    sequence = expansion.beta_sequence(profile, beta)
    return np.argsort(sequence.order) < np.array(sequence.dimensions)[:, None]


def theorem_3(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes of Algorithm 1 that BLTA(s) does not keep."""
    for profile, betas in bench.betas(coverage):
        coverage.covers("every K; a case is one distinct code")
        first_beta: dict[bytes, Beta] = {}
        for beta in betas:
            coverage.tick()
            for row in designed_codes(profile, beta):
                first_beta.setdefault(row.tobytes(), beta)
        family = np.array([np.frombuffer(key, dtype=np.bool_) for key in first_beta])
        coverage.count(len(family))
        for row in family[~Automorphisms(family, coverage.tick).contain(profile)]:
            beta = first_beta[row.tobytes()]
            text = f"BLTA(s) does not keep {set_text(row)}, which arises {_at(beta)}"
            yield Counterexample(text, bench.bits, profile, (indices_of(row),), beta=beta.text)


def algorithm_1(profile: BlockProfile, betas: list[Beta]) -> Iterator[tuple[Beta, Bools]]:
    """Run Algorithm 1 literally: row K − 1 holds the indices at least as heavy as the K-th."""
    weights = definitions.symmetric_weights(profile)
    orbits, orbit_of = np.unique(weights, axis=0, return_inverse=True)
    orbit_of = orbit_of.ravel()  # numpy 2.0.0 gives it a second axis
    differences = (orbits[:, None] - orbits).reshape(-1, weights.shape[1])
    distinct, places = np.unique(differences, axis=0, return_inverse=True)
    places = places.reshape(len(orbits), -1)[np.ix_(orbit_of, orbit_of)]
    for beta in betas:
        at_least = (signs(distinct, beta) <= 0)[places]
        yield beta, at_least[np.argsort(at_least.sum(axis=1), kind="stable")]


def nestedness(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes of Algorithm 1 that are no subcode of the next, or differ from polarlab's."""
    for profile, betas in bench.betas(coverage):
        coverage.covers("every K")
        for beta, codes in algorithm_1(profile, betas):
            coverage.count(bench.length)
            designed = designed_codes(profile, beta)
            given = designed[np.searchsorted(designed.sum(axis=1), np.arange(bench.length) + 1)]
            for other, complaint in (
                (codes & np.vstack([codes[1:], codes[-1]]), "is no subcode of the next"),
                (given, "is not the one that polarlab gives"),
            ):
                for place in np.flatnonzero((codes != other).any(axis=1)):
                    text = f"the code for K = {place + 1} {_at(beta)} {complaint}"
                    sets = (indices_of(codes[place]), indices_of(other[place]))
                    yield Counterexample(text, bench.bits, profile, sets, beta=beta.text)
