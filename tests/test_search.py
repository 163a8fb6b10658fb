import threading
from itertools import pairwise, product
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import polarlab as pl
from polarlab.data import read_table
from polarlab.search.comparison import mean_gain, sampled_gain
from polarlab.search.crcs import with_best_crcs
from polarlab.search.dimensions import evenly_spaced
from polarlab.search.goals.sequence import led_through
from polarlab.search.goals.stopping import best_setting
from polarlab.search.judge import Rating
from polarlab.search.paths import PathSearch
from polarlab.search.state import SearchState
from polarlab.search.stopping_rules import StoppingRules
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.published import ENSEMBLE_CURVE, curves_of, published_curves

QUICK = {"bler": 1e-2, "errors": 100, "check_points": 6, "tolerance": 0.1}


class Formula:
    """A judge with exact ratings, so that the search can be compared with a shortest path."""

    def measure(self, codes, effort):
        pass

    def promising(self, codes):
        return codes

    def rating(self, code):
        total = sum(index**2 for index in code.information_set)
        return Rating(total * (1 + len(code.information_set) - code.dimension) % 97 / 97, 0)


@pytest.mark.parametrize("width", [None, 50])
def test_the_path_is_the_shortest_in_the_lattice(width):
    profile, judge = [1] * 5, Formula()
    lattice = nx.DiGraph()
    for code in pl.catalogue(profile):
        lattice.add_weighted_edges_from(
            (code, c, judge.rating(c).offset_db) for c in pl.larger_codes(code, profile)
        )
    first, last = pl.PolarCode(32, [31]), pl.PolarCode(32, range(32))
    found = PathSearch(judge, pl.beta_sequence(profile, 1.1), 2, 32, width).run(1, lambda *_: None)
    cost = sum(judge.rating(found.code(k)).offset_db for k in range(2, 33))
    assert cost == pytest.approx(nx.dijkstra_path_length(lattice, first, last))


@pytest.mark.parametrize("span", [(16, 112), (50, 80)])
def test_a_beam_does_not_depend_on_how_good_the_baseline_is(span):
    """Its paths differ in K, so a plain sum of gaps would favour short steps, or long ones."""

    def path(offset):
        judge = Formula()
        judge.rating = lambda code: Rating(round(97 * Formula().rating(code).offset_db) + offset, 0)
        judge.threshold = lambda code: code.dimension
        guide = pl.beta_sequence([1, 1, 1, 1, 3], 1.1)
        return PathSearch(judge, guide, *span, 2).run(3, lambda *_: None).steps

    assert path(-200) == path(0) == path(200)


def documented_cost(small, large, wanted, judge):
    """What docs/search.md charges for a step of a chain of CRCs, in plain arithmetic, K by K."""
    converse = judge.expected.converse

    def gap(code):
        threshold = judge.expected.level(code.dimension) + judge.rating(code).offset_db
        return threshold - converse(code.dimension)

    cost = 0 if small.crc == large.crc else 0.1
    for k in wanted:
        if small.dimension < k <= large.dimension:
            to_go = (large.dimension - k) / (large.dimension - small.dimension)
            cost += to_go * gap(small) + (1 - to_go) * gap(large)
            cost += to_go * (converse(large.dimension) - converse(small.dimension)) / 4
    return cost


@pytest.mark.parametrize("max_step", [4, 6])
@pytest.mark.parametrize("seed", range(20))
def test_the_crcs_are_the_cheapest_chain_with_short_steps(seed, max_step):
    """The ratings are random, and so close that every term of the cost decides some chain."""
    bare, wanted = pl.beta_sequence([1, 1, 3], 1.1), range(10, 24)
    crcs = [None, pl.CRC(0b11), pl.CRC(0b111)]
    size_of = {
        bare.code(size).with_crc(crc): size
        for size in bare.dimensions
        for crc in crcs
        if 10 <= size <= 25
    }
    offsets = dict(zip(size_of, np.random.default_rng(seed).normal(0, 0.1, 99), strict=False))
    judge = Formula()
    judge.rating = lambda code: Rating(offsets[code], 0)
    judge.expected = SimpleNamespace(level=lambda k: k**0.5 + k / 50, converse=lambda k: k**0.5)

    graph = nx.DiGraph()
    for small, large in product(size_of, size_of):
        rises = (large.dimension - small.dimension, size_of[large] - size_of[small])
        if all(1 <= rise <= max_step for rise in rises):
            graph.add_edge(small, large, weight=documented_cost(small, large, wanted, judge))
    for code, size in size_of.items():
        if size == 10:
            graph.add_edge("start", code, weight=0)
        if size == 25:
            graph.add_edge(code, "end", weight=0)
    least = nx.bellman_ford_path_length(graph, "start", "end")

    found = with_best_crcs(judge, bare, crcs, 10, 23, max_step)
    chain = [code for code in map(found.code, found.reachable()) if code in size_of]
    assert nx.path_weight(graph, ["start", *chain, "end"], "weight") == pytest.approx(least)


def test_a_sequence_led_through_a_code_stays_symmetric():
    guide = pl.beta_sequence([1, 1, 1, 3], 1.2)
    for code in list(pl.catalogue([1, 1, 1, 3]))[::9]:
        led = led_through(guide, code)
        assert led.holds(code) and led.keeps_profile()
        assert not any(each.violations for each in pl.sequence_symmetry(led))


def test_crcs_and_the_stopping_rule_come_with_the_sequence():
    options = {"crc_bits": [0, 3], "max_passes": 2, "max_step": 10, "width": 2}
    search = pl.Search(
        "sequence", [[1, 1, 4], [1, 5]], (24, 40), decoder="seq-sc-16", **options, **QUICK
    )
    doings = set()
    finding = search.run(progress=lambda text, _: doings.add(text))
    assert {f"beam of 2 paths on {profile}" for profile in search.orders} <= doings
    assert finding.design.decoder == "seq-sc-16" and max(finding.design.stopping.values()) > 0.5
    found = [each.threshold for each in finding.results if each.label == "found"]
    assert 1.4 < max(each.work.mean_steps for each in found) < 2.2
    assert {each.crc for each in finding.candidates} == {None, "x^3+x+1"}


def test_a_limit_on_passes_that_is_broken_is_told():
    options = {"bler": 0.1, "errors": 16, "tolerance": 0.3, "check_points": 2, "max_passes": 1}
    with pytest.warns(pl.PolarlabWarning, match="more than `max_passes`: .* at K = .* at K = "):
        pl.Search("sequence", [[1, 1, 3]], (14, 18), decoder="seq-sc-8", **options).run()


def judge_against(baseline, runner, **options):
    search = pl.Search("sequence", [[1, 1, 1, 4]], (60, 60), **QUICK | options)
    state = SearchState(search._description, baseline, runner, lambda *_: None, threading.Event())
    return state.build_judge(state.description)


def test_a_code_far_better_than_expected_is_rated_at_its_threshold():
    poor, good = pl.beta_sequence([1] * 7, 1.4).code(60), pl.PolarCode.from_generators(128, [27])
    with pl.Runner() as runner:
        judge = judge_against(poor, runner, bler=1e-3, errors=60)
        judge.measure([good], 1)
    true = pl.threshold(pl.AEDecoder(good, 8), tolerance=0.05).esn0_db
    assert judge.expected.level(60) > true + 0.7
    assert judge.threshold(good) == pytest.approx(true, abs=0.12)


def test_a_stopping_rule_is_judged_at_its_own_threshold():
    sequence = pl.preset(128).sequence()
    code, options = sequence.code(60), {"decoder": "seq-sc-32", "max_passes": 4}
    with pl.Runner() as runner:
        judge = judge_against(sequence, runner, **options)
        too_low = judge.expected.level(60) - 0.7
        rules = StoppingRules(runner, judge.description, code, sequence)
        chosen = best_setting(rules, too_low)
        assert chosen < rules.most_careful(too_low)
        assert best_setting(rules, too_low + 1.4) == chosen
    passes = [
        pl.threshold(pl.SequentialDecoder(code, stopping=each), 1e-2).work.mean_steps
        for each in (chosen, 0.6 * chosen)
    ]
    assert passes[0] <= 4 < passes[1]


def test_a_list_gains_by_a_crc():
    options = {**QUICK, "bler": 1e-3, "errors": 32, "decoder": "scl-8", "crc_bits": [0, 6]}
    finding = pl.Search("code", [[1, 1, 1, 1, 1, 2]], (44, 45), **options, width=1).run()
    assert finding.design.crc.degree == 6 and finding.gain.low > 0


def test_on_the_bec_sc_wants_the_channels_that_erase_least():
    """Its own decoder makes no difference, so the closed form holds for it too."""

    def own(code):
        return pl.CustomDecoder(code, pl.SCDecoder(code).decode, "own")

    options = {**QUICK, "errors": 400, "bler": 0.05, "channel": "bec"}
    finding = pl.Search("code", [[1] * 5], (9, 10), decoder=own, **options).run()
    erased = [finding.results[0].threshold.probability]
    for _ in range(5):
        erased = [each for z in erased for each in (2 * z - z * z, z * z)]
    code = finding.design
    least = np.sort(erased)[: code.dimension].sum()
    assert np.take(erased, code.information_set).sum() < 1.1 * least


@pytest.mark.slow
def test_a_low_target_by_splitting_prefers_the_larger_distance():
    options = {"bler": 1e-9, "method": "splitting", "tolerance": 0.2, "errors": 16}
    finding = pl.Search("code", [[1, 1, 3]], (15, 17), decoder="ae-sc-4", **options).run()
    assert finding.design.minimum_distance == 8 and len(finding.ensemble) == 4


@pytest.mark.slow
def test_the_beam_is_as_good_as_the_exact_search_at_64():
    options = {
        **QUICK,
        "errors": 400,
        "check_points": 40,
        "tolerance": 0.05,
        "decoder": pl.DecoderSettings("ae-sc-8", draw="spread"),
    }
    exact, beam = (
        pl.Search(profiles=[[1, 1, 1, 3]], width=width, **options).run() for width in (None, 2)
    )
    assert exact.finished and beam.finished
    assert beam.gain.mean == pytest.approx(exact.gain.mean, abs=exact.gain.high - exact.gain.mean)


@pytest.mark.slow
def test_the_best_beta_beats_a_poor_reference():
    """Table II's β suits ensembles; under plain SC a larger one is better."""
    finding = pl.Search(
        "beta", [[1, 1, 1, 1, 1, 3]], decoder=pl.DecoderSettings("sc"), **QUICK
    ).run()
    assert finding.gain.low > 0 and 1.13 < float(finding.design.parameters["beta"]) < 1.3


def test_the_best_code_near_60_is_the_known_one():
    finding = pl.Search("code", [[1, 1, 1, 4]], (57, 61), **{**QUICK, "bler": 1e-3}).run()
    assert finding.design.generators == (27,) and len(finding.ensemble) == 8


def test_a_greedy_ensemble_beats_chance_on_fresh_noise():
    code = pl.preset(256).sequence().code(128)
    finding = pl.Search("ensemble", code=code, decoder=pl.DecoderSettings("ae-sc-4"), **QUICK).run()
    assert len({code.absorbed_group.coset(member) for member in finding.ensemble}) == 4
    decoders = [
        pl.AEDecoder(code, permutations=[member.permutation() for member in finding.ensemble])
    ]
    decoders += [pl.AEDecoder(code, 4, seed, draw="uniform") for seed in range(8)]
    chosen, *drawn = (pl.simulate(each, -0.5, errors=2000, seed=9).bler for each in decoders)
    assert chosen < 0.95 * sum(drawn) / len(drawn)


@pytest.mark.slow
def test_the_check_uses_no_noise_of_the_search(monkeypatch):
    stage, keys, run = [""], {}, Experiment.run

    def watched(self, *arguments):
        keys.setdefault(self.key, set()).add(stage[0].startswith("checking"))
        return run(self, *arguments)

    monkeypatch.setattr(Experiment, "run", watched)
    pl.Search(profiles=[[1, 1, 3]], **QUICK).run(
        progress=lambda text, _: stage.__setitem__(0, text)
    )
    assert {frozenset(uses) for uses in keys.values()} == {frozenset([True]), frozenset([False])}


@pytest.mark.slow
def test_stopping_gives_a_whole_sequence():
    stop = threading.Event()
    finding = pl.Search(profiles=[[1, 1, 1, 4]], width=2, **QUICK).run(
        progress=lambda text, share: text.startswith("beam") and share > 0.3 and stop.set(),
        stop=stop,
    )
    assert not finding.finished and finding.results
    assert all(
        found.violations == 0 and found.block_profile[-1] >= 4
        for found in pl.sequence_symmetry(finding.design)
    )


@pytest.mark.slow
def test_command_resumes_and_its_file_keeps_the_ensembles(cli, monkeypatch):
    line = "search --profile 1,1,1,3 --profile 1,2,3 -K 20:30 --bler 1e-2 --json -o best.json"
    first = cli(line).json
    with monkeypatch.context() as patch:
        patch.setattr(Experiment, "run", None)
        assert cli(line).json == first
    sequence = pl.load("best.json")
    size = min(sequence.ensembles)
    assert pl.DecoderSettings().build(sequence.code(size), sequence).permutations[1].tolist() == (
        sequence.ensembles[size][1].permutation().tolist()
    )


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("--profile 1,5", "forces a step of 10"),
        ("--profile 1,3 --profile 1,1,3", "covers 5 bits"),
        ("-N 64 -K 60:70", "outside"),
        ("ensemble -N 64 -K 19 --decoder sc", "ae-sc-M"),
        ("beta -N 64 --beta 1.1", "no finished design"),
        ("", "give a profile"),
        ("-N 64 --crc-bits 4,x", "not numbers of bits"),
        ("-N 64 --crc-bits 17", "outside"),
        ("-N 64 --crc-bits 9", "need more than N = 64"),
        ("-N 64 --crc-bits 4 --crc 6", "give only one"),
        ("-N 64 --max-passes 4", "seq-sc-M"),
        ("-N 64 --channel bec --method splitting", "AWGN"),
    ],
)
def test_refusals(cli, line, reason):
    assert cli(f"search {line}").refused(reason)


def test_mean_gain():
    def rows(*points):
        return [
            {"dimension": k, "esn0_db": snr, "low": snr - 0.1, "high": snr + 0.1}
            for k, snr in points
        ]

    gain = mean_gain(rows((0, 0), (10, 1)), rows((0, 0.5), (4, 0.9), (10, 1.5)), 2, 8)
    assert gain.mean == pytest.approx(0.5) and 0.07 < gain.high - gain.mean < 0.1


def test_the_interval_covers_the_codes_that_a_check_leaves_out():
    generator, covered = np.random.default_rng(1), 0
    for _ in range(300):
        ours, theirs = (
            [{"dimension": k, "esn0_db": x, "low": x, "high": x} for k, x in enumerate(curve)]
            for curve in generator.normal(0, 0.1, (2, 100))
        )
        samples = ([curve[k] for k in evenly_spaced(0, 99, 20)] for curve in (ours, theirs))
        gain, whole = sampled_gain(*samples, 0, 99, 0.2), mean_gain(ours, theirs, 0, 99)
        covered += gain.low <= whole.mean <= gain.high
    assert 0.9 < covered / 300 < 0.99
    assert sampled_gain(ours, theirs, 0, 99, 1) == whole


def test_a_sampled_gain_by_hand():
    ours, theirs = (
        [{"dimension": k, "esn0_db": x, "low": x, "high": x} for k, x in curve.items()]
        for curve in ({2: 0, 4: 0, 6: 0}, {0: -0.3, 4: 0.3, 8: -0.3})
    )
    # The gains are 0, 0.3 and 0, and Student's t for 2 degrees of freedom is 4.303.
    gain, variance = sampled_gain(ours, theirs, 2, 6, 0.25), 0.3**2 / 2
    assert gain.high - gain.mean == pytest.approx(4.303 * (0.75 * variance / 3) ** 0.5, rel=1e-3)


def test_a_check_of_few_codes_has_a_wider_interval():
    options = {"profiles": [[1, 1, 4]], "dimensions": (8, 56), "bler": 0.1, "errors": 16}
    few, every = (pl.Search("beta", check_points=n, **options).run().gain for n in (4, 40))
    assert few.high - few.low > 3 * (every.high - every.low)
    with pytest.warns(pl.PolarlabWarning, match="for one code of each design"):
        pl.Search("beta", check_points=1, **options).run()


@pytest.mark.parametrize(
    ("length", "gain"), [(64, 0), (128, 0), (256, 0.03), (512, 0.08), (1024, 0.2)]
)
def test_shipped_sequences(length, gain):
    sequence = pl.design_sequence("searched", length=length)
    assert (
        sequence.profile[-1] >= 3
        and max(b - a for a, b in pairwise((0, *sequence.dimensions))) <= 6
    )
    assert all(
        f.violations == 0 and sequence.profile.refines(f.block_profile)
        for f in pl.sequence_symmetry(sequence)
    )
    for size, members in sequence.ensembles.items():
        code = sequence.code(size)
        assert all(member in code.automorphism_group for member in members)
        assert len(set(map(code.absorbed_group.coset, members))) == min(8, code.sc_classes)

    rows = [row for row in read_table("comparison.csv") if int(row["length"]) == length]
    ours, theirs = (
        [row for row in rows if row["curve"] == name] for name in ("searched", "table-2")
    )
    assert mean_gain(ours, theirs, length // 8, 7 * length // 8).mean >= gain
    row = ours[len(ours) // 2]
    decoder = pl.DecoderSettings().build(sequence.code(int(row["dimension"])), sequence)
    assert 0.6e-3 < pl.simulate(decoder, float(row["esn0_db"]), seed=5).bler < 1.6e-3


@pytest.mark.parametrize("length", [512, 1024])
def test_the_readme_gives_the_gain_over_the_published_curve(length):
    ours = curves_of(read_table("comparison.csv"))["searched", length]
    theirs = published_curves()[ENSEMBLE_CURVE, length]
    grid = np.arange(length // 8, 7 * length // 8 + 1)
    means = [np.interp(grid, *zip(*sorted(c.items()), strict=True)).mean() for c in (theirs, ours)]
    claim = (Path(__file__).parents[1] / "README.md").read_text().partition("`searched` seq")[2]
    assert f"{means[0] - means[1]:.2f} dB" in claim.partition("Against our own")[0]
