from itertools import product

import networkx as nx
import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from strategies import arbitrary_codes, profiles

import polarlab as pl
from polarlab.order import layout, relations
from polarlab.order.profile import all_profiles


def test_table_1():
    assert pl.orbits([2, 2]) == [
        (0,), (1, 2), (3,), (4, 8), (5, 6, 9, 10), (7, 11), (12,), (13, 14), (15,),
    ]  # fmt: skip


def test_figure_1():
    order = pl.symmetric_order([1, 1, 3])
    chains = [
        "00000 10000 01000 00-1- 10-1- 01-1- 00-2- 10-2- 01-2- 00111 10111 01111 11111",
        "01000 11000 10-1-",
        "01-1- 11-1- 10-2-",
        "01-2- 11-2- 10111",
    ]
    drawn = nx.DiGraph()
    for chain in chains:
        nx.add_path(drawn, chain.split())
    labelled = nx.relabel_nodes(order, dict(order.nodes(data="label")))
    assert (len(order), order.number_of_edges()) == (16, 18)
    assert set(labelled.edges) == set(drawn.edges)
    assert labelled.nodes["10-1-"]["indices"] == (5, 9, 17)


@pytest.mark.parametrize("profile", [p for n in range(1, 7) for p in all_profiles(n)], ids=str)
def test_order_follows_its_definition(profile):
    node = {index: reference.orbit(index, profile)[0] for index in range(profile.length)}
    pairs = {(node[i], node[j]) for i, j in reference.order_closure(profile.bits).edges}
    defined = nx.DiGraph((i, j) for i, j in pairs if i != j)
    order = pl.symmetric_order(profile)
    assert set(order.edges) == set(nx.transitive_reduction(defined).edges)
    assert all(order.nodes[j]["rank"] == order.nodes[i]["rank"] + 1 for i, j in order.edges)
    for i, j in product(order, repeat=2):
        assert pl.precedes(i, j, profile) == (i == j or (i, j) in pairs)
    for index in range(profile.length):
        assert list(pl.orbit(index, profile)) == reference.orbit(index, profile)
        assert pl.orbit(index, profile) == order.nodes[node[index]]["indices"]
        assert pl.orbit_size(index, profile) == len(reference.orbit(index, profile))


def test_six_and_nine_are_incomparable():
    assert not pl.comparable(6, 9, [1, 1, 1, 1])
    assert pl.comparable(9, 5, [1, 1, 1, 1])


def test_largest_order():
    order = pl.partial_order(16)
    assert (len(order), order.number_of_edges()) == (2**16, 2**15 + 15 * 2**14)


@given(profiles(), st.data())
def test_closures_match_reachability(profile, data):
    seeds = data.draw(st.sets(st.integers(0, profile.length - 1), max_size=3))
    order = pl.symmetric_order(profile)
    mask = relations.index_mask(profile.length, seeds)
    for close, reach in [
        (relations.upward_closure, nx.descendants),
        (relations.downward_closure, nx.ancestors),
    ]:
        starts = {pl.orbit(seed, profile)[0] for seed in seeds}
        nodes = starts.union(*(reach(order, start) for start in starts))
        expected = {index for node in nodes for index in order.nodes[node]["indices"]}
        assert set(np.flatnonzero(close(mask, profile))) == expected


@given(arbitrary_codes(max_bits=4))
def test_stabilizer_profile_is_the_coarsest_that_keeps_the_set(code):
    members = set(code.information_set)
    for profile in all_profiles(code.bits):
        kept = all(set(reference.orbit(index, profile)) <= members for index in members)
        assert kept == profile.refines(code.block_profile)


@pytest.mark.parametrize("profile", [[1, 1, 3], [1, 1, 1, 4], [16]])
def test_planar_diagrams_are_drawn_without_crossings(profile):
    order = pl.symmetric_order(profile)
    assert layout.crossings(order, layout.layers(order)) == 0


def test_layout_beats_index_order():
    order = pl.partial_order(10)
    layers = layout.layers(order)
    assert sorted(node for layer in layers for node in layer) == list(order)
    assert layout.crossings(order, layers) < layout.crossings(order, list(map(sorted, layers)))


def test_crossings_are_counted():
    assert layout.crossings(nx.DiGraph([(0, 3), (1, 2)]), [[0, 1], [2, 3]]) == 1


@pytest.mark.parametrize("text", ["1,1,3", "[1, 1, 3]", "1 1 3", " (1,1,3) ", "1;1;3"])
def test_profile_spellings(text):
    assert pl.BlockProfile(text) == (1, 1, 3)


@pytest.mark.parametrize("value", ["", "1,,3", "a", "1.5", "0,3", [-1, 2], [9, 8], [1.0], 5, None])
def test_bad_profiles(value):
    with pytest.raises(pl.InputError, match="profile|block size"):
        pl.BlockProfile(value)
