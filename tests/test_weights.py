from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from strategies import profiles

import polarlab as pl
from polarlab.design.beta import exact_beta
from polarlab.design.polynomials import signs
from polarlab.order.profile import all_profiles

betas = st.fractions(Fraction(1001, 1000), 2, max_denominator=1000).map(exact_beta)


def holds(interval, beta):
    above = (
        interval.low is None
        or interval.low < beta
        or (interval.includes_low and interval.low == beta)
    )
    return above and (beta < interval.high or (interval.includes_high and beta == interval.high))


def test_known_breakpoints(cli):
    result = cli("weights --profile 1,1,1,1 --json").json
    assert [round(point["beta"], 6) for point in result["breakpoints"]] == [
        1.324718,
        1.465571,
        1.618034,
        1.839287,
    ]
    assert result["breakpoints"][0]["polynomial"] == "x**3 - x - 1"
    assert result["breakpoints"][2]["orbits"] == [[3, 4], [6, 8], [7, 9], [11, 12]]
    assert result["expressions"] == ["1", "beta", "beta**2", "beta**3"]
    points = pl.breakpoints([1, 1, 1, 4])
    assert (len(points), round(float(points[0].beta), 6)) == (6, 1.121596)


@pytest.mark.parametrize("profile", list(all_profiles(5)), ids=str)
def test_breakpoints_against_every_pair_of_orbits(profile):
    means = pl.beta_expressions(profile)
    weights = {
        o[0]: sum(m for bit, m in enumerate(means) if o[0] >> bit & 1) for o in pl.orbits(profile)
    }
    roots, expected = {}, {}
    for i, j in combinations(weights, 2):
        difference = sympy.Poly(weights[i] - weights[j], sympy.Symbol("beta"))
        if difference not in roots:
            roots[difference] = {round(float(root), 9) for root in difference.real_roots()}
        for root in roots[difference]:
            if 1 < root <= 2:
                expected.setdefault(root, []).append((i, j))
    found = [
        (round(float(point.beta), 9), point.tied_orbits()) for point in pl.breakpoints(profile)
    ]
    assert found == sorted(expected.items())


def test_breakpoints_read_back_and_tie():
    for point in pl.breakpoints([1, 1, 1, 3]):
        sequence = pl.beta_sequence([1, 1, 1, 3], point.beta.text)
        assert sympy.Poly(point.beta.polynomial, sympy.Symbol("x")).is_irreducible
        assert all(
            any({i, j} <= set(step) for step in sequence.steps) for i, j in point.tied_orbits()
        )


@given(profiles(max_bits=5), betas)
def test_every_beta_gives_the_listed_sequence(profile, beta):
    (listed,) = [
        sequence for interval, sequence in pl.all_sequences(profile) if holds(interval, beta)
    ]
    assert listed == pl.beta_sequence(profile, beta)


@pytest.mark.parametrize("profile", [[1, 1, 1, 1], [1, 1, 1, 4], [1, 2, 2]], ids=str)
def test_the_interval_of_a_sequence_is_its_region(profile):
    for interval, sequence in pl.all_sequences(profile):
        assert list(map(str, pl.beta_intervals(sequence))) == [str(interval)]


def test_the_intervals_of_a_code_are_where_it_arises():
    listed = list(pl.all_sequences([1] * 5))
    for code in pl.catalogue([1] * 5):
        intervals = pl.beta_intervals(code, [1] * 5)
        for region, sequence in listed:
            assert sequence.holds(code) == any(
                holds(interval, region.sample) for interval in intervals
            )
    assert pl.beta_intervals(pl.nr_sequence(32)) == []


def test_signs_too_close_for_floats():
    """F(n+1) − φ·F(n) alternates in sign and shrinks like φ^−n."""
    rows = np.array([[int(sympy.fibonacci(n + 1)), -int(sympy.fibonacci(n)), 0] for n in (70, 71)])
    assert signs(np.vstack([rows, [1, 1, -1]]), exact_beta("(1+sqrt(5))/2")).tolist() == [1, -1, 0]


@given(profiles(max_bits=8))
def test_the_derivation_arrives_at_the_block_means(profile):
    assert list(pl.derive_weights(profile).expressions) == pl.beta_expressions(profile)


def test_output(cli, tmp_path):
    assert "β_s,2 = β_s,3 = β_s,4 = (β^2 + β^3 + β^4)/3" in cli("weights --profile 1,1,3").out
    assert (
        r"\frac{\beta^{2} + \beta^{3} + \beta^{4}}{3}" in cli("weights --profile 1,1,3 --latex").out
    )
    assert "1 < β < 1.184954" in cli("weights --profile 1,1,1,4 --beta 1.1 -K 60").out
    assert len(cli("weights -n 4 --sequences --json").json["sequences"]) == 9
    assert cli("weights -n 4 -o w.csv -o w.png -o w.tex").status == 0
    assert "x**3 - x - 1" in (tmp_path / "w.csv").read_text()
    assert cli("weights -n 12").refused("limit of 10,000")
