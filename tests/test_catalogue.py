from collections import Counter
from itertools import islice

import networkx as nx
import pandas as pd
import pytest
import reference

import polarlab as pl
from polarlab.order.profile import all_profiles

SMALL = [profile for bits in range(1, 7) for profile in all_profiles(bits)][::2]


def symmetric_sets(profile):
    orbits = [set(reference.orbit(index, profile)) for index in range(profile.length)]
    sets = map(frozenset, reference.up_sets(profile.bits))
    return {found for found in sets if all(orbits[index] <= found for index in found)}


def test_published_counts():
    """OEIS A132183."""
    counts = [3, 5, 10, 27, 119, 1173, 44315, 16175190, 284432730176]
    assert [pl.count_codes([1] * bits) for bits in range(1, 10)] == counts


def test_census(cli):
    assert pl.count_codes([1, 1, 1, 1, 1, 1, 4]) == 624_618
    result = cli("catalogue --profile 1,1,1,4 --count --json").json
    assert (result["codes"], result["sequences"], result["largest_step"]) == (81, 5_688_306, 6)
    assert result["step_sizes"] == {"1": 16, "4": 16, "6": 8}
    assert cli("catalogue -n 8 --count --json").json["sequences"] is None
    assert "20, with the empty" in cli("catalogue --profile 1,1,3 --count").out


@pytest.mark.parametrize("profile", SMALL, ids=str)
def test_listing_and_counting_against_brute_force(profile):
    expected = symmetric_sets(profile)
    listed = [frozenset(code.information_set) for code in pl.catalogue(profile)]
    assert len(listed) == len(expected) and set(listed) == expected
    assert list(map(len, listed)) == sorted(map(len, listed))
    assert pl.census(profile).by_dimension == Counter([0, *map(len, expected)])


@pytest.mark.parametrize("profile", [[1, 1, 3], [1, 1, 1, 1], [2, 2], [2, 3], [3, 3], [4]], ids=str)
def test_sequences_are_the_linear_extensions(profile):
    extensions = nx.all_topological_sorts(pl.symmetric_order(profile))
    assert pl.census(profile).sequences == sum(1 for _ in extensions)


def test_filters():
    everything = list(pl.catalogue([1, 1, 1, 3]))
    for filters, test in [
        ({"dimension": 35}, lambda code: code.dimension == 35),
        ({"dimension": (10, 30)}, lambda code: 10 <= code.dimension <= 30),
        ({"min_distance": 5}, lambda code: code.minimum_distance >= 5),
        ({"actual_profile": [3, 3]}, lambda code: code.block_profile == (3, 3)),
    ]:
        assert set(pl.catalogue([1, 1, 1, 3], **filters)) == set(filter(test, everything)) != set()


def test_listing_is_lazy():
    codes = islice(pl.catalogue([1] * 11, dimension=1000), 3)
    assert [code.dimension for code in codes] == [1000] * 3


def test_neighbours_are_the_covers_of_the_subcode_lattice():
    profile = pl.BlockProfile([1, 1, 1, 3])
    sets = symmetric_sets(profile)
    covers = nx.transitive_reduction(nx.DiGraph((a, b) for a in sets for b in sets if a < b))
    for found in sets:
        code = pl.PolarCode(64, found)
        for neighbours, expected in (
            (pl.larger_codes, covers.succ),
            (pl.smaller_codes, covers.pred),
        ):
            assert {frozenset(c.information_set) for c in neighbours(code, profile)} == set(
                expected[found]
            )


def test_export(cli):
    assert cli("catalogue --profile 1,1,1,4 -K 56:64 --min-distance 16 -o c.csv").status == 0
    table = pd.read_csv("c.csv")
    assert table["generators"].tolist() == ["{27}", "{15}"]
    assert table["minimum_weight_count"].tolist() == [33048, 94488]
    around = cli("catalogue --profile 1,1,1,4 --around 27 --json").json["catalogue"]
    assert [code["dimension"] for code in around] == [54, 64, 64]


def test_a_cut_list_says_so(cli):
    assert "only the first 100" in cli("catalogue -n 9").err
    assert not cli("catalogue -n 5 --limit 3 --json").json["complete"]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("-n 11 --count", "too wide to count"),
        ("-n 16 --count", "limit of 4,096"),
        ("-n 8 --json", "limit of 100,000"),
        ("-n 5 -K 9:3", "rising range"),
        ("-n 5 -K 33", "outside 1..32"),
        ("--profile 1,1,3 --actual-profile 3,2", "splits a block"),
        ("--profile 1,1,3 --around 26", "does not follow"),
        ("-n 5 --count -K 3", "drop the filters"),
    ],
)
def test_refusals(cli, line, reason):
    assert cli(f"catalogue {line}").refused(reason)
