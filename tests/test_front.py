"""The best codes of an order, against the whole catalogue."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import profiles

import polarlab as pl
from polarlab.design.front import channel_errors
from polarlab.order.lattice import lattice, members
from polarlab.order.pareto import Programme
from polarlab.search.goals import code as goal


def unbeaten(points):
    kept = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return kept


def check_front(profile, dimension, design_snr, rivals):
    front = pl.best_codes(profile, dimension, design_snr)
    errors = [int(Fraction(e) * 2**1074) for e in channel_errors(sum(profile), front.design_snr)]

    def figures(code):
        bound = sum(errors[index] for index in code.information_set)
        return -code.minimum_distance, code.minimum_weight_count, bound

    assert set(front.codes) <= set(rivals)
    assert sorted(map(figures, front.codes)) == unbeaten(map(figures, rivals))


@given(profiles(), st.data(), st.sampled_from([None, -20, 0, 8]))
def test_the_front_of_any_profile(profile, data, design_snr):
    dimension = data.draw(st.sampled_from(list(pl.census(profile).by_dimension)[1:]))
    check_front(profile, dimension, design_snr, list(pl.catalogue(profile, dimension=dimension)))


@pytest.mark.slow
def test_every_dimension_of_seven_bits():
    rivals = {k: list(pl.catalogue([1] * 7, dimension=k)) for k in range(1, 129)}
    assert sum(map(len, rivals.values())) == 44_314
    for dimension, codes in rivals.items():
        for design_snr in (None, 0):
            check_front([1] * 7, dimension, design_snr, codes)


@given(profiles(3, 5), st.randoms(use_true_random=False))
def test_terms_that_ignore_the_order_and_span_hundreds_of_digits(profile, random):
    order = lattice(profile)
    words = [random.randint(1, 9) for _ in order.orbits]
    costs = [random.randint(0, 3) << random.choice([0, 1, 900]) for _ in order.orbits]
    dimension = random.randint(1, profile.length)
    found = Programme(order, dimension, 0, order.everything, words, costs, lambda _: None).front()
    every = [
        tuple(sum(terms[k] for k in members(up_set)) for terms in (words, costs))
        for up_set in order.up_sets(dimension, order.everything)
    ]
    assert sorted(choice[:2] for choice in found) == unbeaten(every)


def test_the_command(cli, tmp_path):
    entries = cli("catalogue -n 7 --best -K 60 --design-snr 1 --json -o a.csv -o a.svg").json[
        "catalogue"
    ]
    assert set(entries[0]) > {*cli("catalogue -n 2 --json").json["catalogue"][0], "sc_bound"}
    generators = ",".join(map(str, entries[0]["generators"]))
    (point,) = cli(f"predict -N 128 --generators {generators} --esn0 1 --json").json["points"]
    assert entries[0]["sc_bound"] == pytest.approx(point["union_bound"])
    assert len((tmp_path / "a.csv").read_text().splitlines()) == len(entries) + 1
    assert cli("catalogue --profile 5 --best -K 10").refused("the nearest are 6 and 16")
    assert cli("catalogue -n 5 --best").refused("-K 16")
    assert cli("catalogue -n 5 --best -K 3 --design-snr 50").refused("lower --design-snr")


def test_a_code_search_starts_from_the_front(monkeypatch):
    fronts, starts = [], []
    monkeypatch.setattr(
        goal, "best_codes", lambda *a: fronts.append(pl.best_codes(*a)) or fronts[-1]
    )
    monkeypatch.setattr(goal, "local_search", lambda _, given: starts.extend(given) or starts[0])
    pl.Search(
        "code", [[1] * 7], (60, 61), decoder=pl.DecoderSettings("sc"), bler=0.1, tolerance=0.3
    ).run()
    assert len(fronts) == 2
    assert {code for front in fronts for code in front.codes} <= set(starts)
