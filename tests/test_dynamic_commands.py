"""Precoders, dynamic frozen bits and the adaptive list, in the commands and in plans."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import polarlab as pl
from polarlab.plots.costs import cost_chart

RM_32 = pl.PolarCode.from_generators(32, [7])
RM = "-N 32 -K 16 --construction rm"
CODES = {
    "--precoder 133": RM_32.with_precoder("133"),
    "--dynamic 20=11,24=13+14": RM_32.with_dynamic({20: [11], 24: [13, 14]}),
}
ROUGHLY = "--bler 0.1 --tolerance 0.3"
NR_CODE = pl.nr_sequence(64).code(30)
NR = "-N 64 -K 30 --construction nr"

each_code = pytest.mark.parametrize(("option", "code"), CODES.items(), ids=["PAC", "merged rows"])


def as_json(code):
    return {str(index): list(terms) for index, terms in code.dynamic.items()}


def csv_rows(name):
    with Path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@each_code
@pytest.mark.parametrize(
    "command", ["code", "diagnose", "predict --esn0 0", "spectrum", f"threshold {ROUGHLY}"]
)
def test_every_command_names_the_constraints(cli, command, option, code):
    printed = cli(f"{command} {RM} {option} --json").json
    assert (printed["dynamic"], printed.get("precoder")) == (as_json(code), code.precoder)
    assert printed.get("profile") is None and printed.get("block_profile") is None


@each_code
def test_the_commands_count_the_errors_of_that_very_code(cli, option, code):
    expected = pl.simulate(pl.SCLDecoder(code, 8), 0)
    (point,) = cli(f"simulate {RM} {option} --esn0 0 --json").json["points"]
    (row,) = cli(f"sweep {RM} {option} --esn0 0 --json").json["results"]
    for counts in (point, row):
        assert (counts["frames"], counts["bit_errors"]) == (expected.frames, expected.bit_errors)


def test_code_shows_the_constraints_readably(cli):
    assert "u20 = u11\nu24 = u13 + u14\n" in cli(f"code {RM} --dynamic 20=11,24=13+14").out
    assert "133, with the taps 1 0 1 1 0 1 1" in cli(f"code {RM} --precoder 133").out
    plain = cli(f"code {RM} --json").json
    assert (plain["dynamic"], plain["precoder"]) == ({}, None)
    assert cli(f"code {RM} --precoder none --json").json == plain


def test_a_files_constraints_stay_unless_they_are_replaced_aloud(cli):
    assert cli(f"code {RM} --precoder 133 -o pac.json").status == 0
    assert cli("code --file pac.json --crc 6 --json").json["precoder"] == "133"
    replaced = cli("code --file pac.json --dynamic 20=11 --json")
    assert (replaced.json["dynamic"], replaced.json["precoder"]) == ({"20": [11]}, None)
    assert "--dynamic replaces the precoder 133 of pac.json" in replaced.err


def test_shortening_tells_of_the_constraints_that_it_empties(cli):
    pl.save(RM_32.with_dynamic({20: [15], 24: [11]}), "merged.json")
    shortened = cli("code --file merged.json -E 30 --json")
    assert shortened.json["dynamic"] == {"24": [11]}
    assert "sets 1 of the dynamic frozen bits to 0" in shortened.err


def test_constraints_without_effect_get_a_note(cli):
    assert "no effect on u20" in cli(f"code {RM} --dynamic 20=1,24=11").err
    assert "no effect on u20" in cli(f"sweep {RM} --dynamic 20=1 --esn0 -3").err
    assert "every frozen bit" in cli("code -N 8 --generators 4 --precoder 3").err
    assert "single tap" in cli(f"code {RM} --precoder 1").err
    assert cli(f"code {RM} --precoder none").err == ""


def test_a_curve_is_not_named_after_constraints_without_effect(cli):
    done = cli(f"sweep {RM} --dynamic 20=1 {ROUGHLY} --no-store")
    assert "dynamic" not in done.out
    assert done.err.count("no effect on u20") == 1


def test_the_constructor_warns_of_a_constraint_without_effect():
    with pytest.warns(pl.PolarlabWarning, match="no effect on u24"):
        assert RM_32.with_dynamic({24: [3]}) == RM_32


def test_a_note_is_printed_once(cli):
    assert cli(f"code {RM} --precoder 1011011").err.count("read as octal") == 1


def test_rounding_says_where_the_crc_went(cli):
    done = cli("code -N 128 -K 64 --construction rm --precoder 133 --crc 6")
    assert "rounded up to K = 93" in done.err and "positions has K = 58" in done.err


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("pac", "133"),
        ("parity_checks", [[24, 7]]),
        ("dfb", {"24": [7]}),
        ("poly", [1, 0, 1, 1]),
        ("c", [1, 0, 1, 1, 0, 1, 1]),
        ("g", [1, 0, 1, 1, 0, 1, 1]),
    ],
)
def test_a_key_that_may_hold_a_precoder_is_named_in_the_note(cli, key, value):
    Path("code.json").write_text(json.dumps({"info_set": RM_32.information_set, key: value}))
    assert "may be a precoder or constraints" in cli("code --file code.json -N 32").err


def test_a_transposed_or_redundant_matrix_is_read_with_a_note(cli):
    code = RM_32.with_dynamic({24: [7, 11]})
    rows = code.generator_matrix
    redundant = np.vstack([rows, rows[0] ^ rows[1]])
    for matrix, remark in ((rows.T, "is transposed"), (redundant, "17 rows have rank 16")):
        np.save("G.npy", matrix)
        done = cli("code --file G.npy --json")
        assert done.json["dynamic"] == as_json(code)
        assert remark in done.err


def test_a_sequence_in_binary_stays_one_in_a_file_named_as_a_matrix(cli):
    order = pl.nr_sequence(32).order
    Path("G.txt").write_text("\n".join(" ".join(f"{index:05b}") for index in order))
    assert cli("code --file G.txt -K 16 --json").json["information_set"] == sorted(order[:16])


def test_a_crcs_polynomial_and_a_count_of_checks_are_no_hints(cli):
    others = {"crc": {"poly": "0x21", "length": 6}, "num_parity_checks": 16}
    Path("code.json").write_text(json.dumps({"info_set": RM_32.information_set, **others}))
    done = cli("code --file code.json -N 32")
    assert done.status == 0 and "may be a precoder" not in done.err


def test_a_plan_says_how_to_read_its_file(cli):
    np.savetxt("rows.txt", RM_32.with_dynamic({24: [7, 11]}).generator_matrix, fmt="%d")
    series = '[[series]]\nfile = "rows.txt"\nlayout = "generator-matrix"\n'
    Path("plan.toml").write_text(f"esn0 = -3\n{series}")
    assert "(32, 16) + 1 dynamic frozen bit" in cli("sweep plan.toml --no-store").out


def test_a_precoder_applies_to_every_k_and_leaves_the_sequences_decoder_behind(cli):
    sequence = pl.design_sequence("sequential", length=64)
    design = "-N 64 --construction sequential --precoder 133 --esn0 -2"
    rows = cli(f"sweep {design} -K 29:30 --json").json["results"]
    assert [row["dimension"] for row in rows] == [29, 30]
    for row in rows:
        code = sequence.code(row["dimension"]).with_precoder("133")
        assert (row["dynamic"], row["crc"]) == (as_json(code), str(code.crc or "none"))
        assert (row["decoder"], row["ensemble"]) == ("scl-8", None)
    assert cli(f"simulate {design} -K 30 --json").json["decoder"] == "scl-8"
    assert (
        "seq-sc" not in cli("code -N 64 -K 30 --construction sequential --precoder 3 -o c.json").err
    )


@pytest.mark.parametrize("size", ["-N 64", "-E 60"])
def test_5gs_sequence_with_a_precoder_is_not_called_5g(cli, size):
    design = f"{size} -K 30 --construction nr --precoder 133"
    single = cli(f"code {design} --json")
    assert "not the standard's code" in single.json["design"]
    swept = cli(f"sweep {design} --with-5g --match-5g {ROUGHLY} --json")
    ours, theirs = swept.json["results"]
    assert ours["curve"] == "5G's sequence with precoder 133, scl-8" and "precoder" not in theirs
    assert all("neither the standard's code" in each.err for each in (single, swept))
    assert "nothing is matched" in swept.err


def plan(*keys):
    series = '[[series]]\nN = 32\nconstruction = "rm"\nK = 16\nlabel = "{}"\n{}\n'
    text = "".join(series.format(number, key) for number, key in enumerate(keys))
    Path("plan.toml").write_text(f"esn0 = -3\n{text}")


def test_a_plan_takes_both_keys_in_either_spelling(cli):
    precoders = ['precoder = "133"', "precoder = [1, 0, 1, 1, 0, 1, 1]"]
    sums = ['dynamic = "20=11,24=13+14"', "dynamic = {20 = [11], 24 = [13, 14]}"]
    plan(*precoders, *sums)
    rows = cli("sweep plan.toml --json").json["results"]
    pac, merged = map(as_json, CODES.values())
    assert [row["dynamic"] for row in rows] == [pac, pac, merged, merged]
    assert cli("sweep plan.toml --precoder 133").refused("the plan names the designs")


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("precoder = 133", "in quotes"),
        ("precoder = [133]", "must be 0 or 1"),
        ("precoder = []", "the first must be 1"),
        ("dynamic = {20 = 11}", "not indices and their terms"),
        ('dynamic = "21=11"', "u21 carries information"),
        ('precoder = "3"\ndynamic = "20=11"', "give only one"),
    ],
)
def test_a_plan_with_bad_constraints_is_refused(cli, keys, reason):
    plan(keys)
    assert cli("sweep plan.toml").refused(reason)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"code {RM} --precoder 133 --dynamic 20=11", "give only one"),
        (f"code {RM} --precoder 139", "neither octal"),
        (f"code {RM} --dynamic 20", "is not a dynamic frozen bit"),
        (f"code {RM} --dynamic 20=21", "only the earlier bits"),
        (f"ensemble {RM} --precoder 133", "not applicable with dynamic frozen bits"),
        (f"search ensemble {RM} --dynamic 20=11", "not applicable with dynamic frozen bits"),
        ("search code -N 64 -K 32 --precoder 133", "whose frozen bits are 0"),
        ("search code -N 64 -K 32 --crc 6 --decoder ascl-4", "search under scl-4"),
        ("sweep -N 32 --construction rm --dynamic 20=11", "give one -K"),
        ("diagnose -N 64 --precoder 133", "diagnose takes one code"),
        ("design -N 64 --precoder 133", "only ranks the channels"),
        ("weights -n 3 --precoder 133", "only rank the channels"),
        ("order -n 3 --dynamic 2=1", "the same for every code"),
        ("catalogue -n 3 --dynamic 2=1", "whose frozen bits are 0"),
        ("bound -N 32 -K 16 --precoder 133", "holds for every code"),
    ],
)
def test_refusals_give_the_reason(cli, line, reason):
    assert cli(line).refused(reason)


def test_an_adaptive_lists_work_is_that_of_the_lists_that_it_tried(cli):
    line = f"simulate {NR} --decoder ascl-4 --esn0 -1 --store counts.sqlite"
    (point,) = cli(f"{line} -o point.csv --json").json["points"]
    sc, two, four = (pl.SCLDecoder(NR_CODE, size).work().worst_operations for size in (1, 2, 4))
    once, twice, thrice = point["frames_by_attempts"]
    frames = point["frames"]
    assert once + twice + thrice == frames and point["worst_operations"] == sc + two + four
    operations = sc + (two * (twice + thrice) + four * thrice) / frames
    attempts = (once + 2 * twice + 3 * thrice) / frames
    assert point["mean_operations"] == pytest.approx(operations, abs=0.05)
    assert float(csv_rows("point.csv")[0]["mean_attempts"]) == pytest.approx(attempts, abs=1e-4)

    (stored,) = cli(f"{line} --json").json["points"]
    assert stored["frames_by_attempts"] == point["frames_by_attempts"]
    assert f" {attempts:.2f} " in cli(line).out
    header, row = cli(f"sweep {NR} --decoder ascl-4 --esn0 -1").out.splitlines()
    assert (header.split()[-1], row.split()[-1]) == ("attempts", f"{attempts:.2f}")
    assert "attempts on average" in cli(f"threshold {NR} --decoder ascl-4 {ROUGHLY}").out


def test_the_attempts_of_two_points_add_up():
    decoder = pl.AdaptiveSCLDecoder(NR_CODE, 8)
    first, second = (pl.simulate(decoder, -1, seed=seed) for seed in (1, 2))
    total = first + second
    for name in ("mean_attempts", "mean_operations"):
        weighted = sum(getattr(point, name) * point.frames for point in (first, second))
        assert getattr(total, name) == pytest.approx(weighted / total.frames)
    assert total.worst_operations == first.worst_operations


def test_a_sweep_of_costs_gives_adaptive_lists_to_the_codes_with_a_crc(cli):
    def adaptive_curves(outcome):
        return {row["curve"] for row in outcome.json["results"] if "mean_attempts" in row}

    line = f"sweep -N 32 -K 16 --construction rm --precoder 133 --cost {ROUGHLY} --json"
    of_5g = {f"5G, ascl-{size}" for size in (2, 4, 8, 16, 32, 128)}
    without_crc = cli(line)
    assert adaptive_curves(without_crc) == of_5g and "every frame" not in without_crc.err
    with_crc = cli(line.replace("-K 16", "-K 10 --crc 6"))
    assert "rm with precoder 133, ascl-8" in adaptive_curves(with_crc)
    assert "every frame" not in with_crc.err
    assert "every frame" in cli(line.replace("-K 16", "-K 10 --crc 6 --decoder scl-2")).err


def test_the_chart_of_costs_goes_by_the_kind_of_decoder_and_not_by_its_name():
    renamed = pl.SCDecoder(NR_CODE)
    renamed.name = "scl-2024"
    decoders = ["scl-2", "ascl-2", "ascl-4", renamed]
    series = [pl.Series(str(each), NR_CODE, each) for each in decoders]
    results = pl.Campaign(series, bler=0.1, tolerance=0.3).run()
    chart = cost_chart(results)
    curves = {trace.label: tuple(trace.tags) for trace in chart.traces if trace.tags}
    assert curves == {"CA-SCL-L": ("2",), "ASCL-L": ("2", "4"), "scl-2024": ("",)}
    assert not chart.notes and not cost_chart(results[3:]).notes and cost_chart(results[:1]).notes


def test_adaptive_lists_of_one_cost_share_a_tag():
    code = RM_32.with_crc("x+1")  # among a few words, one nearly always passes a single check
    series = [pl.Series(name, code, name) for name in ("ascl-16", "ascl-32")]
    results = pl.Campaign(series, bler=0.1, tolerance=0.3).run()
    assert list(cost_chart(results).traces[0].tags) == ["16–32", ""]


def test_a_sweep_refuses_at_once_if_a_later_code_has_no_crc_for_its_adaptive_list():
    sequence = pl.CodeSequence([[7, 6, 5], [3], [4, 2, 1, 0]], crcs={3: "x+1"})
    with pytest.raises(pl.NotApplicableError, match=r"the \(8, 4\) code has none"):
        pl.Campaign([pl.Series("mixed", sequence, "ascl-4")])


def test_a_single_cost_gets_an_axis_with_a_scale():
    results = pl.Campaign([pl.Series("sc", RM_32, "sc")], bler=0.1, tolerance=0.3).run()
    assert cost_chart(results).limits[0] == (0.5, 2)
    low, high = pl.plot_costs(results, ax=Figure().add_subplot()).get_xlim()
    assert low <= 0.5 and high >= 2
