"""Splitting against closed forms, brute force, density evolution and plain counts."""

import csv
import math
import sqlite3
from contextlib import closing
from statistics import NormalDist

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.integrate import quad
from strategies import arbitrary_codes, decreasing_codes, dynamic_codes

import polarlab as pl
from polarlab import progress
from polarlab.codes.light_words import coset_words, flat_codewords
from polarlab.codes.matched_code import matched
from polarlab.data import read_table
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.splitting import events, population
from polarlab.simulation.splitting.climb import Ascent
from polarlab.simulation.splitting.estimate import pooled_estimate
from polarlab.simulation.splitting.events import FirstErrors, lightest_words_bound
from polarlab.simulation.splitting.path import Gaussian
from polarlab.spectra import light_codewords as searching

REPETITION = pl.PolarCode(4, [3])
SMALL = pl.PolarCode.from_generators(32, [7])
CODE = pl.PolarCode.from_generators(128, [27])
SMALL_PAC = SMALL.with_precoder("133")


def tail(weight, esn0_db):
    return math.erfc(math.sqrt(weight * 10 ** (esn0_db / 10))) / 2


def split(decoder, esn0_db, **options):
    return pl.simulate(decoder, esn0_db, method="splitting", **options)


def climbed(decoder, start, esn0_db, count=1):
    ascent = Ascent(Experiment(decoder, pl.AWGN(start)), esn0_db)
    return np.mean([ascent.run(number, number + 1).rate_at(esn0_db) for number in range(count)])


@pytest.fixture
def no_newcomers(monkeypatch):
    monkeypatch.setattr(population, "known_events", lambda code: [])


def test_a_repetition_code_meets_its_closed_form():
    grid = [-6, 0, 4, 10 * math.log10(NormalDist().inv_cdf(1e-12) ** 2 / 8)]
    found = split(pl.SCDecoder(REPETITION), grid)
    assert [each.method for each in found] == ["monte-carlo", *["splitting"] * 3]
    for each in found:
        exact = tail(4, each.esn0_db)
        assert each.converged and each.bler_low < exact < each.bler_high < 1.2 * each.bler
        assert each.lower_bound == pytest.approx(exact)


@pytest.mark.parametrize("rule", ["min-sum", "exact"])
def test_the_moves_alone_meet_it_too(no_newcomers, rule):
    found = climbed(pl.SCDecoder(REPETITION, rule), -2, 6, count=4)
    assert found == pytest.approx(tail(4, 6), rel=0.25)


@pytest.mark.parametrize("has_newcomers", [True, False])
def test_a_decoder_that_depends_on_scale(request, has_newcomers):
    """It errs unless the LLRs' sum is clear by 10, which is a margin that shrinks with the SNR."""
    if not has_newcomers:
        request.getfixturevalue("no_newcomers")

    def timid(llrs):
        total = llrs.sum(axis=1, keepdims=True)
        return (total < 0) ^ (np.abs(total) < 10)

    mean = 16 * 10**0.7
    below = [NormalDist(mean, math.sqrt(2 * mean)).cdf(limit) for limit in (10, 0, -10)]
    found = climbed(pl.CustomDecoder(REPETITION, timid), 2, 7, count=3)
    assert found == pytest.approx(below[0] - below[1] + below[2], rel=0.25)


def test_a_fault_that_depends_on_the_word_stays():
    code = pl.PolarCode.from_generators(16, [3])

    def faulty(llrs):
        messages = sound.decode(llrs)
        messages[messages.all(axis=1), -1] ^= 1
        return messages

    sound = pl.SCDecoder(code)
    assert climbed(pl.CustomDecoder(code, faulty), 2.5, 7, 2) == pytest.approx(2**-11, rel=0.5)


def test_a_plain_count_exposes_an_overflow():
    def wrapping(llrs):
        return np.rint(8 * llrs).astype(int).astype(np.int8).sum(axis=1, keepdims=True) < 0

    decoder = pl.CustomDecoder(pl.PolarCode(8, [7]), wrapping)
    with pytest.warns(pl.PolarlabWarning, match="limit of"):
        found = split(decoder, [-2, 3], max_frames=1)
    assert found[1].bler < 1e-5 and "plain count" in found[1].doubt and not found[1].converged
    assert "plain count" not in found[0].doubt


def test_ties_do_not_flatter():
    """A majority of two hard decisions guesses 0 on a tie, which the all-zero word would hide."""
    decoder = pl.CustomDecoder(pl.PolarCode(2, [1]), lambda llrs: (llrs < 0).all(1, keepdims=True))
    assert climbed(decoder, 4, 11, count=3) == pytest.approx(tail(1, 11), rel=0.25)


@pytest.mark.parametrize(
    ("name", "rule", "crc"),
    [
        ("ae-sc-4", "min-sum", None),
        ("seq-sc-8", "min-sum", "x^2+x+1"),
        ("scl-2", "exact", "x^2+x+1"),
        ("scal-2", "min-sum", None),
        ("bp-4", "exact", None),
    ],
)
def test_against_plain_counts(name, rule, crc):
    decoder = pl.DecoderSettings(name, rule).build(SMALL.with_crc(crc))
    counted = pl.simulate(decoder, 1.6, errors=300)
    assert pl.simulate(decoder, -1.5).bler > 10 * counted.bler
    assert climbed(decoder, -1.5, 1.6, count=2) == pytest.approx(counted.bler, rel=0.25)


def test_against_a_long_count_and_density_evolution():
    # 339 million plain frames gave 4.4e-7.
    assert climbed(pl.AEDecoder(CODE), -0.9, 1.5, count=2) == pytest.approx(4.4e-7, rel=0.2)
    ratio = climbed(pl.SCDecoder(CODE), 0.5, 3.9) / pl.predicted_sc_bler(CODE, 3.9)
    assert 0.75 < ratio < 1.15


def test_a_planted_floor_is_found():
    """RM(3, 8) has the distance 32, and row 240 adds sixteen words of weight 16."""
    code = pl.PolarCode(256, [*pl.PolarCode.from_generators(256, [31]).information_set, 240])
    floor = 16 * tail(16, 3.3)
    assert lightest_words_bound(code, 3.3) == pytest.approx(floor, rel=0.01, abs=0)
    assert 0.9 * floor < climbed(pl.AEDecoder(code), -2.0, 3.3) < 1.5 * floor


def test_an_estimate_says_why_it_has_not_converged():
    point = Experiment(pl.SCDecoder(SMALL), pl.AWGN(5)).empty_point()

    def doubt(rates, bound=0):
        estimate = pooled_estimate(point, [1e-9 * rate for rate in rates], bound, 1, 0)
        assert estimate.converged == (not estimate.doubt)
        return estimate.doubt

    alike = [1, 1.2, 0.8, 1, 0.9, 1.1, 1, 1]
    assert doubt(alike, 1e-9) == "" and "lightest words" in doubt(alike, 2e-9)
    assert "disagree" in doubt([*alike, 9]) and "7 of the 8" in doubt(alike[:7])


@given(arbitrary_codes(max_bits=4), st.sampled_from([None, "x+1", "x^2+x+1"]))
def test_the_lightest_words_are_all_listed(code, crc):
    code = code.with_crc(crc if code.dimension > 2 else None)
    words = code.encode(reference.all_messages(code.dimension))
    known = {tuple(np.flatnonzero(word)) for word in words}
    listed = [tuple(sorted(word)) for kind in flat_codewords(code) for word in kind.tolist()]
    lightest = 1 << min(index.bit_count() for index in code.information_set)
    assert {word for word in known if len(word) == lightest} <= set(listed) <= known
    assert len(set(listed)) == len(listed)


@given(decreasing_codes(max_bits=6))
def test_their_number_is_the_closed_forms(code):
    assert flat_codewords(code)[0].shape == (code.minimum_weight_count, code.minimum_distance)


def check_searched_words(code):
    """All listed words are distinct codewords, and the lightest are all there."""
    words = code.encode(reference.all_messages(code.dimension))[1:]
    known = {tuple(np.flatnonzero(word)) for word in words}
    classes, least_weight = searching.light_codewords(code)
    listed = [tuple(word) for kind in classes for word in kind.tolist()]
    assert least_weight == min(map(len, known))
    assert {word for word in known if len(word) == least_weight} <= set(listed) <= known
    assert len(set(listed)) == len(listed)


@settings(max_examples=40)
@given(dynamic_codes(largest_bits=5, most_information=9))
def test_the_light_words_of_a_code_with_dynamic_bits(code):
    check_searched_words(code)


@pytest.mark.parametrize(
    "matching",
    [
        pl.RateMatching(32, 27),
        pl.RateMatching(32, 26, "5g-puncturing"),
        pl.RateMatching(32, 41, "5g-repetition"),
    ],
    ids=str,
)
def test_they_are_listed_as_they_are_sent(matching):
    code = matched(pl.PolarCode.from_generators(32, [13]), matching).with_precoder("133")
    assert code.dynamic
    check_searched_words(code)


def test_a_search_that_is_cut_short_lists_codewords_and_claims_no_distance(monkeypatch):
    code = pl.PolarCode.from_generators(128, [15]).with_precoder("133")
    search = searching.light_codewords.__wrapped__
    monkeypatch.setattr(searching, "POSITIONS_A_WEIGHT", 16 * 1000)
    classes, least_weight = search(code)
    assert least_weight == 16 and 1000 <= len(classes[0]) < 3120
    assert not (code.parity_check_matrix[:, classes[0]].sum(axis=2) % 2).any()
    monkeypatch.setattr(searching, "_STEPS_FOR_THE_LIGHTEST", 0)
    _, least_weight = search(code.with_crc(11))
    assert least_weight == 16


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("sc", SMALL_PAC),
        ("scl-4", SMALL.with_dynamic({17: [7], 20: [11], 24: [13, 19]})),
        ("ascl-8", SMALL_PAC.with_crc("x^2+x+1")),
    ],
    ids=str,
)
def test_dynamic_frozen_bits_against_plain_counts(name, code):
    decoder = pl.DecoderSettings(name).build(code)
    counted = pl.simulate(decoder, 1.5, errors=300)
    assert pl.simulate(decoder, -1.5).bler > 10 * counted.bler
    assert climbed(decoder, -1.5, 1.5, count=2) == pytest.approx(counted.bler, rel=0.25)


def test_a_pac_code_ends_on_its_union_bound():
    union = 364 * tail(8, 5.5) + 2048 * tail(10, 5.5)
    assert lightest_words_bound(SMALL_PAC, 5.5) == pytest.approx(union, rel=0.03, abs=0)
    assert climbed(pl.SCLDecoder(SMALL_PAC, 16), -0.5, 5.5) == pytest.approx(union, rel=0.1, abs=0)


@pytest.mark.parametrize("correlation", [0.5, 0.6, 0.9])
def test_the_chance_that_two_words_win_against_a_direct_integral(correlation):
    def both(first):
        rest = (correlation * first - 2) / math.sqrt(1 - correlation**2)
        return NormalDist().pdf(first) * NormalDist().cdf(rest)

    one = NormalDist().cdf(-2)
    found = events._chance_of_another(2, math.log(one), events._craig_angle(correlation))
    assert found == pytest.approx(quad(both, 2, 12)[0] / one)


def test_the_bound_lies_below_ml_decoding():
    for code in (SMALL, SMALL_PAC, SMALL.with_crc("x^2+x+1"), pl.PolarCode(8, range(8))):
        point = pl.simulate(pl.SCLDecoder(code, 16), 1, errors=300)
        assert point.bler / 10 < lightest_words_bound(code, 1) < point.bler_high


@pytest.mark.parametrize("row", [3, 5, 10, 12])
def test_first_errors_are_drawn_as_their_density_says(row):
    inputs = reference.all_messages(16 - row)[1::2]
    words = inputs @ reference.hadamard(16)[row:] % 2
    lightest = words[words.sum(axis=1) == 4]
    drawn = coset_words(np.full(40 * len(lightest), row), 4, np.random.default_rng(0))
    seen, counts = np.unique(np.sort(drawn, axis=1), axis=0, return_counts=True)
    assert sorted(np.flatnonzero(word).tolist() for word in lightest) == seen.tolist()
    assert counts.min() > 15
    values = np.random.default_rng(0).normal(1, 0.8, (5, 16)).astype(np.float32)
    expected = np.exp((0.5 - values) / 0.64 @ lightest.T).mean(axis=1)
    found = FirstErrors(pl.PolarCode(16, [row])).density(values, None, Gaussian(1, 0.8))
    assert found == pytest.approx(expected, rel=1e-4)


def test_results_depend_on_the_seed_alone_and_resume(tmp_path, monkeypatch):
    decoder, store = pl.SCDecoder(pl.PolarCode.from_generators(16, [3])), tmp_path / "store"
    expected = split(decoder, [3.5, 4], workers=1, tolerance=0.025)
    assert expected[0].populations > 8 and expected[1].bler_high < 1.025 * expected[1].bler
    assert split(decoder, 3.5, store=store).populations == 8
    assert split(decoder, [3.5, 4], store=store, workers=2, tolerance=0.025) == expected
    assert split(decoder, 3.5, seed=1).bler != split(decoder, 3.5, store=store).bler
    monkeypatch.setattr(Ascent, "run", None)
    assert split(decoder, [3.5, 4], store=store, tolerance=0.025) == expected
    with closing(sqlite3.connect(store)) as database, database:
        database.execute("UPDATE climbs SET climb = replace(climb, '-', '')")
    with pytest.raises(pl.InputError, match="damaged"):
        split(decoder, 3.5, store=store)


def test_the_commands(cli, tmp_path):
    code = "-N 4 --generators 3 --decoder sc --method splitting --store s"
    found = cli(f"threshold {code} --bler 1e-7 --json").json
    exact = 10 * math.log10(NormalDist().inv_cdf(1e-7) ** 2 / 8)
    assert found["converged"] and found["low"] < exact < found["high"] < found["low"] + 0.1
    points = cli(f"simulate {code} --esn0 -5,3,5 -o a.csv -o a.svg --json").json["points"]
    assert [p["bler"] for p in points[1:]] == pytest.approx([tail(4, 3), tail(4, 5)], rel=0.03)
    assert all(p["converged"] and p["decodings"] and p["bler_low"] < p["bler_high"] for p in points)
    assert len(list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))) == 3
    rows = cli(f"sweep {code} --esn0 -5,3,5 -o b.tex -o b.dat --json").json["results"]
    assert [row["bler"] for row in rows] == [point["bler"] for point in points]
    assert "estimated by splitting" in (tmp_path / "b.tex").read_text()
    (row,) = cli(f"sweep {code} --bler 1e-7 -o c.tex --json").json["results"]
    assert row["esn0_db"] == found["esn0_db"]
    assert "Not converged at 5 dB" in cli(f"simulate {code} --esn0 5 --max-frames 1000").out


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("simulate --esn0 3 --channel rayleigh --method splitting", "only for AWGN"),
        ("sweep --channel bec --bler 1e-6 --method splitting", "only for AWGN"),
        ("simulate --esn0 3 --errors 5 --method splitting", "--tolerance sets"),
        ("simulate --esn0 3 --tolerance 0.1", "is for --method splitting"),
        ("simulate --esn0 3 --tolerance 25 --method splitting", "share of the error rate"),
        ("threshold --bler 1e-10", "--method splitting"),
        ("threshold --bler 0.1 --method splitting", "counting is quicker"),
        ("threshold --bler 1e-13 --method splitting", "outside 1e-12"),
    ],
)
def test_refusals(cli, line, reason):
    assert cli(f"{line} -N 64 -K 35").refused(reason)


def test_a_curve_past_the_reach_is_left_out_of_a_sweep(cli):
    line = "--profile 1,1 --beta 1.5 --decoder sc --method splitting --esn0 11.5"
    outcome = cli(f"sweep {line} -K 1,4 --json -o a.tex")
    assert [row["dimension"] for row in outcome.json["results"]] == [
        4
    ] and "left out" in outcome.err
    assert cli(f"simulate {line} -K 1").refused("ends at BLER 1e-20")


def test_the_plot_tells_counted_estimated_and_unconverged_points_apart():
    decoder = pl.SCDecoder(REPETITION)
    with pytest.warns(pl.PolarlabWarning, match="limit of 1 decodings"):
        points = [*split(decoder, [-6, 0]), split(decoder, 2, max_frames=1)]
    lines = pl.plot_error_rates(points, ax=Figure().add_subplot()).lines
    drawn = {line.get_gid(): line for line in lines if len(line.get_xdata())}
    roles = [drawn[role] for role in ("CURVE", "ESTIMATE", "UNCONVERGED")]
    assert [list(line.get_xdata()) for line in roles] == [[-6], [0], [2]]
    assert len({(line.get_marker(), line.get_markerfacecolor()) for line in roles}) == 3


@pytest.mark.parametrize(("frames", "is_advised"), [(10**15, True), (10**7, False)])
def test_a_long_count_suggests_splitting(frames, is_advised):
    said = []

    def display(work):
        said.append(work)
        return progress.ticking(lambda: None, 1)

    def listen(_):
        raise KeyboardInterrupt(str(said[0]))

    with progress.displayed_by(display), pytest.raises(KeyboardInterrupt) as heard:
        pl.simulate(pl.SCDecoder(CODE), 6, errors=None, max_frames=frames, progress=listen)
    assert ("splitting" in str(heard.value)) == is_advised


def test_the_shipped_deep_thresholds_lie_above_the_converse_and_in_order():
    snrs = {}
    for row in read_table("reproduction.csv") + read_table("deep.csv"):
        code = (int(row["length"]), int(row["dimension"]))
        snrs.setdefault((row["curve"], code), {})[float(row["bler"])] = float(row["high"])
    deep = {key: found for key, found in snrs.items() if key[1][0] <= 256}
    assert len(deep) == 389 and all(s[1e-3] < s[1e-6] < s[1e-9] for s in deep.values())
    for (_, code), found in list(deep.items())[::13]:
        assert found[1e-9] > pl.meta_converse(*code, 1e-9)
