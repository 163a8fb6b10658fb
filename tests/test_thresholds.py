from statistics import fmean

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import optimize, stats

import polarlab as pl
from polarlab.simulation import bounds
from polarlab.simulation.bounds import converse_curve
from polarlab.simulation.crossing import fit_crossing
from polarlab.simulation.published import BOUND_CURVE, published_curves

CODE = pl.PolarCode.from_generators(128, [27])


def repetition_threshold(length, bler):
    return 10 * np.log10(stats.norm.isf(bler) ** 2 / (2 * length))


@pytest.mark.slow
def test_intervals_cover_a_known_threshold():
    decoder, truth = pl.SCDecoder(pl.PolarCode(8, [7])), repetition_threshold(8, 0.01)
    found = [
        pl.threshold(decoder, 0.01, tolerance=0.1, seed=seed, workers=1) for seed in range(200)
    ]
    assert 0.91 <= fmean(each.low < truth < each.high for each in found) <= 0.985
    assert all(each.uncertainty <= 0.1 for each in found)


@pytest.mark.parametrize("start", [-40, 0, 25])
@pytest.mark.parametrize("bler", [0.3, 1e-3])
def test_any_start_finds_the_crossing(start, bler):
    found = pl.threshold(pl.SCDecoder(pl.PolarCode(16, [15])), bler, start=start, tolerance=0.1)
    assert found.esn0_db == pytest.approx(repetition_threshold(16, bler), abs=0.2)


def test_the_error_rate_at_the_threshold_is_the_target():
    decoder = pl.AEDecoder(CODE)
    found = pl.threshold(decoder, 1e-2, tolerance=0.01)
    assert pl.simulate(decoder, found.esn0_db, errors=4000, seed=1).bler == pytest.approx(
        1e-2, rel=0.07
    )


def test_a_finer_tolerance_continues_the_same_run():
    decoder = pl.SCDecoder(CODE)
    coarse, fine = (
        pl.threshold(decoder, tolerance=tolerance, workers=w)
        for tolerance, w in ((0.1, 1), (0.03, 3))
    )
    frames = {point.esn0_db: point.frames for point in fine.points}
    assert all(point.frames <= frames[point.esn0_db] for point in coarse.points)
    assert fine.uncertainty <= 0.03 < coarse.uncertainty


@pytest.mark.parametrize(("length", "bler"), [(64, 0.3), (100, 1e-12), (1024, 1e-3)])
def test_a_plotted_bound_is_the_exact_one(length, bler):
    curve = converse_curve(length, dimensions := range(6, length - 6), bler)
    for k, found in list(zip(dimensions, curve, strict=True))[:: length // 14]:
        assert found == pytest.approx(pl.meta_converse(length, k, bler), abs=1e-4)


def test_meta_converse_against_the_published_one():
    for (curve, length), points in published_curves().items():
        for dimension, esn0_db in points.items():
            if curve == BOUND_CURVE and 10 <= dimension <= 0.9 * length:
                assert pl.meta_converse(length, dimension) == pytest.approx(esn0_db, abs=0.1)


@pytest.mark.parametrize(
    ("length", "esn0_db", "bler"), [(16, 0, 1e-3), (32, 4, 1e-3), (100, 5, 0.1), (64, 6, 1e-5)]
)
def test_saddlepoint_against_convolution(length, esn0_db, bler):
    exact = length - bounds.least_redundancy(length, esn0_db, bler)
    assert bounds.converse_bits(length, esn0_db, bler) == pytest.approx(exact, abs=0.05)


@pytest.mark.parametrize("length", [2, 8, 64, 1024])
def test_the_bound_at_both_ends_of_the_rate(length):
    """Uncoded transmission and repetition are the best codes there, and have closed forms."""
    uncoded = repetition_threshold(1, 1 - (1 - 1e-3) ** (1 / length))
    assert uncoded - 0.4 < pl.meta_converse(length, length) <= uncoded + 0.01
    assert pl.meta_converse(length, 1) < repetition_threshold(length, 1e-3)


def achievable_snr(length, dimension, bler):
    """Each bit repeated ⌊N/K⌋ times, or a single parity check under Wagner's rule, which errs
    only if some pair of its LLRs has a negative sum."""
    each_bit = -np.expm1(np.log1p(-bler) / dimension)
    repeated = repetition_threshold(length // dimension, each_bit)
    if dimension == length:
        return repeated
    return min(repeated, repetition_threshold(2, 2 * bler / (dimension * (dimension + 1))))


@given(
    st.integers(2, 70) | st.integers(2, 1 << 20),
    st.integers(-12, 3),
    st.floats(-9, -0.53).map(lambda exponent: 10**exponent),
)
@example(65536, 1, 0.3)
@example(1024, 1, 0.1)
@example(1 << 20, 1, 0.3)
@example(65536, 0, 1e-9)
@example(1024, 0, 1e-9)
def test_a_converse_never_exceeds_an_achievable_snr(length, edge, bler):
    dimension = edge % length or length
    assert pl.meta_converse(length, dimension, bler) <= achievable_snr(length, dimension, bler)


@pytest.mark.parametrize("bler", [0.3, 1e-9])
def test_a_long_repetition_code_meets_the_converse(bler):
    assert 0 < repetition_threshold(65536, bler) - pl.meta_converse(65536, 1, bler) < 0.002


@pytest.mark.parametrize(
    "counts",
    [
        [(0, 100, 60), (1, 100_000, 10), (2, 100_000, 30)],
        [(0, 200, 190), (1, 100_000, 50), (3, 100_000, 5)],
        [(0, 10_000, 5000), (0.2, 10_000, 10), (3, 10_000, 1)],
    ],
)
def test_the_fit_is_the_likeliest_even_where_the_model_is_poor(counts):
    snrs, frames, errors = np.transpose(counts)

    def misfit(line):
        margins = line[0] + line[1] * 10 ** (snrs / 20)
        return -errors @ stats.norm.logsf(margins) - (frames - errors) @ stats.norm.logcdf(margins)

    offset, gain = optimize.fmin(misfit, [0, 1], xtol=1e-8, maxiter=5000, disp=False)
    found = fit_crossing({snr: pl.Point(8, 4, snr, "int16", *rest) for snr, *rest in counts}, 1e-3)
    expected = 20 * np.log10((stats.norm.isf(1e-3) - offset) / gain)
    assert found.level == pytest.approx(expected, abs=1e-4)


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("polarlab.simulation.crossing._MOST_STEPS", 1)
    with pytest.raises(pl.RunError, match="did not converge"):
        pl.threshold(pl.SCDecoder(CODE), 0.1)


def test_long_codes_approach_capacity():
    """At rate 1/2 the binary-input limit is Eb/N0 = 0.187 dB."""
    for bound in (pl.meta_converse, pl.normal_approximation):
        assert bound(1 << 20, 1 << 19, 0.3) + 10 * np.log10(2) == pytest.approx(0.187, abs=0.01)


def test_commands(cli):
    found = cli("threshold -N 128 -K 60 --decoder ae-sc-8 --bler 1e-3 --json").json
    assert found["low"] < found["esn0_db"] < found["high"]
    assert found["esn0_db"] == pytest.approx(-0.128, abs=0.15)
    assert cli("bound -N 128 -K 60 --json").json["esn0_db"] == pytest.approx(
        pl.meta_converse(128, 60), abs=1e-4
    )
    assert "not applicable" in cli("bound -N 65536 -K 1").out
    assert cli("bound -N 128 -K 129").refused("outside 1..128")
    assert cli("threshold -N 128 -K 60 --bler 0.9").refused("target BLER")
    assert cli("threshold -N 128 -K 60 --tolerance 0").refused("tolerance")


def test_a_sweep_prints_the_digits_that_tell_a_probability_near_1_from_its_ends(cli):
    table = cli("sweep -N 1024 -K 1 --construction rm --decoder sc --channel bec --bler 0.3").out
    probability, low, high = map(float, table.splitlines()[1].split()[-3:])
    assert low < probability < high < 1
    assert low < 0.6 ** (1 / 1024) < high  # a word that is all erased is a coin toss
