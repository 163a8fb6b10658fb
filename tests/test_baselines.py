"""A design that goes by a textbook's or a standard's name says where it is something else."""

import json
from pathlib import Path

import pytest

import polarlab as pl

PAPERS_PROFILE = "[1, 1, 1, 3]"
QUICK = "--bler 0.1 --tolerance 0.5"
COMMANDS = [
    "code",
    "diagnose",
    "spectrum",
    "predict --esn0 0",
    "simulate --esn0 -3 --errors 5 --decoder sc",
    f"threshold {QUICK} --decoder sc",
    f"sweep {QUICK} --no-store --decoder sc",
]


def test_without_symmetry_density_evolution_gives_the_textbook_threshold(cli):
    line = "threshold -N 256 -K 128 --construction de --decoder sc --tolerance 0.1 --json"
    textbook, symmetric = cli(line, "--profile", "none"), cli(line)
    assert textbook.json["esn0_db"] == pytest.approx(0.75, abs=0.1)
    assert (textbook.json["profile"], textbook.err) == ([1] * 8, "")
    assert symmetric.json["esn0_db"] == pytest.approx(1.49, abs=0.1)
    assert symmetric.json["profile"] == [1, 1, 1, 1, 4]


@pytest.mark.parametrize("construction", ["de", "ga"])
@pytest.mark.parametrize("command", [*COMMANDS, "ensemble -M 2"])
def test_an_imposed_profile_is_named_with_the_way_out(cli, command, construction):
    line = f"{command} -N 64 -K 22 --construction {construction}"
    text, document = cli(line), cli(line, "--json").json
    assert PAPERS_PROFILE in text.out and "--profile none" in text.err
    assert document.get("results", [document])[0]["profile"] == [1, 1, 1, 3]
    assert "--profile none" not in cli(line, "--profile", "1,1,1,3").err


def test_python_is_told_of_an_imposed_profile_too():
    with pytest.warns(pl.PolarlabWarning, match="profile='none'"):
        assert pl.design_sequence("ga", length=64).profile == (1, 1, 1, 3)


def test_a_figure_names_the_profile(cli):
    cli("simulate -N 64 -K 22 --construction de --esn0 -3 --errors 5 -o p.svg")
    drawn = Path("p.svg").read_text().partition("</metadata>")[2]
    assert f"{PAPERS_PROFILE}, de at" in drawn


@pytest.mark.parametrize(
    "line",
    [
        "order -n 3 --profile {}",
        "weights -n 3 --profile {}",
        "catalogue -n 3 --profile {}",
        "design -N 8 --beta 1.2 --profile {}",
        "design -E 6 --construction ga --profile {}",
        "diagnose -N 8 --generators 3 --symmetry {}",
        f"search code -N 8 -K 4 --decoder sc --errors 16 {QUICK} --no-store --profile {{}}",
    ],
)
def test_profile_none_is_all_ones_wherever_a_profile_is_taken(cli, line):
    assert cli(line.format("none"), "--json").json == cli(line.format("1,1,1"), "--json").json


def test_profile_none_in_a_proof(cli):
    (claim,) = cli("verify -n 3 --claim equality --profile none --json").json["claims"]
    assert "[1, 1, 1]" in claim["scope"]


def test_profile_none_in_a_plan_and_without_a_length(cli):
    Path("plan.toml").write_text(
        '[[series]]\nN = 8\nK = 4\nconstruction = "ga"\nprofile = "none"\ndecoder = "sc"'
    )
    (row,) = cli(f"sweep plan.toml {QUICK} --no-store --json").json["results"]
    assert row["profile"] == [1, 1, 1]
    assert cli("design --construction de --profile none").refused("needs the length, as in -N")
    assert cli("order --profile none").refused("needs n, as in -n")


@pytest.mark.parametrize("command", COMMANDS)
def test_5g_below_20_bits_is_called_the_papers_baseline(cli, command):
    short, standard = (cli(f"{command} -N 64 -K {k} --construction nr --json") for k in (19, 20))
    assert "not the standard's code: at K = 19" in short.err
    assert "the paper's baseline" in json.dumps(short.json)
    assert "baseline" not in standard.out + standard.err


def test_the_baseline_of_a_sweep_says_so_in_its_note_and_its_legend(cli):
    done = cli(f"sweep -N 64 -K 13:22 --with-5g {QUICK} --no-store -o s.svg")
    assert "not the standard's code: at K = 13 to 19" in done.err
    assert "5G, scl-8 (the paper's baseline)" in Path("s.svg").read_text()


@pytest.mark.parametrize("length", [32, 256, 1024])
def test_the_baseline_is_named_exactly_where_the_standard_has_another_code(length):
    from polarlab.design.origin import departs_from_the_standard

    sequence = pl.nr_sequence(length)
    for dimension in sequence.reachable():
        try:
            is_standard = pl.nr_code(length, dimension).mother == sequence.code(dimension)
        except pl.InputError:
            is_standard = False
        assert departs_from_the_standard(sequence, dimension) != is_standard


@pytest.mark.parametrize(
    ("crc", "name"), [("6", "CRC-6"), ("none", "no CRC"), ("0x107", "CRC x^8+x^2+x+1")]
)
def test_5gs_sequence_with_another_crc_is_not_called_5g(cli, crc, name):
    code, label = f"-N 64 -K 30 --construction nr --crc {crc}", f"5G's sequence with {name}"
    for command in COMMANDS:
        done = cli(f"{command} {code} --json")
        assert f"{label} is neither the standard's code" in done.err
        assert label in done.json.get("results", [done.json])[0]["design"]
    rows = cli(f"sweep {code} --decoder scl-8 --with-5g {QUICK} --no-store --json").json["results"]
    assert [row["curve"] for row in rows] == [f"{label}, scl-8", "5G, scl-8"]
    assert pl.rebuild_decoder(rows[1]).code == pl.nr_code(64, 30).mother


def test_5gs_own_crc_may_be_spelt_out(cli):
    done = cli(f"sweep -N 64 -K 30 --construction nr --crc 11 --with-5g {QUICK} --no-store --json")
    assert [row["curve"] for row in done.json["results"]] == ["5G, scl-8"]
    assert "note" not in done.err


@pytest.mark.parametrize("flag", ["--with-5g", "--match-5g"])
def test_the_k_that_5g_lacks_are_named(cli, flag):
    done = cli(f"sweep -N 64 -K 42,57,63 {flag} {QUICK} --no-store")
    assert "5G has only K = 1 to 53, so " in done.err and "at K = 57, 63" in done.err


def test_a_note_gives_only_the_reason_that_applies(cli):
    tiny, short = (cli(f"code -N 64 -K {k} --construction nr").err for k in (11, 12))
    assert "no polar code" in tiny and "parity-check" not in tiny
    assert "parity-check" in short and "no polar code" not in short


@pytest.mark.parametrize("length", [32, 2048])
def test_a_profile_outside_table_2_is_not_called_the_papers(length):
    with pytest.warns(pl.PolarlabWarning, match="keeps a symmetry like the paper's"):
        pl.design_sequence("ga", length=length, design_snr=0)


def test_a_5g_code_is_refused_as_txt_for_its_rate_matching(cli):
    assert cli("code -E 100 -K 30 --construction nr -o c.txt").refused("5G's rate matching")
