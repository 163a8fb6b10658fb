from fractions import Fraction

import numpy as np
import pytest
import reference
import sympy
from hypothesis import given
from hypothesis import strategies as st
from strategies import profiles

import polarlab as pl
from polarlab.data import read_table
from polarlab.design.beta import exact_beta

betas = st.fractions(Fraction(101, 100), 2, max_denominator=100)


@pytest.mark.parametrize(
    ("length", "count"), [(64, 32), (128, 40), (256, 80), (512, 160), (1024, 320)]
)
def test_table_2_holds_every_published_dimension(length, count):
    dimensions = pl.preset(length).sequence().dimensions
    published = {
        int(row["K"])
        for row in read_table("figure2.csv")
        if row["curve"] == "beta-s-ae-sc-8" and int(row["N"]) == length
    }
    assert len(dimensions) == count
    assert len(published) > 30 and published <= set(dimensions)


@given(profiles(), betas)
def test_weight_is_the_orbit_mean_of_the_plain_weight(profile, beta):
    def plain(index):
        return sum(beta**bit for bit in range(profile.bits) if index >> bit & 1)

    orbits = [reference.orbit(index, profile) for index in range(profile.length)]
    weights = [Fraction(sum(map(plain, orbit)), len(orbit)) for orbit in orbits]
    sequence = pl.beta_sequence(profile, beta)
    assert sequence.weights == tuple(map(float, weights))
    for dimension in range(1, profile.length + 1, 5):
        threshold = sorted(weights)[-dimension]
        code = sequence.code(sequence.round_up(dimension))
        assert list(code.information_set) == [i for i, w in enumerate(weights) if w >= threshold]
        assert code.follows_partial_order and profile.refines(code.block_profile)


def test_plain_expansion_gives_the_published_order():
    """He et al., "β-expansion", arXiv:1704.05709, for N = 16 and β = 2^(1/4)."""
    order = pl.beta_sequence([1] * 4, "2^(1/4)").order[::-1]
    assert order == (0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15)


@pytest.mark.parametrize(
    "golden", ["(1+sqrt(5))/2", "root(x^2-x-1, 1.6)", sympy.GoldenRatio, "2/(sqrt(5)-1)"]
)
def test_golden_ratio_ties_exactly(golden):
    assert (4, 3) in pl.beta_sequence([1, 1, 1], golden).steps


@pytest.mark.parametrize(
    ("beta", "order"),
    [
        ("1.6180339887498948482045868343656381", (3, 4)),
        ("1.6180339887498948482045868343656382", (4, 3)),
        ("(1+sqrt(5))/2-1/10^60", (3, 4)),
        ("(1+sqrt(5))/2+1/10^60", (4, 3)),
    ],
)
def test_near_ties_are_not_ties(beta, order):
    assert pl.beta_sequence([1, 1, 1], beta).steps[3:5] == tuple((index,) for index in order)


@pytest.mark.parametrize("value", [1.1, "1.10", "11/10", np.float64(1.1), np.float32(1.1), "11e-1"])
def test_decimals_are_exact(value):
    assert exact_beta(value).low == Fraction(11, 10)
    assert exact_beta(value).text == "1.1"


@pytest.mark.parametrize(
    "value",
    ["4/3", "2", "2^(1/4)", "sqrt(2)+sqrt(3)-2", "root(x^3-x-1,1.3)", "-1+sqrt(5)", "cbrt(3)"],
)
def test_beta_text_reads_back(value):
    beta = exact_beta(value)
    assert exact_beta(beta.text) == beta
    assert beta.text[0] not in "=+-@"


@pytest.mark.parametrize(
    "value",
    [
        *[1, 2.01, -1.5, float("nan"), float("inf"), None, True, [1.1], sympy.pi / 2],
        *["", "1,1", "pi/2", "x", "1/0", "sqrt(-2)", "sqrt(5)", "1e999999999", "1." + "1" * 300],
        *["9^9^9^9", "((9^60)^60)^60", "2^(1/63)", "root(x^2+1,1)", "root(1/x,1)", "0x1+0.5"],
        *["__import__('os').getcwd()", "().__class__", "sqrt(2)/sqrt(2)", "1.1\0", "0^-1"],
    ],
    ids=repr,
)
def test_bad_beta(value):
    with pytest.raises(pl.InputError):
        pl.beta_sequence([1, 2], value)


def test_expressions():
    beta = sympy.Symbol("beta")
    mean = (beta**2 + beta**3 + beta**4) / 3
    assert pl.beta_expressions([1, 1, 3]) == [1, beta, mean, mean, mean]


def test_rounding_up_says_so():
    with pytest.warns(pl.PolarlabWarning, match="no K = 58; rounded up to K = 60"):
        assert pl.beta_sequence([1, 1, 1, 4], beta=1.1).code(58).dimension == 60


@pytest.mark.parametrize("dimension", [0, 129, -1, 2.5, "3"])
def test_bad_dimension(dimension):
    with pytest.raises(pl.InputError, match="K"):
        pl.preset(128).sequence().code(dimension)


def test_5g_codes():
    sequence = pl.nr_sequence(32)
    assert sequence.order[::-1][:10] == (0, 1, 2, 4, 8, 16, 3, 5, 9, 6)
    assert (sequence.code(19).crc.degree, sequence.code(20).crc.degree) == (6, 11)
    assert len(sequence.code(20).information_set) == 31
    assert sequence.code(32, crc=None).dimension == 32
    with pytest.raises(pl.InputError, match="need 33 positions"):
        sequence.code(22)
    with pytest.raises(pl.InputError, match="ends at N = 1024"):
        pl.nr_sequence(2048)
