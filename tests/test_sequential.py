"""Sequences that bring their CRCs and their decoder, and the shipped ones among them."""

import json
import runpy
import sqlite3
import zlib
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import polarlab as pl
from polarlab.codes.sequence import revised
from polarlab.data import read_table
from polarlab.design.crc_choice import polynomials, with_best_polynomial
from polarlab.identity import digest
from polarlab.simulation.experiment import Experiment

LENGTHS = (64, 128, 256, 512, 1024)
FRESH_SEED = 5  # the searches used 0, and data/sequential.csv 2027
BARE = pl.beta_sequence([1, 1, 3], 1.1)
CRCS = st.lists(st.sampled_from([None, "x^2+x+1", "x^4+x+1", 6]), min_size=16, max_size=16)


def with_crcs(crcs):
    crcs = dict(zip(BARE.dimensions, crcs, strict=True))
    return revised(BARE, crcs=crcs, decoder="seq-sc-16:2", stopping={16: 0.7, 22: 3})


def test_each_code_brings_its_stopping_rule_unless_a_decoder_is_named(cli):
    pl.save(with_crcs([None] * 16), "own.json")
    for flags, wanted in (
        ("", ["0.7", "2", "3"]),
        ("--decoder seq-sc-16", [""] * 3),
        ("--crc 6", ["2"] * 3),
    ):
        line = f"sweep --file own.json -K 16,19,22 --esn0 0 --errors 5 --json {flags}"
        assert [row["decoder"].partition(":")[2] for row in cli(line).json["results"]] == wanted


@given(CRCS)
def test_each_k_takes_the_first_code_that_holds_it(crcs):
    sequence = with_crcs(crcs)
    steps = [
        (size - (crc.degree if crc else 0), size, crc)
        for size, crc in ((size, sequence.crcs.get(size)) for size in BARE.dimensions)
    ]
    for wanted in range(1, 33):
        if fitting := [step for step in steps if step[0] >= wanted]:
            code = sequence.code(sequence.round_up(wanted))
            assert (code.dimension, len(code.information_set), code.crc) == fitting[0]
            assert code.dimension in sequence.reachable()
        else:
            with pytest.raises(pl.InputError, match="positions, but N = 32"):
                sequence.round_up(wanted)
    assert sequence.reachable(None) == BARE.dimensions


@pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")
@settings(max_examples=10)
@given(CRCS, st.sampled_from([None, 24, 27]), st.sampled_from(["json", "csv"]))
def test_files_keep_the_crcs_and_the_decoder(tmp_path_factory, crcs, sent, suffix):
    sequence = with_crcs(crcs).shortened(sent) if sent else with_crcs(crcs)
    pl.save(sequence, path := tmp_path_factory.mktemp("files") / f"sequence.{suffix}")
    assert pl.load(path) == sequence and "polarlab-sequence-3" in path.read_text()


@given(CRCS, st.integers(17, 31), st.sampled_from(["bit-reversal", "block"]))
def test_a_shortened_step_keeps_its_crc(crcs, sent, pattern):
    whole = with_crcs(crcs)
    short = whole.shortened(sent, pattern)
    for step, size in zip(short.steps, short.dimensions, strict=True):
        own = next(
            k for each, k in zip(whole.steps, whole.dimensions, strict=True) if step[0] in each
        )
        assert short.crcs.get(size) == whole.crcs.get(own)
        assert short.stopping.get(size) == whole.stopping.get(own)


def test_a_file_that_loses_the_crcs_says_so(tmp_path):
    with pytest.warns(pl.PolarlabWarning, match="does not hold a sequence's CRCs"):
        pl.save(sequence := with_crcs([6] * 16), tmp_path / "sequence.mat")
    with pytest.warns(pl.PolarlabWarning, match="does not hold its decoder, seq-sc-16:2"):
        pl.save(sequence.code(10), tmp_path / "code.json", source=sequence)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"decoder": "magic"}, "decoder 'magic' is unknown"),
        ({"crcs": {"5": "x^2+x+1"}}, "no step has"),
        ({"crcs": {"32": "x^2+x"}}, "lacks the term 1"),
        ({"crcs": [1]}, "wrong kind"),
        ({"stopping": {"16": -1}}, "stopping rule's setting"),
        ({"decoder": "scl-8"}, "like seq-sc-M"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, reason):
    pl.save(with_crcs([None] * 16), path := tmp_path / "sequence.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(pl.InputError, match=reason):
        pl.load(path)


@pytest.mark.parametrize(("generators", "bits"), [([7], 3), ([14], 4), ([11, 24], 4), ([13], 5)])
def test_the_chosen_polynomial_leaves_the_fewest_lightest_words(generators, bits):
    bare = pl.PolarCode.from_generators(32, generators)

    def left(crc):
        code = bare.with_crc(crc)
        messages = np.arange(1 << code.dimension)[:, None] >> np.arange(code.dimension) & 1
        return int((code.encode(messages).sum(axis=1) == bare.minimum_distance).sum())

    counts = {crc: left(crc) for crc in map(pl.CRC, range(1 << bits | 1, 2 << bits, 2))}
    chosen = with_best_polynomial(bare.with_crc(polynomials(bits)[0])).crc
    assert 0.9 * counts[chosen] <= min(counts.values()) < 0.9 * max(counts.values())


def test_undetected_errors_are_those_that_pass_the_crc():
    code = BARE.code(14, "x^2+x+1")
    experiment = Experiment(pl.SCDecoder(code), pl.AWGN(-2), precision="float32")
    frames = np.arange(3000, dtype=np.uint64)
    sent, llrs = (
        pl.SCDecoder(code)._kernel("float32").transmit(experiment.key, experiment.noise, frames)
    )
    inputs = pl.SCDecoder(code.with_crc(None)).decode(llrs)
    passes = (code.append_crc(inputs[:, :14]) == inputs).all(axis=1)
    expected = int((passes & (inputs[:, :14] != sent).any(axis=1)).sum())
    with pl.Runner(1) as runner:
        point = runner.measure(experiment, None, len(frames))
    assert 0 < expected == point.undetected_errors < point.block_errors
    assert pl.simulate(pl.SCDecoder(BARE.code(16)), -2).undetected_errors is None


def test_a_store_from_before_undetected_errors_gives_them_too(tmp_path):
    experiment = Experiment(pl.SCDecoder(BARE.code(14, "x^2+x+1")), pl.AWGN(-2))

    def counted():
        with pl.Runner(1, store=tmp_path / "counts") as runner:
            return runner.measure(experiment, None, 3000).undetected_errors

    first = counted()
    assert counted() == first > 0
    with closing(sqlite3.connect(tmp_path / "counts")) as database, database:
        key = json.dumps(experiment.description, separators=(",", ":"))
        segments = database.execute("SELECT start, stop, errors FROM segments").fetchall()
        for start, stop, errors in segments:
            checksum = zlib.crc32(f"{key} {start} {stop}".encode() + errors)  # as in version 2
            database.execute("UPDATE segments SET checksum = ? WHERE start = ?", (checksum, start))
        database.execute("ALTER TABLE segments DROP COLUMN undetected")
        database.execute("PRAGMA user_version = 2")
    assert counted() == first


def measured(length, curve):
    rows = read_table("sequential.csv")
    wanted = (str(length), curve, 1e-3)
    return [row for row in rows if (row["length"], row["curve"], float(row["bler"])) == wanted]


def in_range(length):
    rows = measured(length, "sequential")
    return [row for row in rows if length // 8 <= int(row["dimension"]) <= 7 * length // 8]


def row_of_5g(length, dimension):
    (row,) = (row for row in measured(length, "5g") if int(row["dimension"]) == dimension)
    return row


def decoder_of(row):
    """Build what a row of the table measured, from the designs as they are shipped today."""
    length, dimension = int(row["length"]), int(row["dimension"])
    if row["curve"] == "5g":
        return pl.SCLDecoder(pl.nr_sequence(length).code(dimension), 8)
    sequence = pl.design_sequence("sequential", length=length)
    return pl.DecoderSettings().build(sequence.code(dimension), sequence)


@pytest.mark.parametrize("length", LENGTHS)
def test_codes_of_low_middle_and_high_rate_have_the_thresholds_of_the_table(length):
    rows = in_range(length)
    ours = [rows[0], rows[len(rows) // 2], rows[-1]]
    theirs = [row_of_5g(length, int(row["dimension"])) for row in ours]
    for row in ours + theirs:
        point = pl.simulate(decoder_of(row), float(row["esn0_db"]), seed=FRESH_SEED, errors=200)
        # 200 errors give a deviation of 7%, and the table's ±0.03 dB up to 10% more.
        assert 0.7e-3 < point.bler < 1.4e-3, row


@pytest.mark.parametrize("length", LENGTHS)
def test_the_costliest_code_takes_the_passes_of_the_table_and_keeps_the_limit(length):
    row = max(in_range(length), key=lambda row: float(row["mean_passes"]))
    work = pl.simulate(
        decoder_of(row), float(row["esn0_db"]), seed=FRESH_SEED, errors=None, max_frames=60_000
    ).work
    passes = np.repeat(np.arange(1, len(work.counts) + 1), work.counts)
    # The table's mean, of 10,000 frames, has noise too.
    deviation = passes.std() * np.sqrt(1 / len(passes) + 1 / 10_000)
    assert passes.mean() == pytest.approx(float(row["mean_passes"]), abs=3 * deviation)
    assert passes.mean() <= (4 if length <= 256 else 8)


@pytest.mark.parametrize("length", LENGTHS)
def test_the_worst_code_has_the_gap_of_the_table_and_is_not_far_behind_5g(length):
    def stored_gap(row):
        return float(row["esn0_db"]) - float(row_of_5g(length, int(row["dimension"]))["esn0_db"])

    row = max(in_range(length), key=stored_gap)
    ours = pl.threshold(decoder_of(row), seed=FRESH_SEED)
    theirs = pl.threshold(decoder_of(row_of_5g(length, int(row["dimension"]))), seed=FRESH_SEED)
    gap = ours.esn0_db - theirs.esn0_db
    assert gap == pytest.approx(stored_gap(row), abs=0.1)  # each threshold is within ±0.05 dB
    assert gap <= 0.3


@pytest.mark.parametrize("length", LENGTHS)
def test_the_manual_has_the_figures_of_the_shipped_codes(length):
    low, high = length // 8, 7 * length // 8
    sequence = pl.design_sequence("sequential", length=length)
    ours, theirs = measured(length, "sequential"), measured(length, "5g")
    gap = pl.mean_gain(theirs, ours, low, high)
    figures = f"| {gap.mean:+.3f} ({gap.low:+.3f} to {gap.high:+.3f}) |".replace("-", "−")
    page = (Path(__file__).parents[1] / "docs/results.md").read_text()
    assert any(line.startswith(f"| {length} |") and figures in line for line in page.split("\n"))
    theirs = [row for row in theirs if int(row["dimension"]) in sequence.reachable()]
    inside = [
        pair for pair in zip(ours, theirs, strict=True) if low <= int(pair[0]["dimension"]) <= high
    ]
    assert [int(own["dimension"]) for own, _ in inside] == [
        k for k in sequence.reachable() if low <= k <= min(high, length - 11)
    ]
    for own, other in inside:
        assert own["dimension"] == other["dimension"]
        assert own["crc"] == str(sequence.default_crc(int(own["dimension"])) or "none")
    assert max(b - a for a, b in pairwise((0, *sequence.reachable()))) <= 10


@pytest.mark.parametrize("length", LENGTHS)
def test_a_shipped_code_has_its_measured_threshold(cli, length):
    row = (rows := measured(length, "sequential"))[len(rows) // 2]
    line = f"-N {length} -K {row['dimension']} --construction sequential"
    found = cli(f"simulate {line} --esn0 {row['esn0_db']} --seed 5 --errors 60 --json").json
    assert (found["decoder"], found["ensemble"]) == (row["decoder"], "given")
    assert 0.5e-3 < found["points"][0]["bler"] < 1.8e-3


def attempts_of_growing_lists(code, llrs):
    """For each frame, how many of SC and lists of 2, 4 and 8 run until a word passes the CRC."""
    by_sc, _, _ = reference.sc(llrs, code.information_mask)
    attempts = np.ones(len(llrs), int)
    for frame, inputs in enumerate(by_sc):
        words = [inputs]
        for size in (2, 4, 8):
            if any(reference.passes_crc(code, word) for word in words):
                break
            attempts[frame] += 1
            paths, _, _ = reference.list_paths(llrs[frame], code, size)
            words = [word for _, word in paths]
    return attempts


@pytest.mark.parametrize(
    ("length", "dimension", "frames"), [(64, 13, 4000), (128, 59, 2000), (256, 122, 1000)]
)
def test_the_work_of_5g_is_that_of_sc_and_of_each_list_that_is_needed(length, dimension, frames):
    row, code = row_of_5g(length, dimension), pl.nr_sequence(length).code(dimension)
    _, llrs = reference.noisy_frames(code, frames, float(row["esn0_db"]))
    of_lists = [reference.list_paths(llrs[0], code, size)[2] for size in (2, 4, 8)]
    after_attempts = np.cumsum([length * code.bits, *of_lists])
    operations = after_attempts[attempts_of_growing_lists(code, llrs) - 1]
    deviation = operations.std() / np.sqrt(frames)
    assert float(row["ascl_mean_operations"]) == pytest.approx(operations.mean(), abs=3 * deviation)
    assert int(row["ascl_worst_operations"]) == after_attempts[-1]
    assert int(row["mean_operations"]) == of_lists[-1]


@pytest.mark.parametrize(("dimension", "least", "most"), [(13, 1.3, 1.9), (34, 0.98, 1.03)])
def test_the_adaptive_list_adds_errors_only_under_the_short_crc(dimension, least, most):
    row, code = row_of_5g(64, dimension), pl.nr_sequence(64).code(dimension)
    messages, llrs = reference.noisy_frames(code, 200_000, float(row["esn0_db"]))
    adaptive, full = (
        (decoder.decode(llrs) != messages).any(axis=1).sum()
        for decoder in (pl.AdaptiveSCLDecoder(code, 8), pl.SCLDecoder(code, 8))
    )
    assert least < adaptive / full < most
    assert least < int(row["ascl_errors"]) / int(row["list_errors"]) < most


@pytest.mark.parametrize("name", ["sequential.csv", "deep.csv"])
def test_the_stored_operations_of_5g_follow_the_rule_of_today(name):
    rows = [row for row in read_table(name) if row["curve"].startswith("5g")]
    assert rows
    for row in rows:
        code = pl.nr_sequence(int(row["length"])).code(int(row["dimension"]))
        operations = pl.SCLDecoder(code, 8).work().worst_operations
        assert float(row["mean_operations"]) == float(row["worst_operations"]) == operations, row


def test_the_check_gives_a_row_of_the_table_again():
    check = runpy.run_path(str(Path(__file__).parents[1] / "checks/compare_sequential.py"))
    row = row_of_5g(64, 13)
    found = check["measure_adaptive"](pl.nr_sequence(64).code(13), float(row["esn0_db"]))
    assert found == {column: float(row[column]) for column in found}


@pytest.mark.parametrize(
    ("crc", "decoder", "is_noted"), [(6, "scl-4", True), (6, "sc", False), (None, "scl-4", False)]
)
def test_the_plot_of_costs_says_that_a_list_with_a_crc_runs_on_every_frame(crc, decoder, is_noted):
    series = pl.Series("code", pl.nr_sequence(64).code(16).with_crc(crc), decoder)
    results = pl.Campaign([series], bler=0.1, tolerance=0.3).run()
    axes = pl.plot_costs(results, ax=Figure().add_subplot())
    assert any("every frame" in text.get_text() for text in axes.texts) == is_noted


@pytest.mark.parametrize("length", [64, 1024])
def test_the_first_members_are_completed_by_distinct_automorphisms(cli, length):
    sequence = pl.design_sequence("sequential", length=length)
    code = sequence.code(sequence.round_up(length // 2))
    first, decoder = (
        sequence.ensembles[len(code.information_set)],
        pl.DecoderSettings().build(code, sequence),
    )
    members = [pl.AffineMap.from_permutation(row) for row in decoder.permutations]
    assert tuple(members[: len(first)]) == first and len(first) < len(members) <= 256
    assert len(set(map(code.absorbed_group.coset, members))) == len(members)
    assert all(member in code.with_crc(None).automorphism_group for member in members)
    line = f"ensemble -N {length} -K {code.dimension} --construction sequential --json"
    assert cli(line).json["permutations"] == decoder.permutations.tolist()
    # The shipped figures rest on this draw.
    known = {64: "4ff0018a4d8210c6278bc27851e687a9", 1024: "99ba1c857eb5421f23cd2497e163035c"}
    assert digest(decoder.permutations.astype("<u2").tobytes()) == known[length]
