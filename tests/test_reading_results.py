"""A result of polarlab gives the code that it states, and a design's lookalike gives none."""

import json
import time
from pathlib import Path

import pytest

import polarlab as pl

QUICK = "--bler 0.1 --tolerance 0.5 --no-store"
POINT = "--esn0 -2 --errors 5"
CODE = pl.PolarCode.from_generators(32, [7])
LIVE = ", ".join(map(str, CODE.information_set))
DEAD = ", ".join(map(str, pl.PolarCode.from_generators(32, [11, 24]).information_set))


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("command", [f"threshold {QUICK}", f"simulate {POINT}", f"sweep {QUICK}"])
@pytest.mark.parametrize(
    ("options", "code"),
    [
        ("-E 100 -K 30 --construction nr", pl.nr_code(100, 30)),
        (
            "-E 48 -K 48 --pattern block",
            pl.design_sequence(transmitted=48, pattern="block").code(48),
        ),
        ("-N 32 --generators 7", CODE),
    ],
    ids=["uplink", "shortened", "plain"],
)
def test_a_result_is_read_as_its_code(cli, options, code, command, suffix):
    assert cli(f"{command} {options} -o r.{suffix}").status == 0
    with pytest.warns(pl.PolarlabWarning, match="decoder is not taken, but pl.rebuild_decoder"):
        assert pl.load(f"r.{suffix}") == code


@pytest.mark.parametrize("command", ["code", "spectrum", "predict --esn0 0"])
def test_printed_json_is_read_as_its_code(cli, command):
    Path("r.json").write_text(cli(f"{command} -E 48 -K 20 --crc 6 --json").out)
    wanted = cli("code -E 48 -K 20 --crc 6 --json").json
    assert cli("code --file r.json --json").json == wanted


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
def test_row_chooses_among_a_sweeps_codes(cli, name):
    cli(f"sweep -N 64 -K 22 --with-5g --esn0 -4,-3 --errors 5 --no-store -o {name}")
    assert cli(f"code --file {name}").refused("results of 2 codes")
    assert cli(f"code --file {name} --row 3").refused("from 1 to 2")
    assert cli(f"code --file {name} --row 1 --first-index 1").refused("drop --first-index")
    chosen = cli(f"code --file {name} --row 2 --json").json
    assert tuple(chosen["information_set"]) == pl.nr_code(64, 22).information_set


@pytest.mark.parametrize("name", ["f.tex", "f.dat"])
def test_a_figures_comment_offers_no_arrays(cli, name):
    cli(f"sweep -N 64 -K 32:35 --construction searched {QUICK} -o {name}")
    for flags in ("", "--column information_set"):
        assert cli(f"code --file {name} {flags}").refused("a figure or a table of polarlab's")


def test_a_pattern_in_another_tools_file_gets_a_note(read):
    document = {"information_set": CODE.information_set, "transmitted": 30, "pattern": "block"}
    with pytest.warns(pl.PolarlabWarning, match="'pattern' is not applied"):
        assert read(json.dumps(document)) == CODE


@pytest.mark.parametrize(
    "writer", ["code -o c.json", "code -o c.mat", f"simulate {POINT} -o c.csv"]
)
@pytest.mark.parametrize(
    ("design", "caveat", "said", "profile"),
    [
        ("-K 23 --construction ga", "not the textbook design", "construction ga", [1, 1, 1, 3]),
        ("-K 12 --construction nr", "the paper's baseline", "the paper's baseline", None),
    ],
    ids=["ga", "nr"],
)
def test_a_code_keeps_the_design_that_its_file_records(cli, writer, design, caveat, said, profile):
    assert cli(f"{writer} -N 64 {design}").status == 0
    for command in (f"simulate {POINT}", f"sweep {QUICK}"):
        done = cli(f"{command} --file {writer.split()[-1]} --json")
        row = done.json.get("results", [done.json])[0]
        assert caveat in done.err and said in row["design"] and row["profile"] == profile


@pytest.mark.parametrize("header", ["snr,SC,SCL8", "EbN0,CA-SCL,ML", "Es/N0 (dB),a,b", "sigma,a,b"])
@pytest.mark.parametrize("flags", ["", "-K 4", "-K 4 --column 1", "-K 4 --column 2"])
def test_rates_named_for_their_decoders_are_no_design(cli, header, flags):
    rates = [1, 1, 0.5, 0.1, 0.01, 0.001, 0, 0]
    rows = [f"{snr},{rate},{rate / 2}" for snr, rate in enumerate(rates)]
    Path("t.csv").write_text("\n".join([header, *rows]))
    assert cli(f"code --file t.csv {flags}").refused("error rates")


def test_a_list_of_snrs_is_no_design(read):
    with pytest.raises(pl.InputError, match="it holds SNRs"):
        read("EbN0_dB = [0 1 2 3 4 5 6 7];", name="run.m")
    with pytest.warns(pl.PolarlabWarning, match="from 'A'"):
        assert read(f"snr = [0 1 2 3 4 5 6 7];\nA = [{LIVE}];", name="run.m") == CODE


@pytest.mark.parametrize("key", ["crc_length", "crcSize", "CRC_bits"])
def test_a_crc_must_have_its_stated_length(read, key):
    document = {"information_set": CODE.information_set, "crc": "0x21"}
    with pytest.raises(pl.InputError, match=r"of 6 bits, but its crc_\w+ is 8"):
        read(json.dumps(document | {key: 8}))
    with pytest.warns(pl.PolarlabWarning, match="CRC-6"):
        assert read(json.dumps(document | {key: 6})) == CODE.with_crc(6)


@pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")
@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.c", "void f() { if (0) { int info[] = {DEAD}; } }\nint A[] = {LIVE};"),
        ("a.cpp", "if (false) { if (x) { g('}'); } info = {DEAD}; } else { A = {LIVE}; }"),
        ("a.cpp", "if constexpr (false)\n  info = {DEAD};\nA = {LIVE};"),
        ("a.cpp", "if (1) { A = {LIVE}; } else if (x) { g(); } else { info = {DEAD}; }"),
        ("a.cpp", "if (x) { if (true) { g(); } } else { info = {LIVE}; }\nA = {DEAD};"),
        ("a.c", "if (0 || x) { int info[] = {LIVE}; }\nint A[] = {DEAD};"),
        ("a.js", "if (false) { info = [DEAD]; }\nA = [LIVE];"),
        ("a.rs", "if false { let info = [DEAD]; }\nlet A = [LIVE];"),
    ],
)
def test_dead_branches_between_braces_are_skipped(read, name, source):
    assert read(source.replace("DEAD", DEAD).replace("LIVE", LIVE), name=name) == CODE


@pytest.mark.parametrize("piece", ["if (1) {} else ", "if (0) ", "if (1) { ", "if (1) "])
def test_many_branches_take_no_quadratic_time(piece):
    from polarlab.formats.reading.branches import of_braces

    started = time.process_time()
    assert len(of_braces(piece * 50_000)) == len(piece) * 50_000
    assert time.process_time() - started < 5


def test_a_note_names_its_array_beside_the_reading(read):
    with pytest.warns(pl.PolarlabWarning, match=r"from 'A' \([^)]*\); the change .* followed$"):
        assert read(f"A = [{LIVE}]\nA.append(3)\n", name="a.py") == CODE
