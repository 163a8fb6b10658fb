"""The family of decoders as users meet it: names, work, draws, published rates and costs."""

import csv
import sqlite3
from contextlib import closing
from random import Random

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from strategies import arbitrary_codes, decreasing_codes

import polarlab as pl
from polarlab.codes.ensemble import bp_class, distinct_members
from polarlab.decoding.table import parse_decoder

CODE = pl.PolarCode.from_generators(128, [27])
SMALL = pl.PolarCode.from_generators(64, [14])


def build(name, code=CODE):
    return pl.DecoderSettings(name).build(code)


@pytest.mark.parametrize(
    "name", ["seq-sc-8", "seq-sc-8:0.25", "seq-sc-8:off", "scal-4", "bp-7:off", "ae-3-bp-7"]
)
def test_a_name_comes_back(name):
    assert build(name.upper()).name == name == str(parse_decoder(name))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("seq-sc-8:x", "a number such as"),
        ("seq-sc-8:-1", "allowance.* outside"),
        ("bp-8:2", "only off"),
        ("scl-8:off", "never stops early"),
        ("ae-2-scal-4", "unknown"),
        ("bp-0", "iterations.* outside"),
        ("scal-65", "list size.* outside"),
        ("ae-64-bp-501", "32,000 iterations"),
    ],
)
def test_bad_names(name, reason):
    with pytest.raises(pl.InputError, match=reason):
        build(name)


@pytest.mark.parametrize(
    ("name", "rate"), [("scl-8", 3.5e-3), ("scal-8", 2.1e-3), ("ae-4-scl-8", 1.6e-3)]
)
def test_rates_of_an_independent_decoder(name, rate):
    point = pl.simulate(build(name), -0.5, errors=250)
    assert point.bler == pytest.approx(rate, rel=0.2)
    assert point.ml_bound == pytest.approx(1.5e-3, rel=0.2)
    assert point.near_ml == (name == "ae-4-scl-8")


def test_sequential_decoding_loses_little_and_more_with_the_setting():
    full, usual, hasty = (
        pl.simulate(build(name), -0.5, errors=None, max_frames=150_000)
        for name in ("ae-sc-32", "seq-sc-32", "seq-sc-32:4")
    )
    assert 0.98 * full.block_errors < usual.block_errors < 1.15 * full.block_errors
    assert (
        hasty.block_errors > 1.5 * full.block_errors and hasty.mean_passes < usual.mean_passes < 3
    )
    assert sum(usual.work.counts) == 65_536 and len(usual.work.counts) == 32


@pytest.mark.parametrize("name", ["seq-sc-16", "ae-2-bp-5"])
def test_work_is_the_same_on_any_workers_and_from_the_store(tmp_path, name):
    def measure(**options):
        return pl.simulate(build(name, SMALL), -1, **options).work

    expected, store = measure(errors=60, workers=1), tmp_path / "store"
    assert sum(measure(errors=25, store=store).counts) < sum(expected.counts)
    assert measure(errors=60, store=store, workers=2) == expected == measure(errors=60, store=store)
    with closing(sqlite3.connect(store)) as database, database:
        database.execute("UPDATE segments SET steps = x'00'")
    with pytest.raises(pl.InputError, match="damaged"):
        measure(errors=60, store=store)


def test_work_is_counted_behind_a_users_channel_and_adds_up():
    class Mine(pl.AWGN):
        def transmit(self, codewords, rng):
            return super().transmit(codewords, rng)

    decoder, options = build("seq-sc-16", SMALL), {"errors": None, "max_frames": 4000}
    own, *fused = (
        pl.simulate(decoder, channel=channel, seed=seed, **options)
        for seed, channel in enumerate([Mine(-1), pl.AWGN(-1), pl.AWGN(-1)])
    )
    assert own.mean_passes == pytest.approx(sum(fused).mean_passes, rel=0.1)
    assert sum(sum(fused).work.counts) == 8000
    assert pl.simulate(pl.CustomDecoder(SMALL, decoder.decode), -1, errors=1).work is None


@given(arbitrary_codes(max_bits=5), st.integers(2, 9))
def test_a_lists_operations_are_those_that_a_plain_one_makes(code, size):
    llrs = reference.noisy_frames(code, 1, 0)[1][0]
    assert (
        pl.SCLDecoder(code, size).work().mean_operations
        == reference.list_paths(llrs, code, size)[2]
    )


def test_the_other_counts():
    permuted, llrs = build("scal-8"), reference.noisy_frames(CODE, 1, 0)[1][0]
    made = reference.list_paths(llrs, CODE, 8, members=permuted.permutations)[2]
    assert permuted.work().worst_operations == made
    assert build("ae-sc-8").work().mean_operations == 8 * 128 * (7 + 1)
    assert build("ae-2-scl-4").work().mean_operations == 2 * build("scl-4").work().mean_operations
    point = pl.simulate(build("bp-3:off"), 0, errors=3)
    assert point.mean_operations == point.worst_operations == 3 * 4 * 128 * 7


@settings(max_examples=25)
@given(decreasing_codes(min_bits=2, max_bits=4))
def test_bp_classes_are_what_its_messages_tell_apart(code):
    group, random = pl.BLTA(code.block_profile), Random(0)
    members = [pl.AffineMap.identity(code.bits), *(group.sample(random) for _ in range(80))]
    orders = np.array([member.permutation() for member in members])
    llrs = np.random.default_rng(0).normal(size=code.length)
    *_, (_, soft) = reference.bp(llrs[orders], code.information_mask, 3, "exact")
    soft = np.take_along_axis(soft, np.argsort(orders), axis=1)
    names = [bp_class(code, member) for member in members]
    alike = np.abs(soft[:, None] - soft).max(axis=2) < 1e-8
    assert alike.tolist() == [[first == second for second in names] for first in names]
    classes = distinct_members(code, for_bp=True)
    if code.length <= 8:
        assert len({bp_class(code, group.sample(random)) for _ in range(15 * classes)}) == classes


def test_bp_gains_from_members_that_sc_absorbs():
    code = pl.PolarCode.from_generators(128, [23, 44, 50, 70, 73])
    assert code.sc_classes == 1
    single, several = (pl.simulate(build(name, code), 0.5) for name in ("bp-20", "ae-8-bp-20"))
    assert several.subject.endswith("ae-8-bp-20") and several.bler_high < single.bler_low


def test_a_draw_for_bp_ends_with_its_classes():
    with pytest.warns(pl.PolarlabWarning, match="only 56 BP classes"):
        assert build("ae-99-bp-2", pl.PolarCode(8, [3, 5, 6, 7])).ensemble_size == 56


def test_simulate_tells_the_passes_and_the_ml_curve(cli, tmp_path):
    line = "simulate -N 64 -K 19 --decoder seq-sc-16:0 --esn0 -3"
    (point,) = cli(f"{line} -o out.csv --json").json["points"]
    counts = point["frames_by_passes"]
    assert sum(counts) == point["frames"] and point["near_ml"]
    mean = np.average(np.arange(1, len(counts) + 1), weights=counts)
    assert point["mean_passes"] == pytest.approx(mean, abs=1e-4)
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert row["frames_by_passes"].split() == list(map(str, counts))
    text = cli(line).out
    assert f" {mean:.2f} " in text and f"{point['ml_low']:.2e}..{point['bler_high']:.2e}" in text
    assert "ML curve" in text and "ML curve" not in cli(line.replace("seq-sc-16:0", "bp-2")).out


def test_a_sweep_of_costs(cli, tmp_path):
    line = "sweep -N 64 -K 35 --cost --bler 0.1 --tolerance 0.3 --draw uniform"
    rows = cli(f"{line} -o cost.tex -o cost.svg -o cost.dat --json").json["results"]
    assert {"sc", "seq-sc-8", "scal-8"} < {row["decoder"] for row in rows}
    assert len({(row["decoder"], row["crc"]) for row in rows}) == len(rows)
    assert all(row["mean_operations"] <= row["worst_operations"] for row in rows)
    assert "{5G, CA-SCL-L}" in (tmp_path / "cost.tex").read_text()
    assert cli("sweep -N 64 --cost").refused("give one -K")
    rows = cli(f"{line} --construction nr --decoder scl-2 --json").json["results"]
    lists = [f"{kind}-{size}" for kind in ("scl", "ascl") for size in (2, 4, 8, 16, 32)]
    lists.append("ascl-128")
    assert [row["decoder"] for row in rows] == lists
    assert "5G has no (64, 60)" in cli(f"{line.replace('35', '60')} --decoder sc").err
    assert cli("sweep -N 64 -K 35 --cost --esn0 0").refused("no grid")


def test_the_plot_of_costs_has_the_means_and_the_worst_cases():
    names = ("ae-sc-2", "ae-sc-4", "seq-sc-4")
    results = pl.Campaign([pl.Series(n, SMALL, n) for n in names], bler=0.1, tolerance=0.3).run()
    ensembles, sequential, reach, _ = pl.plot_costs(results, ax=Figure().add_subplot()).lines
    assert list(ensembles.get_xdata()) == pytest.approx([2 * 7 / 6, 4 * 7 / 6])
    work = results[2].threshold.work
    assert list(reach.get_xdata())[:2] == [work.mean_operations / 384, work.worst_operations / 384]
    assert sequential.get_ydata()[0] == results[2].threshold.esn0_db
    other = pl.Series("uniform", SMALL, pl.DecoderSettings("ae-sc-4", draw="uniform"))
    more = [*results, *results, *pl.Campaign([other], bler=0.1, tolerance=0.3).run()]
    lines = pl.plot_costs(more, ax=Figure().add_subplot()).lines
    assert [len(line.get_xdata()) for line in lines if line.get_gid() == "CURVE"] == [2, 1, 1]


@pytest.mark.parametrize(
    ("name", "bler"), [("seq-sc-32", 0.1), ("seq-sc-32", 0.01), ("bp-20", 0.01)]
)
def test_a_thresholds_work_is_that_at_the_threshold(name, bler):
    found = pl.threshold(decoder := build(name), bler)
    there = pl.simulate(decoder, found.esn0_db, errors=None, max_frames=30_000, seed=1)
    assert found.work.mean_steps == pytest.approx(there.work.mean_steps, rel=0.05)


def test_sequential_decoding_holds_up_on_the_bsc():
    code, options = pl.preset(1024).sequence().code(480), {"errors": None, "max_frames": 15_000}
    full, usual = (
        pl.simulate(build(name, code), channel=pl.BSC(0.065), **options).block_errors
        for name in ("ae-sc-8", "seq-sc-8")
    )
    assert 30 < full <= usual < 1.25 * full


def test_a_hopeless_point_makes_no_ml_curve(cli):
    assert "ML curve" not in cli("simulate -N 128 -K 60 --decoder sc --esn0 -8,-2,0").out


def test_a_subclass_may_have_a_work_of_its_own():
    class Mine(pl.SCDecoder):
        def decode(self, llrs):
            return self.work(llrs)

    decoder = Mine(SMALL)
    decoder.work = pl.SCDecoder(SMALL).decode
    assert pl.simulate(decoder, 0, errors=3).mean_operations is None


@pytest.mark.parametrize("name", ["seq-sc-4", "scal-4", "ae-3-bp-4"])
@pytest.mark.slow
def test_a_searched_ensemble_is_the_one_that_runs(cli, name):
    options = f"--decoder {name} --bler 0.1 --tolerance 0.3"
    found = cli(f"search ensemble -N 64 -K 35 {options} --errors 16 -o e.json --json").json
    assert len(found["ensemble"]["permutations"]) == parse_decoder(name).permutations
    assert found["results"][0]["ensemble"] == "given"
    measured = cli(f"threshold --file e.json --ensemble e.json {options} --json").json
    assert (measured["decoder"], measured["ensemble"]) == (name, "given")
