"""Every claim holds on the real product, and fails once a fault is planted."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import polarlab as pl
from polarlab.codes import matched_code, polar_code
from polarlab.design import breakpoints, expansion, front
from polarlab.order import graphs, orbits, pareto, relations
from polarlab.proofs import definitions, shipped_claims, slips
from polarlab.proofs.bench import Bench
from polarlab.proofs.verification import CLAIMS
from polarlab.spectra import closed_forms


@pytest.mark.parametrize("bits", range(1, 6))
@pytest.mark.slow
def test_no_surprises(bits):
    verdicts = pl.verify(bits)
    if bits == 1:  # no length lies between N/2 and N
        assert [(v.holds, v.cases) for v in verdicts if v.name == "shortening"] == [(None, 0)]
        verdicts = [verdict for verdict in verdicts if verdict.name != "shortening"]
    assert [verdict.name for verdict in verdicts if verdict.holds != verdict.expected] == []
    assert all(verdict.cases > 0 and verdict.scope for verdict in verdicts)
    partial = {verdict.name for verdict in verdicts if verdict.holds and not verdict.complete}
    assert partial == ({"sc-classes"} if bits <= 4 else {"sc-classes", "theorem-2"})


@pytest.mark.slow
def test_cases_at_four_bits():
    one, two = pl.verify(4, claims=["theorem-1", "theorem-2"])
    assert one.cases == 27 * (16 + 322_560) and two.cases == 8 * 2**16


def test_a_cut_scope_is_never_complete():
    names = ["theorem-1", "largest-step", "lemma-1"]
    first, second, third = pl.verify(profile=[1, 1, 1, 1, 4], claims=names)
    assert (first.holds, first.complete, first.outcome) == (True, False, "holds in part")
    assert (second.holds, second.complete, second.is_surprise) == (None, False, False)
    assert third.complete


def test_the_slips_have_their_smallest_counterexamples():
    first, second, third, fourth = (
        verdict.counterexample
        for verdict in pl.verify(2, claims=[f"slip-{k}" for k in range(1, 5)])
    )
    assert first.profile == (1,)
    assert (second.profile, second.indices) == ((2, 2), (6, 9))
    assert (third.profile, third.indices, third.codes[0].dimension) == ((1, 1, 1), (3, 4), 5)
    assert fourth.information_sets == ((2, 3), (1, 2, 3))


def after(patch, owner, name, spoil):
    """Pass a function's result, and its arguments, through `spoil`."""
    sound = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: spoil(sound(*arguments), *arguments))


def dropped_cover(patch):
    after(
        patch,
        graphs,
        "upper_covers",
        lambda covers, node, _: [c for c in covers if (node, c) != (2, 3)],
    )


def split_orbit(patch):
    def split(found, _):
        return [part for orbit in found for part in (orbit[:1], orbit[1:]) if part]

    after(patch, orbits, "orbits", split)


def foreign_orbit(patch):
    """Put 1 and 6 into one orbit, although 2 lies between them."""

    def join(same, _):
        same[1, 6] = same[6, 1] = True
        return definitions.transitive_closure(same)

    after(patch, definitions, "same_orbit", join)


def wrong_orbit_size(patch):
    after(patch, orbits, "orbit_size", lambda size, *_: min(size, 3))


def wrong_stabilizer(patch):
    after(patch, relations, "stabilizer_profile", lambda found, _: pl.BlockProfile(found[::-1]))


def no_block_mean(patch):
    patch.setattr(
        expansion, "block_means", lambda profile, beta: [beta**bit for bit in range(profile.bits)]
    )


def wrong_block_mean(patch):
    """Take each block's highest power for its mean."""
    patch.setattr(
        expansion, "block_means", lambda s, beta: [beta ** b[-1] for b in s.blocks for _ in b]
    )


def reversed_block_means(patch):
    after(patch, expansion, "block_means", lambda means, *_: means[::-1])


def broken_ties(patch):
    after(
        patch,
        expansion,
        "beta_sequence",
        lambda found, *_: pl.CodeSequence([i] for i in found.order),
    )


def asymmetric_set_passes(patch):
    after(
        patch,
        Bench,
        "swaps_kept",
        lambda kept, _, family: kept | (family.sum(axis=1) == 2)[:, None],
    )


def every_permutation_passes(patch):
    after(patch, definitions, "keeps_codes", lambda kept, *_: np.ones_like(kept))


def lost_generator(patch):
    after(patch, relations, "minimal_indices", lambda found, _: found[:1])


def wrong_word_count(patch):
    patch.setattr(
        pl.PolarCode,
        "minimum_weight_count",
        property(lambda code: code.length // code.minimum_distance),
    )


def linear_group_only(patch):
    sound = pl.BLTA.order.fget
    patch.setattr(pl.BLTA, "order", property(lambda group: sound(group) >> group.profile.bits))


def only_triangular_absorbed(patch):
    after(
        patch, polar_code, "absorbed_profile", lambda found, _: pl.BlockProfile.all_ones(found.bits)
    )


def one_subspace_a_row(patch):
    patch.setattr(closed_forms, "_subspaces", lambda *_: 1)


def no_quadratic_forms(patch):
    patch.setattr(closed_forms, "_with_row", lambda forms, *_, **__: forms)


def unreversed_dual(patch):
    patch.setattr(relations, "dual_mask", lambda mask: ~mask)


def no_small_distances(patch):
    after(patch, front, "_programmes", lambda found, *_: list(found)[:-2])


def no_cancelling_rows(patch):
    patch.setattr(closed_forms, "_cancelling", lambda *_: Counter())


def no_held_pairs(patch):
    patch.setattr(closed_forms, "_held_pairs", lambda *_: Counter())


def first_answer_stands(patch):
    patch.setattr(pareto._Pricing, "_rivals_excess", lambda *_: -1)


def every_shear_survives(patch):
    after(patch, matched_code, "surviving_group", lambda g, *_: replace(g, columns=(15,) * 4))


def shortening_from_the_front(patch):
    patch.setattr(
        pl.RateMatching, "positions", property(lambda m: np.arange(m.length)[-m.transmitted :])
    )


def swapped_channels(patch):
    steps = [list(step) for step in pl.design_sequence("searched", length=64).steps]
    steps[7][0], steps[8][0] = steps[8][0], steps[7][0]
    wrong = pl.CodeSequence(steps, profile=[1, 1, 4])
    patch.setattr(shipped_claims, "shipped_sequence", lambda *_: wrong)


FAULTS = {
    "shipped-sequences": swapped_channels,
    "shortening": every_shear_survives,
    "light-weights": no_quadratic_forms,
    "dual-symmetry": unreversed_dual,
    "pareto-front": no_small_distances,
    "cover-rules": dropped_cover,
    "symmetric-order": foreign_orbit,
    "merged-diagram": dropped_cover,
    "every-member": foreign_orbit,
    "orbit-size": wrong_orbit_size,
    "block-structure": wrong_stabilizer,
    "theorem-1": wrong_stabilizer,
    "proposition-1": asymmetric_set_passes,
    "theorem-2": dropped_cover,
    "one-bit-steps": every_permutation_passes,
    "largest-step": split_orbit,
    "equality": no_block_mean,
    "compatibility": wrong_block_mean,
    "lemma-1": reversed_block_means,
    "lemma-2": reversed_block_means,
    "theorem-3": broken_ties,
    "nestedness": broken_ties,
    "generators": lost_generator,
    "lightest-words": wrong_word_count,
    "automorphism-count": linear_group_only,
    "sc-classes": only_triangular_absorbed,
}


@pytest.fixture
def patch(monkeypatch):
    """Keep breakpoints found under a fault out of the cache."""
    monkeypatch.setattr(breakpoints, "_known", {})
    return monkeypatch


@pytest.mark.parametrize("name", [name for name, claim in CLAIMS.items() if claim.expected])
def test_a_planted_fault_is_found(name, patch):
    FAULTS[name](patch)
    (verdict,) = pl.verify(4, claims=[name])
    assert verdict.holds is False and verdict.is_surprise and not verdict.complete
    assert verdict.counterexample.bits == (6 if name == "shipped-sequences" else 4)
    assert verdict.counterexample.text


@pytest.mark.parametrize(
    ("name", "fault", "bits"),
    [
        ("shortening", shortening_from_the_front, 3),
        ("light-weights", one_subspace_a_row, 5),
        pytest.param("light-weights", no_cancelling_rows, 6, marks=pytest.mark.slow),
        pytest.param("light-weights", no_held_pairs, 6, marks=pytest.mark.slow),
        pytest.param("pareto-front", first_answer_stands, 7, marks=pytest.mark.slow),
    ],
)
def test_finer_faults_are_found(name, fault, bits, patch):
    fault(patch)
    assert pl.verify(profile=[1] * bits, claims=[name])[0].holds is False


@pytest.mark.parametrize(("fault", "bits"), [(reversed_block_means, 2), (wrong_block_mean, 4)])
def test_nestedness_does_not_trust_the_production_weights(fault, bits, patch):
    fault(patch)
    (verdict,) = pl.verify(bits, claims=["nestedness"])
    assert verdict.holds is False


def test_weights_that_cannot_be_separated_end_in_an_error(patch):
    patch.setattr(expansion, "_residues", lambda profile, _: list(range(profile.length)))
    with pytest.raises(pl.RunError, match="cannot separate"):
        pl.beta_sequence([1, 1, 1], "(1+sqrt(5))/2")


def printed_block_mean(patch):
    def means(profile, beta):
        return [
            sum(beta**k for k in range(b.start, b.stop + 1)) / len(b)
            for b in profile.blocks
            for _ in b
        ]

    patch.setattr(expansion, "block_means", means)


def total_order(patch):
    after(patch, definitions, "partial_order", lambda order, _: np.triu(np.ones_like(order)))


def missed_breakpoints(patch):
    patch.setattr(breakpoints, "_find_breakpoints", lambda *_: ())


def unmoved_bits(patch):
    after(patch, definitions, "bit_permutation", lambda images, _: np.sort(images))


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("slip-1", printed_block_mean),
        ("slip-2", total_order),
        ("slip-3", missed_breakpoints),
        ("slip-4", unmoved_bits),
    ],
)
def test_a_slip_that_holds_is_a_surprise(name, fault, patch):
    patch.setattr(slips, "_LARGEST_BITS", 4)
    fault(patch)
    (verdict,) = pl.verify(4, claims=[name])
    assert verdict.holds and verdict.is_surprise


def test_command(cli, tmp_path, patch):
    result = cli("verify -n 3 --json -o r.md -o r.txt").json
    assert [claim["name"] for claim in result["claims"]] == list(CLAIMS)
    assert {"name", "holds", "expected", "cases", "counterexample"} <= set(result["claims"][0])
    assert (tmp_path / "r.md").read_text().count("\n| ") == len(CLAIMS) + 1
    assert "No surprises." in (tmp_path / "r.txt").read_text()
    dropped_cover(patch)
    outcome = cli("verify --profile 1,2 --claim merged-diagram")
    assert outcome.status == 1 and "the cover 2 → 3" in " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("-n 8", "give one profile"),
        ("--profile 8,8", "outside 1..10"),
        ("-n 4 --profile 1,1,3", "covers 5 bits"),
        ("-n 3 --claim fermat", "unknown"),
        ("", "give a profile"),
    ],
)
def test_refusals(cli, line, reason):
    assert cli(f"verify {line}").refused(reason)


def test_conjectures_find_the_smallest_counterexample():
    found = pl.check_conjecture(lambda code: len(code.generators) == 1, bits=6).counterexample
    assert found.codes == (pl.PolarCode(8, [3, 4, 5, 6, 7]),)
    found = pl.check_conjecture(
        lambda a, b: a.minimum_distance < 4 * b.minimum_distance, "pairs", 6
    )
    assert [code.dimension for code in found.counterexample.codes] == [1, 4]
    found = pl.check_conjecture(lambda s: pl.census(s).largest_step == max(s), "profiles", 6)
    assert found.counterexample.profile == (2, 2)


def test_a_conjecture_reports_its_scope():
    whole = pl.check_conjecture(lambda code: code.rate <= 1, bits=4)
    cut = pl.check_conjecture(lambda code: code.rate <= 1, bits=4, max_cases=10)
    assert (whole.holds, whole.complete, whole.cases) == (True, True, 2 + 4 + 9 + 26)
    assert (cut.holds, cut.complete, cut.cases) == (True, False, 10)
    with pytest.raises(pl.InputError, match="returned None"):
        pl.check_conjecture(lambda code: None, bits=2)


@pytest.mark.parametrize(
    "script",
    sorted((Path(__file__).parents[1] / "examples").glob("conj*.py")),
    ids=lambda p: p.stem,
)
def test_examples(script):
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert ": holds (" in printed.stdout and "counterexample:" in printed.stdout


def test_the_shipped_claim_is_of_information_sets_and_no_crc_is_kept():
    (verdict,) = pl.verify(6, claims=["shipped-sequences"])
    assert verdict.holds and "information sets" in verdict.statement and "CRC" in verdict.statement
    sequence = shipped_claims.shipped_sequence("sequential", 64)
    code = sequence.code(13)
    assert code.crc
    # By listing every word: negating the lowest bit of the index leads out of the code.
    words = code.encode((np.arange(2**13)[:, None] >> np.arange(13) & 1).astype(np.uint8))
    assert set(map(bytes, words[:, np.arange(64) ^ 1])) != set(map(bytes, words))
    assert not shipped_claims._keeps_words(code, sequence.profile)
    assert shipped_claims._keeps_words(code.with_crc(None), sequence.profile)
