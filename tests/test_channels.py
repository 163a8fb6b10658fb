"""The channels, against closed forms."""

import csv
import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import optimize, stats

import polarlab as pl
from polarlab.channels.family import ChannelFamily
from polarlab.cli.tables import print_points
from polarlab.decoding.engine import engine_of
from polarlab.formats.files import write_csv
from polarlab.plots.error_rates import error_rate_chart

CODE = pl.PolarCode.from_generators(128, [27])


def repetition_bler(channel, length):
    match channel:
        case pl.AWGN():
            return stats.norm.sf(math.sqrt(2 * length * 10 ** (channel.esn0_db / 10)))
        case pl.Rayleigh():  # maximum-ratio combining
            snr = 10 ** (channel.esn0_db / 10)
            return stats.binom.sf(length - 1, 2 * length - 1, (1 - math.sqrt(snr / (1 + snr))) / 2)
        case pl.BSC():
            flips = stats.binom(length, channel.probability)
            return flips.sf(length // 2) + flips.pmf(length // 2) / 2
    return channel.probability**length / 2


REPETITIONS = [
    (pl.AWGN(-8), 16),
    (pl.Rayleigh(12), 2),
    (pl.Rayleigh(-7), 16),
    (pl.Rayleigh(-27), 1024),
    (pl.BSC(0.02), 2),
    (pl.BSC(0.25), 16),
    (pl.BSC(0.44), 256),
    (pl.BEC(0.2), 2),
    (pl.BEC(0.95), 64),
]


@pytest.mark.parametrize("precision", ["int16", "float32"])
@pytest.mark.parametrize(("channel", "length"), REPETITIONS, ids=str)
def test_repetition_codes_meet_their_closed_forms(channel, length, precision):
    """SC is ML here, so every error is an ML error, ties included."""
    decoder = pl.SCDecoder(pl.PolarCode(length, [length - 1]))
    point = pl.simulate(decoder, channel=channel, errors=10_000, precision=precision)
    assert point.bler == pytest.approx(repetition_bler(channel, length), rel=0.035)
    assert point.ml_errors / point.block_errors > (0.98 if point.probability is None else 0.9999)


@pytest.mark.parametrize(("channel", "length"), REPETITIONS[2::3] + REPETITIONS[:1], ids=str)
def test_the_plain_forms_meet_them_too(channel, length):
    words = np.repeat(np.arange(200_000, dtype=np.uint8)[:, None] % 2, length, axis=1)
    sums = channel.transmit(words, np.random.default_rng(0)).round(9).sum(axis=1)
    rate = np.mean((sums < -1e-6) != words[:, 0])
    assert rate == pytest.approx(repetition_bler(channel, length), rel=0.08)


@pytest.mark.parametrize("channel", [pl.AWGN(-1), pl.Rayleigh(1), pl.BSC(0.1)], ids=str)
def test_a_decoder_sees_true_llrs(channel):
    """Then E tanh(L/2) = E tanh²(L/2), for L signed by the sent bit."""
    from polarlab.simulation.batches import BatchChain

    decoder = pl.SCDecoder(CODE)
    messages, llrs = BatchChain(engine_of(decoder), channel, bytes(16)).transmit(
        np.arange(4000, dtype="u8")
    )
    beliefs = np.tanh(np.where(CODE.encode(messages), -llrs, llrs) / 2.0)
    assert beliefs.mean() == pytest.approx((beliefs**2).mean(), abs=0.003)


def test_an_erasure_does_not_betray_its_bit():
    def peek(llrs):
        assert set(np.unique(llrs)) == {-1024, 0, 1024}
        return np.signbit(llrs[:, :1])

    point = pl.simulate(
        pl.CustomDecoder(pl.PolarCode(2, [1]), peek), channel=pl.BEC(0.5), errors=2000
    )
    assert point.bler == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("erasure", [0.3, 0.35, 0.4])
def test_sc_on_the_bec_lies_within_the_exact_bounds(erasure):
    lost = reference.erasure_probabilities(1024, erasure)
    code = pl.PolarCode(1024, np.argsort(lost)[:512])
    wrong = lost[code.information_mask] / 2
    point = pl.simulate(pl.SCDecoder(code), channel=pl.BEC(erasure), errors=300)
    assert wrong.max() < point.bler_high and point.bler_low < wrong.sum()
    assert point.bler > wrong.sum() / 3 or point.bler > 0.1


@pytest.mark.parametrize("channel", [pl.BSC(0.1), pl.BEC(0.45), pl.Rayleigh(0)], ids=str)
def test_the_ml_bound_is_a_bound_and_is_met_by_ml(channel):
    code = pl.PolarCode(16, [7, 9, 11, 13, 14, 15])
    messages = reference.all_messages(6)
    signs = 1.0 - 2.0 * code.encode(messages)
    brute = pl.CustomDecoder(code, lambda llrs: messages[(llrs @ signs.T).argmax(axis=1)])
    run = {"channel": channel, "errors": None, "max_frames": 40_000}
    ml = pl.simulate(brute, **run)
    assert ml.ml_errors == ml.block_errors > 1000
    assert ml.bler / 3 < pl.simulate(pl.SCDecoder(code), **run).ml_bound < ml.bler_high
    assert pl.simulate(pl.SCLDecoder(code, 64), **run).ml_bound == pytest.approx(ml.bler, rel=0.08)


def uncoded(length):
    return pl.SCDecoder(pl.PolarCode(length, range(length)))


def repetition(length):
    return pl.SCDecoder(pl.PolarCode(length, [length - 1]))


@pytest.mark.parametrize(
    ("kind", "decoder", "bler", "tolerance", "ends"),
    [
        (pl.AWGN, uncoded(64), 0.1, 0.2, (0, 20)),
        (pl.Rayleigh, uncoded(16), 0.05, 0.7, (0, 50)),
        (pl.BSC, repetition(64), 0.3, 1, (0.01, 0.5)),
        (pl.BEC, uncoded(64), 0.1, 0.5, (1e-5, 0.9)),
    ],
    ids=["awgn", "rayleigh", "bsc", "bec"],
)
def test_thresholds_cover_the_truth(kind, decoder, bler, tolerance, ends):
    length, dimension = decoder.code.length, decoder.code.dimension

    def exact_bler(value):
        return 1 - (1 - repetition_bler(kind(value), length // dimension)) ** dimension

    truth = optimize.brentq(lambda value: exact_bler(value) - bler, *ends)
    found = [
        pl.threshold(decoder, bler, tolerance=tolerance, channel=kind, seed=seed, workers=1)
        for seed in range(40)
    ]
    assert sum(each.low < truth < each.high for each in found) >= 36
    assert all((each.probability is None) == (kind in (pl.AWGN, pl.Rayleigh)) for each in found)


@pytest.mark.slow
def test_thresholds_cover_the_truth_where_fading_flattens_the_curve():
    """A fit that assumes a Gaussian tail holds the truth here in only about 70% of runs."""

    def exact_bler(esn0_db):
        return 1 - (1 - repetition_bler(pl.Rayleigh(esn0_db), 1)) ** 64

    truth = optimize.brentq(lambda esn0_db: exact_bler(esn0_db) - 1e-2, 0, 50)
    found = [
        pl.threshold(uncoded(64), 1e-2, tolerance=0.2, channel=pl.Rayleigh, seed=seed, workers=1)
        for seed in range(60)
    ]
    assert sum(each.low < truth < each.high for each in found) >= 54


@dataclass(frozen=True)
class Fading(pl.Rayleigh):
    """As a user would bring it."""

    def transmit(self, codewords, rng):
        return super().transmit(codewords, rng)


@pytest.mark.parametrize("kind", [pl.Rayleigh, Fading])
def test_a_threshold_under_fading_has_the_slope_at_the_crossing(kind):
    """The interval's width is the counts' noise over this slope."""
    found = pl.threshold(uncoded(2), 0.01, tolerance=0.1, channel=kind, workers=1)
    below, above = (
        stats.norm.isf(1 - (1 - repetition_bler(pl.Rayleigh(found.esn0_db + shift), 1)) ** 2)
        for shift in (-0.5, 0.5)
    )
    assert found.slope == pytest.approx(above - below, rel=0.2)


def test_a_threshold_just_past_the_least_probability_is_refused():
    """It lies at 9.77e-7."""
    with pytest.raises(pl.RunError, match="channel's limit"):
        pl.threshold(uncoded(1024), 1e-3, channel="bsc")


def test_a_threshold_just_above_the_least_probability_is_right():
    found = pl.threshold(uncoded(1024 * 16), 0.02, tolerance=0.02, channel="bsc")
    assert 1e-6 < found.low < 1 - 0.98 ** (1 / 16384) < found.high


@pytest.mark.parametrize("kind", [pl.BSC, pl.BEC])
def test_rounding_keeps_the_level_of_a_probability(kind):
    """Up to both limits, it moves by less than the finest tolerance."""
    family = ChannelFamily(kind)
    for level in np.linspace(*family.levels, 500):
        drawn = family.at(family.value_at(level)).noise().chance / 2**31
        true_level = 10 * math.log10(math.log(kind.probabilities[1] / drawn))
        assert true_level == pytest.approx(level, abs=0.0021 if level < -50 else 0.00025)


@dataclass(frozen=True)
class Narrow(pl.Channel):
    """A BSC with near limits. Two uncoded bits fail at a rate from 0.0199 to 0.19."""

    probability: float
    probabilities = (0.01, 0.1)

    def transmit(self, codewords, rng):
        assert 0.01 <= self.probability <= 0.1
        return pl.BSC(self.probability).transmit(codewords, rng)


@pytest.mark.parametrize("bler", [0.01, 0.019, 0.195, 0.3])
def test_a_threshold_past_either_limit_of_a_users_channel_is_refused(bler):
    with pytest.raises(pl.RunError, match="channel's limit.*`probabilities`"):
        pl.threshold(uncoded(2), bler, tolerance=0.3, channel=Narrow, workers=1)


def test_a_threshold_within_the_limits_is_found_though_they_are_near():
    found = pl.threshold(uncoded(2), 0.06, tolerance=0.2, channel=Narrow, workers=1)
    assert found.low < 1 - math.sqrt(0.94) < found.high


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_threshold_just_past_the_limits_of_the_snr_is_refused(sign):
    @dataclass(frozen=True)
    class Shifted(pl.Channel):
        esn0_db: float

        def transmit(self, codewords, rng):
            shifted = np.clip(self.esn0_db - sign * 60, -60, 60)
            return pl.AWGN(float(shifted)).transmit(codewords, rng)

    def threshold(true_db):
        bler = repetition_bler(pl.AWGN(true_db - sign * 60), 2)
        return pl.threshold(repetition(2), bler, tolerance=0.3, channel=Shifted, workers=1)

    found = threshold(sign * 59)
    assert -60 < found.low < sign * 59 < found.high < 60
    with pytest.raises(pl.RunError, match="channel's limit"):
        threshold(sign * 60.1)


def test_an_error_floor_above_the_target_is_no_threshold():
    @dataclass(frozen=True)
    class Floored(pl.Channel):
        esn0_db: float

        def transmit(self, codewords, rng):
            llrs = pl.AWGN(self.esn0_db).transmit(codewords, rng)
            return np.where(rng.random((len(llrs), 1)) < 0.06, -llrs, llrs)

    with pytest.raises(pl.RunError, match="does not cross"):
        pl.threshold(repetition(8), 0.05, tolerance=0.2, channel=Floored, workers=1)


def test_limits_that_hold_no_probability_are_named():
    class Unbounded(Narrow):
        probabilities = (0, 0.1)

    with pytest.raises(pl.InputError, match="0 < least < greatest"):
        pl.threshold(uncoded(2), 0.06, channel=Unbounded)


@pytest.mark.parametrize(("channel", "length", "worst"), [("bec", 2048, 1), ("bsc", 2048, 0.5)])
def test_a_probability_near_the_worst_prints_apart_from_its_ends(channel, length, worst):
    found = pl.threshold(repetition(length), 0.02, tolerance=0.1, channel=channel)
    exact = (found.probability, found.low, found.high)
    row = found.as_dict()
    texts = (str(found), repr(found), repr(pl.Results([found])), found._repr_html_())
    printed = [[float(x) for x in re.findall(r"0\.[49]\d+", text)[:3]] for text in texts]
    for values in (*printed, [row["probability"], row["low"], row["high"]]):
        assert values == pytest.approx(exact, abs=(found.high - found.low) / 30)
        assert max(values) < worst


def test_points_near_the_worst_probability_print_apart(capsys):
    wanted = ["0.9999991", "0.9999992"]
    points = pl.simulate(repetition(8), channel="bec", probability=[*map(float, wanted)], errors=5)
    (curve,) = error_rate_chart([("", 0, points)], False, False, False).traces
    print_points(points, takes_snr=False)
    table = capsys.readouterr()
    for text in (repr(points), " ".join(map(str, points)), " ".join(curve.tips), table.out):
        assert all(value in text for value in wanted), text


def test_an_ml_bound_that_was_not_measured_is_not_zero(capsys, tmp_path):
    first, second = (pl.simulate(repetition(8), channel=Fading(-6), seed=seed) for seed in (0, 1))
    for point in (first, first + second, pl.Point(8, 1, 0.0, "int16", 100, 20)):
        row = point.as_dict()
        assert [row[key] for key in ("ml_errors", "ml_bound", "ml_low")] == [None] * 3
        assert row["near_ml"] is False
    assert repr(pl.Results([first])).endswith(" -")
    print_points([first], takes_snr=True)
    assert capsys.readouterr().out.splitlines()[1].split()[-2] == "-"
    write_csv(tmp_path / "point.csv", first.rows())
    lines = (tmp_path / "point.csv").read_text().splitlines()
    assert next(csv.DictReader(line for line in lines if line[0] != "#"))["ml_bound"] == ""
    assert len(error_rate_chart([("", 0, [first])], False, False, True).traces) == 1


def test_a_sum_has_an_ml_bound_only_if_both_parts_have():
    first, second = (pl.simulate(repetition(8), -6, seed=seed) for seed in (0, 1))
    assert (first + second).ml_errors == first.ml_errors + second.ml_errors > 0
    assert (first + replace(second, ml_errors=None)).ml_bound is None
    assert pl.simulate(repetition(8), 20, max_frames=100).ml_bound == 0


def test_an_estimate_without_known_words_exports_no_bound():
    code = pl.nr_sequence(32).code(8)
    found = pl.simulate(pl.SCLDecoder(code, 2), -6, method="splitting")
    assert found.as_dict()["lower_bound"] is None


def test_the_ends_of_the_range():
    decoder = pl.AEDecoder(CODE)
    for kind, worst in ((pl.BSC, 0.5), (pl.BEC, 1)):
        points = pl.simulate(decoder, channel=kind, probability=[0, worst], max_frames=50)
        assert [point.bler for point in points] == [0, 1]
    points = pl.simulate(decoder, [60, -60], channel="rayleigh", max_frames=50)
    assert [point.bler for point in points] == [0, 1]
    with pytest.raises(pl.RunError, match="does not cross"):
        pl.threshold(pl.SCDecoder(pl.PolarCode(4096, range(4096))), 1e-3, channel="bsc")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"channel": "bsc", "esn0_db": 0}, "takes `probability`"),
        ({"probability": 0.1}, "takes an SNR"),
        ({"channel": "bec"}, "as `probability`"),
        ({"channel": pl.BEC(0.1), "probability": 0.2}, "has its parameter already"),
        ({"channel": "bsc", "probability": 0.6}, "outside 0..0.5"),
        ({"channel": "bsc", "probability": 1e-9}, "below the limit"),
        ({"channel": "rice", "esn0_db": 0}, "unknown; choose awgn"),
        ({"channel": 5, "esn0_db": 0}, "must be a Channel"),
        ({"channel": pl.Channel()}, "needs the attribute"),
    ],
)
def test_bad_channels(arguments, reason):
    with pytest.raises(pl.InputError, match=reason):
        pl.simulate(pl.SCDecoder(CODE), **arguments)


def test_commands_and_plans(cli, tmp_path):
    line = (
        "simulate -N 128 -K 60 --channel bsc --probability 0.04:0.06:0.02 --json -o p.svg -o p.csv"
    )
    rows = cli(line).json["points"]
    points = pl.simulate(pl.AEDecoder(CODE), channel=pl.BSC, probability=[0.04, 0.06])
    assert [(r["probability"], r["frames"]) for r in rows] == [
        (p.probability, p.frames) for p in points
    ]
    assert "esn0_db" not in rows[0] and "Crossover probability" in (tmp_path / "p.svg").read_text()
    found = cli("threshold -N 128 -K 60 --channel bec --bler 0.01 --json").json
    assert 0.3 < found["low"] < found["probability"] < found["high"] < 0.45
    (tmp_path / "plan.toml").write_text("channel = 'bec'\nbler = 0.01\n[[series]]\nN = 128\nK = 60")
    (row,) = cli("sweep plan.toml --json -o t.tex -o t.svg").json["results"]
    assert row["probability"] == found["probability"]
    assert "meta-converse" not in (tmp_path / "t.svg").read_text()
    table = cli("sweep plan.toml --probability 0.4,0.5,0.01,0.001 --max-frames 1e4 -o c.tex").out
    assert [row.split()[-5] for row in table.splitlines()[1:]] == ["0.5", "0.4", "0.01"]
    assert "Rayleigh" in cli("simulate -N 128 -K 60 --channel rayleigh --ebn0 2").out
    assert cli("simulate -N 128 -K 60 --channel bsc --esn0 0").refused("takes --probability")


@pytest.mark.parametrize(
    "line",
    [
        "bound -N 8 -K 4",
        "predict -N 64 -K 19 --esn0 0",
        "search -N 64 --method splitting",
        "sweep -N 64 --match-5g",
    ],
)
def test_what_exists_only_for_awgn_says_so(cli, line):
    assert cli(line, "--channel", "rayleigh").refused("only for AWGN")


def test_no_meta_converse_is_drawn_for_another_channel():
    points = pl.simulate(pl.SCDecoder(CODE), [0], channel="rayleigh")
    with pytest.raises(pl.NotApplicableError, match="only for AWGN"):
        pl.plot_error_rates(points, ax=Figure().add_subplot(), with_bound=True)


@dataclass(frozen=True)
class Scaled(pl.AWGN):
    gain: float = 1

    def transmit(self, codewords, rng):
        return self.gain * super().transmit(codewords, rng)


def test_a_subclass_is_not_mistaken_for_its_parent():
    decoder = pl.SCDecoder(CODE)
    point = pl.simulate(decoder, channel=Scaled(5, gain=-1), errors=20)
    assert (point.bler, point.channel, point.ml_errors) == (1, "Scaled", None)
    with pytest.raises(pl.InputError, match="same code"):
        point + pl.simulate(decoder, channel=Scaled(5, gain=-2), seed=1)
    ours = pl.simulate(decoder, channel=Scaled(-1), errors=1000)
    assert ours.bler == pytest.approx(pl.simulate(decoder, -1, errors=1000).bler, rel=0.12)


@given(st.lists(st.integers(0, 1500), min_size=2, max_size=5, unique=True))
def test_a_users_channel_gives_a_frame_the_same_noise_however_it_is_cut(cuts):
    from polarlab.simulation.experiment import Experiment

    experiment, cuts = Experiment(pl.SCDecoder(CODE), Scaled(-2)), sorted(cuts)
    parts = [experiment.run(*ends).errors for ends in pairwise(cuts)]
    assert np.array_equal(np.concatenate(parts), experiment.run(cuts[0], cuts[-1]).errors)


@pytest.mark.parametrize(
    ("transmit", "reason"),
    [
        (lambda words: words[:, :5] * 1.0, r"'Odd' returned the shape \(256, 5\)"),
        (lambda words: (1 - 2 * words).astype(np.uint8), "'Odd' returned uint8"),
        (lambda words: words, "'Odd' returned bits"),
        (lambda words: words * np.nan, "'Odd' returned NaN"),
        (lambda words: 1 / 0, "'Odd' raised ZeroDivisionError"),
    ],
)
def test_a_faulty_channel_is_named(transmit, reason):
    class Odd(pl.Channel):
        probability = 0.1

        def transmit(self, codewords, rng):
            return transmit(codewords)

    with pytest.raises(pl.PolarlabError, match=reason):
        pl.simulate(pl.SCDecoder(CODE), channel=Odd(), max_frames=1000)
