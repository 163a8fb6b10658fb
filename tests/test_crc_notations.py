"""CRCs in powers of D and in hex, wherever one is taken."""

import json
import re

import pytest

import polarlab as pl
from polarlab.formats.plans import read_plan

BASE = pl.nr_sequence(64).code(40, crc=None)
CRC_11 = pl.CRC(2**11 + 2**10 + 2**9 + 2**5 + 1)
PLAN = (
    'esn0 = [0]\n[[series]]\nlabel = "crc = 0xB"\nN = 64\nK = 30\nconstruction = "nr"\ncrc = {}\n'
)


@pytest.mark.parametrize(
    "text",
    [
        "D^11+D^10+D^9+D^5+1",
        "1 + d**5 + d**9 + d**10 + d**11",
        "gCRC11(D) = [D^{11} + D^{10} + D^9 + D^5 + 1]",
        "D¹¹ + D¹⁰ + D⁹ + D⁵ + 1",
    ],
)
def test_powers_of_d(text):
    assert BASE.with_crc(text).crc == CRC_11


@pytest.mark.parametrize(
    ("value", "powers", "said"),
    [
        ("0xE21", "x^11+x^10+x^9+x^5+1", "CRC-11.* with its leading term"),
        (0xE21, "x^11+x^10+x^9+x^5+1", "CRC-11.* with its leading term"),
        ("0x621", "x^11+x^10+x^9+x^5+1", "CRC-11.* without its leading term"),
        ("0X710", "x^11+x^10+x^9+x^5+1", "CRC-11.* Koopman"),
        ("0x1021", "x^16+x^12+x^5+1", "without its leading term"),
        ("0x1_1021", "x^16+x^12+x^5+1", "with its leading term"),
        ("0x107", "x^8+x^2+x+1", "degree 8, written with its leading term"),
        ("0xb", "x^3+x+1", "degree 3, written with its leading term"),
    ],
)
def test_hex_says_which_polynomial_was_taken(value, powers, said):
    with pytest.warns(pl.PolarlabWarning, match=said):
        assert str(BASE.with_crc(value).crc) == powers


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("0x07", r"x\^8\+x\^2\+x\+1 if it lacks a leading x\^8"),
        ("0x8005", r"x\^16\+x\^15\+x\^2\+1 if it lacks"),
        ("0xA6", r"x\^8\+x\^6\+x\^3\+x\^2\+1 in Koopman's form"),
        ("0x8408", r"x\^16\+x\^12\+x\^5\+1 if it is bit-reversed"),
        ("0x0", "no polynomial"),
        ("0x" + "F" * 9, "no polynomial"),
        (8, "unknown"),
        ("D^3+x+1", "unknown"),
        ("D^3+D^3+1", "unknown"),
    ],
)
def test_what_cannot_be_told_is_refused(value, reason):
    with pytest.raises(pl.InputError, match=reason):
        BASE.with_crc(value)


@pytest.mark.parametrize(
    ("value", "full_width"),
    [
        ("0x1D", "x^8+x^4+x^3+x^2+1"),  # SAE J1850
        ("0x2F", "x^8+x^5+x^3+x^2+x+1"),  # AUTOSAR
        ("0x31", "x^8+x^5+x^4+1"),  # Maxim
        ("0x21", "x^8+x^5+1"),
        ("0x80F", "x^12+x^11+x^3+x^2+x+1"),
        ("0x1EDC6F41", "x^32+x^28+x^27+x^26+x^25+x^23+x^22+x^20+x^19+x^18+x^14+x^13+x^11+x^10+x^9"),
    ],
)
def test_the_note_spells_out_the_crc_of_the_full_width(value, full_width):
    with pytest.warns(pl.PolarlabWarning, match=f"leading term, give {re.escape(full_width)}"):
        BASE.with_crc(value)


@pytest.mark.parametrize("value", ["0x07", "0x1", "0x01", "0xFF", "0x2", "0x1FFFFFFFE"])
def test_a_refusal_offers_only_crcs_and_each_once(value):
    with pytest.raises(pl.InputError, match="write out") as refusal:
        BASE.with_crc(value)
    offered = re.findall(r"(?:which:|, or) (\S+)", str(refusal.value))
    assert len({BASE.with_crc(text).crc for text in offered}) == len(offered)


def test_the_flag_has_one_note(cli):
    outcome = cli("code -N 64 -K 30 --construction nr --crc 0xE21 --json")
    assert outcome.json["information_set"] == list(pl.nr_sequence(64).code(30).information_set)
    assert outcome.err.count("took CRC") == 1


@pytest.mark.parametrize(
    ("written", "crc", "notes"),
    [
        ('"0xE21"', CRC_11, 1),
        ("0xE21", CRC_11, 1),
        ("0xB", pl.CRC(0b1011), 1),
        ("11  # not 0xB", CRC_11, 0),
        ('"D^11+D^10+D^9+D^5+1"', CRC_11, 0),
    ],
)
def test_plans(tmp_path, recwarn, written, crc, notes):
    (path := tmp_path / "plan.toml").write_text(PLAN.format(written))
    (series,) = read_plan(path, {}).series
    assert (series.code(30).crc, series.label) == (crc, "crc = 0xB")
    assert sum("took CRC" in str(note.message) for note in recwarn) == notes


INFO = list(BASE.information_set)


@pytest.mark.parametrize(
    "written", ["0xE21", "0x0621", "D^11+D^10+D^9+D^5+1", "D^11 + D^10 + D^9 + D^5 + 1"]
)
@pytest.mark.parametrize(
    "template",
    [
        f"info = {INFO}\ncrc = CRC\n",
        f"crc CRC\ninfo {' '.join(map(str, INFO))}\n",
        json.dumps({"info": INFO, "crc": "CRC"}),
        json.dumps(
            {"format": "polarlab-code-1", "length": 64, "information_set": INFO, "crc": "CRC"}
        ),
    ],
    ids=["assignments", "lines", "json", "ours"],
)
def test_files(read, recwarn, template, written):
    assert read(template.replace("CRC", written)) == BASE.with_crc(11)
    assert any("took CRC" in str(note.message) for note in recwarn) == written.startswith("0x")


def test_a_files_crc_is_not_dropped_without_a_note(read):
    with pytest.warns(pl.PolarlabWarning, match="its CRC is left out, since CRC 0x07 does not"):
        assert read(json.dumps({"info": INFO, "crc": "0x07"})) == BASE
