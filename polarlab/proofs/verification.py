"""The list of claims, and running them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from polarlab.errors import InputError, brief, whole_number
from polarlab.order.profile import ProfileLike, all_profiles, profile_of
from polarlab.progress import stage
from polarlab.proofs import (
    formula_claims,
    group_claims,
    order_claims,
    shipped_claims,
    shortening_claims,
    slips,
    spectrum_claims,
    weight_claims,
)
from polarlab.proofs.bench import MAX_EXHAUSTIVE_BITS, Bench
from polarlab.proofs.results import Counterexample, Coverage, Verdict

MAX_BITS = 10

# Roughly the seconds that the slow claims take at n = 7. Each bit less saves a factor of 15.
_SECONDS = {
    **dict.fromkeys(("block-structure", "theorem-1", "equality"), 4),
    **dict.fromkeys(("generators", "automorphism-count"), 6),
    **dict.fromkeys(("theorem-3", "nestedness", "lightest-words"), 10),
    "proposition-1": 60,
    "pareto-front": 60,
    "light-weights": 30,
    "sc-classes": 90,
    "shortening": 60,
}
_TRUST_SECONDS = 10  # after so long, the pace so far counts as much as those guesses


@dataclass(frozen=True)
class Claim:
    """`search` yields counterexamples, smallest first."""

    name: str
    statement: str
    search: Callable[[Bench, Coverage], Iterable[Counterexample]]
    expected: bool = True


CLAIMS = {
    claim.name: claim
    for claim in [
        Claim(
            "cover-rules",
            "The cover rules generate the order of the left swap and binary domination, and no "
            "less would.",
            order_claims.cover_rules,
        ),
        Claim(
            "symmetric-order",
            "≼_s, as defined by some i' ≼ some j', is reflexive, antisymmetric and transitive.",
            order_claims.symmetric_partial_order,
        ),
        Claim(
            "merged-diagram",
            "Merging the orbits in the diagram of ≼ gives the Hasse diagram of ≼_s, which "
            "polarlab draws.",
            order_claims.merged_diagram,
        ),
        Claim(
            "every-member",
            "If D_i ≼_s D_j, then every j' in D_j has some i' in D_i with i' ≼ j'.",
            order_claims.every_member,
        ),
        Claim(
            "orbit-size",
            "An orbit's size is the product of one binomial coefficient for each block.",
            order_claims.orbit_sizes,
        ),
        Claim(
            "block-structure",
            "The stabilizer of a set that follows ≼ is P_s, for the profile s that polarlab "
            "reports.",
            order_claims.block_structure,
        ),
        Claim(
            "theorem-1",
            "The affine automorphisms of a code that follows ≼ are BLTA(s), for its "
            "stabilizer's profile s.",
            group_claims.theorem_1,
        ),
        Claim(
            "proposition-1",
            "If P_s keeps I and I ∪ D follows ≼, then P_s keeps I ∪ D if and only if it keeps D.",
            group_claims.proposition_1,
        ),
        Claim(
            "theorem-2",
            "BLTA(s) keeps a code if and only if its information set follows ≼_s.",
            group_claims.theorem_2,
        ),
        Claim(
            "one-bit-steps",
            "A sequence of s-symmetric codes with steps of one bit exists only for the all-ones"
            " profile.",
            group_claims.one_bit_steps,
        ),
        Claim(
            "largest-step",
            "The smallest possible largest step of such a sequence is the size of the largest "
            "orbit.",
            group_claims.largest_step,
        ),
        Claim("equality", "The indices of an orbit have the same weight.", weight_claims.equality),
        Claim(
            "compatibility",
            "An orbit's weight lies between the least and the greatest plain weight of its "
            "indices.",
            weight_claims.compatibility,
        ),
        Claim(
            "lemma-1", "A bit's weight never falls as its position rises.", weight_claims.lemma_1
        ),
        Claim(
            "lemma-2", "If i ≼ j, then the weight of i is at most that of j.", weight_claims.lemma_2
        ),
        Claim("theorem-3", "BLTA(s) keeps every code of Algorithm 1.", weight_claims.theorem_3),
        Claim(
            "nestedness",
            "The codes of Algorithm 1 for K = 1, …, N are nested, and are the ones that "
            "polarlab gives.",
            weight_claims.nestedness,
        ),
        Claim(
            "generators",
            "The generators are the minimal elements of the information set.",
            formula_claims.generators,
        ),
        Claim(
            "lightest-words",
            "The closed forms give the minimum distance and the number of words of that weight.",
            formula_claims.lightest_words,
        ),
        Claim(
            "automorphism-count",
            "The closed form counts the affine automorphisms.",
            formula_claims.automorphism_count,
        ),
        Claim(
            "sc-classes",
            "The closed form counts the distinct min-sum SC decoders.",
            formula_claims.sc_classes,
        ),
        Claim(
            "light-weights",
            "The closed forms count the words of every weight below twice the minimum.",
            spectrum_claims.light_weights,
        ),
        Claim(
            "dual-symmetry",
            "The dual of a code that follows ≼_s follows ≼_s.",
            spectrum_claims.dual_symmetry,
        ),
        Claim(
            "pareto-front",
            "The best codes of a K are those that no other beats in distance, lightest words and "
            "SC's union bound.",
            spectrum_claims.pareto_front,
        ),
        Claim(
            "shortening",
            "Shortened positions are 0 in every codeword, the stated group keeps the shortened "
            "code, and at the symmetric lengths it holds every block's.",
            shortening_claims.shortening,
        ),
        Claim(
            "shipped-sequences",
            "The information sets of each shipped sequence are nested, at most 10 bits apart, and "
            "kept by its profile's group. This leaves the CRC out: the group keeps no shipped code "
            "that has one.",
            shipped_claims.shipped_sequences,
        ),
        Claim(
            "slip-1",
            "Line 3 of Algorithm 1, which sums from l to l + s_k, gives the block's mean.",
            slips.printed_sum,
            expected=False,
        ),
        Claim(
            "slip-2",
            "Any two indices of an orbit are comparable under ≼.",
            slips.comparable_orbits,
            expected=False,
        ),
        Claim(
            "slip-3",
            "Indices of equal weight have equal Hamming weight, so rounding K up keeps the "
            "distance.",
            slips.equal_hamming_weights,
            expected=False,
        ),
        Claim(
            "slip-4",
            "Stab(I ∪ D) = Stab(I) ∩ Stab(D), for nested information sets I and I ∪ D.",
            slips.stabilizer_of_a_union,
            expected=False,
        ),
    ]
}


def verify(
    bits: int | None = None,
    profile: ProfileLike | None = None,
    claims: Iterable[str] | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> list[Verdict]:
    """Check the paper's claims by exhaustive search.

    Parameters
    ----------
    bits : int, optional
        Check every profile of this n, up to 7.
    profile : BlockProfile, list of int or str, optional
        Check only this one, up to n = 10.
    claims : list of str, optional
        By default all.
    progress : callable, optional
        Receives the running claim's name and the share of claims that are done.

    Returns
    -------
    list of Verdict

    References
    ----------
    Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> (verdict,) = pl.verify(4, claims=["theorem-2"])
    >>> verdict.holds, verdict.complete, verdict.cases
    (True, True, 524288)
    """
    chosen = profile_of(bits, profile)
    bits = whole_number("n", chosen.bits, 1, MAX_BITS)
    if bits > MAX_EXHAUSTIVE_BITS and profile is None:
        raise InputError(
            f"n = {bits} has too many codes to search (the limit is n = {MAX_EXHAUSTIVE_BITS}); "
            f"give one profile, which works up to n = {MAX_BITS}"
        )
    if isinstance(claims, str):
        claims = [claims]
    names = list(dict.fromkeys(claims or CLAIMS))
    for name in names:
        if name not in CLAIMS:
            raise InputError(f"claim {brief(name)} is unknown; choose from {', '.join(CLAIMS)}")
    verdicts: list[Verdict] = []

    def tick() -> None:
        if progress:
            progress(names[len(verdicts)], len(verdicts) / len(names))

    profiles = list(all_profiles(bits)) if profile is None else [chosen]
    bench = Bench(bits, profiles, tick)
    scale = 15.0 ** (bits - MAX_EXHAUSTIVE_BITS) if bits <= MAX_EXHAUSTIVE_BITS else 0.3
    guesses = [scale * _SECONDS.get(name, 0.5) for name in names]
    with stage("verifying") as work:
        for place, name in enumerate(names):
            claim = CLAIMS[name]
            work.doing = f"verifying {claim.name}, claim {place + 1} of {len(names)}"
            pace = (work.elapsed + _TRUST_SECONDS) / (sum(guesses[:place]) + _TRUST_SECONDS)
            work.expect(work.elapsed + pace * sum(guesses[place:]))
            coverage = Coverage(tick)
            search = claim.search(bench, coverage)
            verdicts.append(coverage.judge(claim.name, claim.statement, claim.expected, search))
    return verdicts
