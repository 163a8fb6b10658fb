"""The numbers in the manual are those that its commands print and its data files hold.

Each test reads its numbers from the page, and computes them without the script that made them.
"""

import re
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import polarlab as pl
from polarlab.simulation.splitting.events import lightest_words_bound

ROOT = Path(__file__).parents[1]
LENGTHS = (64, 128, 256, 512, 1024)
NUMBER = r"[−+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e-\d+)?"
TABLE_II, BASELINE = "beta-s-ae-sc-8", "5g-ca-scl-8"


def section(page, heading):
    """The text under a heading, up to the next one."""
    text = (ROOT / page).read_text()
    found = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", text, re.M | re.S)
    assert found, f"{page} has no section {heading!r}"
    return found[1]


def tables(page, heading):
    """Each table of a section as rows of cells, without the rule under its header."""
    found = []
    for block in re.findall(r"(?:^\|.*\n)+", section(page, heading), re.M):
        header, _, *rows = block.splitlines()
        found.append([[cell.strip() for cell in row.split("|")[1:-1]] for row in (header, *rows)])
    return found


def row_of(table, first_cell):
    (row,) = (row for row in table if row[0] == str(first_cell))
    return row[1:]


def numbers(cells):
    return re.findall(NUMBER, " ".join(cells))


def quoted(page, heading, wording):
    """The numbers that stand in a section where `wording` has a #."""
    pattern = f"({NUMBER})".join(map(re.escape, wording.split("#")))
    found = re.search(pattern, " ".join(section(page, heading).split()))
    assert found, f"{page} does not say {wording!r}"
    return list(found.groups())


def assert_rounded(printed, values, slack=0.0):
    """Each printed number is its value rounded to the digits shown, give or take `slack`."""
    for text, value in zip(printed, values, strict=True):
        shown = Decimal(text.replace("−", "-").replace(",", ""))
        half_digit = 0.5001 * 10.0 ** shown.as_tuple().exponent
        assert abs(float(shown) - value) <= half_digit + slack, f"{text} stands for {value}"


def commands(page, heading):
    """The command lines of a section, without the program's name."""
    return re.findall(r"^polarlab (.*)", section(page, heading), re.M)


@cache
def data(name):
    return pd.read_csv(ROOT / "data" / name)


def curve(file, name, length, bler=1e-3):
    """The rows of one curve, by K."""
    rows = data(file)
    rows = rows[(rows["curve"] == name) & (rows["length"] == length) & (rows["bler"] == bler)]
    return rows.set_index("dimension", drop=False).sort_index()


def published(name, length):
    rows = data("figure2.csv")
    rows = rows[(rows["curve"] == name) & (rows["N"] == length)]
    return rows.set_index("K")["esn0_db"].sort_index()


def middle(by_dimension, length):
    return by_dimension.loc[length // 8 : 7 * length // 8]


def interpolated(snrs, dimensions):
    return pd.Series(np.interp(dimensions, snrs.index, snrs, right=np.nan), dimensions)


def mean_and_worst(gaps):
    return [gaps.mean(), gaps.max()]


# The sequential designs


def sequential_gaps(name, length, bler=1e-3):
    """To 5G at each measured K. Of two controls for one K, the better counts."""
    own = curve("sequential.csv", name, length, bler)["esn0_db"].groupby(level=0).min()
    return (own - curve("sequential.csv", "5g", length, bler)["esn0_db"]).dropna()


def gaps_at_every_k(length):
    """To 5G: with our curve interpolated, and with K rounded up to our next code."""
    ours = curve("sequential.csv", "sequential", length)["esn0_db"]
    wanted = np.arange(length // 8, min(7 * length // 8, ours.index[-1]) + 1)
    theirs = interpolated(curve("sequential.csv", "5g", length)["esn0_db"], wanted)
    return interpolated(ours, wanted) - theirs, ours.reindex(wanted, method="bfill") - theirs


def compared_codes(length):
    """Our codes from N/8 to 7N/8, and 5G's of the same K."""
    ours = middle(curve("sequential.csv", "sequential", length), length)
    return ours, curve("sequential.csv", "5g", length).loc[ours.index]


def work_ratios(length):
    ours, theirs = compared_codes(length)
    return ours["mean_operations"] / theirs["ascl_mean_operations"]


@pytest.mark.parametrize("length", LENGTHS)
def test_the_readme_has_the_gaps_and_the_work(length):
    (table,) = tables("README.md", "Results")
    column = table[0].index(str(length))
    between, rounded_up = gaps_at_every_k(length)
    ours, theirs = compared_codes(length)
    expected = [
        between.mean(),
        rounded_up.mean(),
        sequential_gaps("sequential", length, 1e-6).mean(),
        ours["mean_operations"].mean() / theirs["ascl_mean_operations"].mean(),
    ]
    assert_rounded([row[column] for row in table[1:]], expected)


@pytest.mark.parametrize(
    ("page", "heading"), [("README.md", "Results"), ("docs/results.md", "Work")]
)
def test_the_number_of_codes_that_are_cheaper_than_5g(page, heading):
    ratios = pd.concat(map(work_ratios, LENGTHS))
    printed = quoted(page, heading, "is cheaper at # of # codes")
    assert_rounded(printed, [(ratios < 1).sum(), ratios.count()])


def test_the_number_of_codes_that_are_cheaper_than_the_full_list():
    is_cheaper = pd.concat(
        ours["mean_operations"] < theirs["mean_operations"]
        for ours, theirs in map(compared_codes, LENGTHS)
    )
    printed = quoted("docs/results.md", "Work", "fewer operations at # of # codes")
    assert_rounded(printed, [is_cheaper.sum(), len(is_cheaper)])


def worst_cases(length):
    """The operations of the costliest code: ours, 5G's under ascl-8, and 5G's under scl-8."""
    ours, theirs = compared_codes(length)
    columns = ours["worst_operations"], theirs["ascl_worst_operations"], theirs["worst_operations"]
    return [column.max() for column in columns]


def test_the_readme_has_the_cost_of_the_worst_frame():
    ours, adaptive, full = np.transpose([worst_cases(length) for length in LENGTHS])
    wording = "costs # to # times the adaptive list's worst, or # to # times CA-SCL-8"
    expected = [min(ours / adaptive), max(ours / adaptive), min(ours / full), max(ours / full)]
    assert_rounded(quoted("README.md", "Results", wording), expected)


def test_the_readme_has_what_the_adaptive_list_loses():
    codes = pd.concat(curve("sequential.csv", "5g", length) for length in LENGTHS)
    with_long_crc = codes[codes["crc"].str.startswith("x^11+")].groupby("length")
    ratios = with_long_crc["ascl_errors"].sum() / with_long_crc["list_errors"].sum()
    losses = codes["ascl_esn0_db"] - codes["esn0_db"]
    printed = quoted("README.md", "Results", "up to #% more errors than CA-SCL-8")
    printed += quoted("README.md", "Results", "it loses up to # dB")
    assert_rounded(printed, [100 * (ratios.max() - 1), losses.max()])


def test_the_tutorial_says_at_which_k_each_code_leads():
    wording = "ours also does at K = # and #, and 5G at K = # and #"
    dimensions = map(int, quoted("docs/tutorial.md", "Measure it", wording))
    ours, theirs = (curve("reproduction.csv", name, 128) for name in (TABLE_II, BASELINE))
    gaps = ours["esn0_db"] - theirs["esn0_db"]
    assert [round(gaps[k] / abs(gaps[k])) for k in dimensions] == [-1, -1, 1, 1]


@pytest.mark.slow
@pytest.mark.parametrize("length", [128, 256, 512])
def test_the_comparison_with_a_longer_list(cli, length):
    (table,) = tables("docs/results.md", "A longer list for 5G")
    rows = [row[1:] for row in table if row[0] == str(length)]
    designs = {
        "Ours": "sequential",
        "5G, `ascl-32`": "nr --decoder ascl-32",
        "5G, `ascl-128`": "nr --decoder ascl-128",
    }
    found = []
    for dimension, name, esn0_db, mean, worst in rows:
        line = f"threshold -N {length} -K {dimension} --construction {designs[name]} --json"
        threshold = cli(line).json
        assert_rounded([esn0_db, worst], [threshold["esn0_db"], threshold["worst_operations"]])
        assert_rounded([mean], [threshold["mean_operations"]], slack=50)  # it is in hundreds
        found.append(threshold)
    ours, _, longest = found
    assert longest["esn0_db"] <= ours["esn0_db"]
    assert longest["mean_operations"] < 0.55 * ours["mean_operations"]


def test_the_readme_says_from_where_5g_leads_at_a_low_error_rate():
    (first,) = quoted("README.md", "Results", "**5G leads at 1e-6** from N = # on")
    behind = [n for n in LENGTHS if sequential_gaps("sequential", n, 1e-6).mean() > 0]
    assert behind == [length for length in LENGTHS if length >= int(first)]


@pytest.mark.parametrize("length", LENGTHS)
def test_the_table_of_sequential_designs(length):
    (table,) = tables("docs/results.md", "Sequential designs")
    profile, decoder, crc_bits, mean_gap, *others = row_of(table, length)
    sequence = pl.design_sequence("sequential", length=length)
    assert (profile, decoder) == (str(sequence.profile), f"`{sequence.decoder}`")
    codes = [sequence.code(k) for k in compared_codes(length)[0].index]
    degrees = [len(code.information_set) - code.dimension for code in codes]
    assert_rounded(numbers([crc_bits]), [min(degrees), max(degrees)])
    between, rounded_up = gaps_at_every_k(length)
    assert_rounded(numbers([mean_gap])[:1], [between.mean()])
    worst_code = middle(sequential_gaps("sequential", length), length).max()
    assert_rounded(numbers(others), [worst_code, *mean_and_worst(rounded_up)])


@pytest.mark.parametrize("length", LENGTHS)
def test_the_tables_of_work(length):
    means, at_worst, undetected = tables("docs/results.md", "Work")
    ours, theirs = compared_codes(length)
    expected = [
        *mean_and_worst(ours["mean_passes"]),
        ours["mean_operations"].mean(),
        theirs["ascl_mean_operations"].mean(),
        100 * theirs["list_share"].mean(),
        ours["mean_operations"].mean() / theirs["ascl_mean_operations"].mean(),
        work_ratios(length).min(),
        work_ratios(length).max(),
        theirs["mean_operations"].mean(),
    ]
    assert_rounded(numbers(row_of(means, length)), expected)
    own, adaptive, full = worst_cases(length)
    expected = [own, adaptive, full, own / adaptive, own / full]
    assert_rounded(numbers(row_of(at_worst, length)), expected)
    expected = [
        1e-3 * (ours["undetected"] / ours["near_errors"]).mean(),
        (theirs["ascl_undetected"] / theirs["paired_frames"]).mean(),
        1e-3 * (theirs["undetected"] / theirs["near_errors"]).mean(),
    ]
    assert_rounded(numbers(row_of(undetected, length)), expected)


def test_the_table_of_what_the_adaptive_list_costs():
    ((_, *rows),) = tables("docs/results.md", "What the adaptive list costs 5G")
    assert {int(row[0]) for row in rows} == set(LENGTHS)
    for length, crc_bits, *figures in rows:
        codes = curve("sequential.csv", "5g", int(length))
        codes = codes[codes["crc"].str.startswith(f"x^{crc_bits}+")]
        expected = [
            codes["ascl_undetected"].sum() / codes["paired_frames"].sum(),
            codes["ascl_errors"].sum() / codes["list_errors"].sum(),
        ]
        if crc_bits == "6":
            expected += mean_and_worst(codes["ascl_esn0_db"] - codes["esn0_db"])
        assert_rounded(numbers(figures), expected)
    compared = pd.concat(compared_codes(length)[1] for length in LENGTHS)
    place = ("docs/results.md", "What the adaptive list costs 5G")
    printed = quoted(*place, "concerns # of the # codes")
    assert_rounded(printed, [compared["crc"].str.startswith("x^6+").sum(), len(compared)])


@pytest.mark.parametrize("length", LENGTHS)
def test_the_table_of_controls(length):
    (table,) = tables("docs/results.md", "Controls")
    control = sequential_gaps("control", length)
    expected = [
        *mean_and_worst(sequential_gaps("sequential", length).loc[control.index]),
        *mean_and_worst(control),
        *mean_and_worst(sequential_gaps("scal-8", length)),
        *mean_and_worst(sequential_gaps("sequential", length, 1e-6)),
    ]
    assert_rounded(numbers(row_of(table, length)), expected)


def test_the_cost_of_5g_under_the_full_and_the_adaptive_list():
    wording = "CA-SCL-8 is charged # operations, and `ascl-8` takes # on average and # at worst"
    row = curve("sequential.csv", "5g", 128).loc[60]
    expected = [row["mean_operations"], row["ascl_mean_operations"], row["ascl_worst_operations"]]
    assert_rounded(quoted("docs/decoders.md", "Cost", wording), expected)


# The paper's Fig. 2, and the searched sequences


def deviations(name, length):
    return curve("reproduction.csv", name, length)["esn0_db"] - published(name, length)


@pytest.mark.parametrize("length", LENGTHS)
def test_the_table_of_the_reproduction(length):
    (table,) = tables("docs/results.md", "The paper's Fig. 2")
    bound = published("meta-converse", length).loc[10 : 0.9 * length]
    of_bound = np.array([pl.meta_converse(length, k) for k in bound.index]) - bound
    expected = []
    for gaps in (deviations(TABLE_II, length), deviations(BASELINE, length), of_bound):
        expected += [gaps.mean(), max(gaps, key=abs)]
    assert_rounded(numbers(row_of(table, length)), expected)


def test_the_points_that_the_reproduction_comes_close_to():
    counts = []
    for name in (TABLE_II, BASELINE):
        gaps = pd.concat(deviations(name, length) for length in LENGTHS)
        counts += [(gaps.abs() <= 0.2).sum(), len(gaps)]
    place = ("docs/results.md", "The paper's Fig. 2")
    wording = "# of # AE-SC-8 points and # of # 5G points lie within 0.2 dB"
    assert_rounded(quoted(*place, wording), counts)
    frames = data("reproduction.csv")["frames"].sum()
    assert_rounded(quoted(*place, "with # million frames"), [frames / 1e6])
    wording = "Of its # simulated points, # come out within 0.2 dB"
    assert_rounded(quoted("README.md", "Results", wording), [sum(counts[1::2]), sum(counts[::2])])


def searched_figures(length):
    """The gains over the published curve and over the rerun, and both curves' gaps to 5G."""
    searched, rerun = (
        curve("comparison.csv", name, length)["esn0_db"].groupby(level=0).mean()
        for name in ("searched", "table-2")
    )
    every = np.arange(length // 8, 7 * length // 8 + 1)
    gains = [
        (interpolated(other, every) - interpolated(searched, every)).mean()
        for other in (published(TABLE_II, length), rerun)
    ]
    gaps = []
    for snrs in (searched, rerun):
        behind = snrs - interpolated(published(BASELINE, length), snrs.index)
        gaps += mean_and_worst(middle(behind, length))
    return gains, gaps


@pytest.mark.parametrize("length", LENGTHS)
def test_the_table_of_searched_sequences(length):
    (table,) = tables("docs/results.md", "Searched sequences")
    profile, over_published, over_rerun, *behind = row_of(table, length)
    assert profile == str(pl.design_sequence("searched", length=length).profile)
    gains, gaps = searched_figures(length)
    assert_rounded([over_published, numbers([over_rerun])[0]], gains)
    assert_rounded(numbers(behind), gaps)


def test_the_readme_has_the_gains_of_the_searched_sequences():
    (long_gains, long_gaps), (short_gains, short_gaps) = map(searched_figures, (1024, 512))
    for wording, expected in (
        (
            "# dB less than the paper's published curve at N = 1024, and # dB less at N = 512",
            [long_gains[0], short_gains[0]],
        ),
        ("random ensembles, that is # and # dB", [long_gains[1], short_gains[1]]),
        ("trail 5G, by # and # dB", [long_gaps[0], short_gaps[0]]),
    ):
        assert_rounded(quoted("README.md", "Results", wording), expected)


@pytest.mark.parametrize("length", [64, 128, 256])
def test_the_table_of_lower_error_rates(length):
    (table,) = tables("docs/splitting.md", "The paper's Fig. 2, deeper")
    expected = []
    for file, bler in (("reproduction.csv", 1e-3), ("deep.csv", 1e-6), ("deep.csv", 1e-9)):
        ours = middle(curve(file, TABLE_II, length, bler)["esn0_db"], length)
        theirs = interpolated(curve(file, BASELINE, length, bler)["esn0_db"], ours.index)
        expected += mean_and_worst(ours - theirs)
    assert_rounded(numbers(row_of(table, length)), expected)


def test_the_codes_that_their_lightest_words_limit():
    shares = [
        lightest_words_bound(pl.preset(length).sequence().code(k), esn0_db) / 1e-9
        for length in (64, 128, 256)
        for k, esn0_db in middle(curve("deep.csv", TABLE_II, length, 1e-9), length).esn0_db.items()
    ]
    place = ("docs/splitting.md", "The paper's Fig. 2, deeper")
    printed = quoted(*place, "over half the rate for # of the # codes")
    assert_rounded(printed, [sum(share > 0.5 for share in shares), len(shares)])
    converged = data("deep.csv")["converged"].sum()
    assert_rounded(quoted(*place, "All # thresholds converged"), [converged])


# What the commands print


def test_the_tutorial_has_the_facts_of_its_code(cli):
    place = ("docs/tutorial.md", "Design a sequence and pick a code")
    design, code = commands(*place)
    assert cli(design).status == 0
    facts = cli(code, "--json").json
    assert_rounded(quoted(*place, "you get the (#, #) code"), [facts["length"], facts["dimension"]])
    wording = "Its own profile is `[#, #]`, more than was asked for, and SC tells # classes"
    assert_rounded(quoted(*place, wording), [*facts["block_profile"], facts["sc_classes"]])


def test_the_tutorial_has_the_thresholds_of_its_code(cli):
    place = ("docs/tutorial.md", "Measure it")
    lines = [line for line in commands(*place) if line.startswith(("threshold", "bound"))]
    printed = re.findall(rf"({NUMBER}) dB", section(*place))[: len(lines)]
    assert len(printed) == 3
    assert_rounded(printed, [cli(line, "--json").json["esn0_db"] for line in lines])


def test_the_tutorial_has_the_comparison_with_5g(cli):
    place = ("docs/tutorial.md", "Compare a sequential design with 5G")
    ours, theirs, padded = (cli(line, "--json").json for line in commands(*place))
    printed = quoted(*place, "ours needs # dB, and 5G # dB")
    assert_rounded(printed, [ours["esn0_db"], theirs["esn0_db"]])
    printed = quoted(*place, "rounds up to K = #, which needs # dB")
    assert_rounded(printed, [padded["dimension"], padded["esn0_db"]])
    printed = quoted(*place, "about # operations a frame, and the second #,")
    printed += quoted(*place, "which takes about #.")
    adaptive = cli(commands(*place)[1], "--decoder", "ascl-8", "--json").json
    expected = [each["mean_operations"] for each in (ours, theirs, adaptive)]
    assert_rounded(printed, expected, slack=50)  # the page rounds to hundreds


@pytest.mark.slow
def test_the_tutorial_has_the_breakpoints(cli):
    place = ("docs/tutorial.md", "Ask how much β matters")
    everything, of_code, _ = commands(*place)
    assert "only six values of β" in section(*place)
    assert len(cli(everything, "--json").json["breakpoints"]) == 6
    (interval,) = cli(of_code, "--json").json["intervals"]
    assert_rounded(quoted(*place, "for every β below #."), [interval["high"]])


@pytest.mark.slow
def test_the_table_of_stopping_rules():
    _, (settings, errors, passes), _ = tables("docs/decoders.md", "Sequential decoding")
    code = pl.preset(128).sequence().code(60)
    points = {}
    for cell in settings[1:]:
        setting = cell.split(",")[0].strip("`")
        decoder = pl.DecoderSettings(f"seq-sc-32:{setting}").build(code)
        points[setting] = pl.simulate(decoder, -0.35, errors=None, max_frames=1_000_000)
    assert_rounded(errors[1:], [point.block_errors for point in points.values()])
    assert_rounded(passes[1:], [point.mean_passes for point in points.values()])
    assert_rounded(quoted("README.md", "Results", "for # passes"), [points["1"].mean_passes])
