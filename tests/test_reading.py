"""Reading designs as other tools write them, and as people save them."""

import csv
import io
import json
import pickle
import re
import warnings
from contextlib import suppress
from itertools import zip_longest
from random import Random

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from strategies import decreasing_codes, saved

import polarlab as pl

pytestmark = pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")

SEQUENCE = pl.preset(128).sequence()
CODE = SEQUENCE.code(68)
INDICES = np.array(CODE.information_set)
FROZEN = np.array(CODE.frozen_set)
MASK = CODE.information_mask


def reversed_bits(indices, length):
    return [int(format(index, f"0{length.bit_length() - 1}b")[::-1], 2) for index in indices]


def lines(values, pattern="{}"):
    return "".join(pattern.format(value) + "\n" for value in values)


def joined(values, separator=" "):
    return separator.join(map(str, values))


CODE_FILES = {
    "python list": str(INDICES.tolist()),
    "python set": f"info = {set(INDICES.tolist())}",
    "python tuple": str(CODE.information_set),
    "numpy scalars": str(list(INDICES)),
    "numpy print": str(INDICES),
    "numpy repr": repr(INDICES.astype(np.int32)),
    "numpy booleans": repr(MASK),
    "numpy floats": str(MASK.astype(float)),
    "numpy savetxt": saved(np.savetxt, ~MASK, header="made by hand"),
    "numpy column": str(INDICES[:, None]),
    "script": f"import numpy as np\nN = 128\nfrozen = np.array({FROZEN.tolist()})  # 60 of them\n",
    "c array": f"const int frozen_bits[N] = {{{joined((~MASK).astype(int), ', ')}}};",
    "matlab script": f"% set\nA = [{joined(INDICES[:30] + 1)} ...\n  {joined(INDICES[30:] + 1)}];",
    "matlab range": f"A = [{joined(INDICES[:-15] + 1)} 114:128];",
    "matlab display": (
        f"A =\n\n  Columns 1 through 40\n\n {joined(INDICES[:40] + 1, '   ')}\n\n"
        f"  Columns 41 through 68\n\n {joined(INDICES[40:] + 1, '   ')}\n"
    ),
    "bit reversed": lines(sorted(reversed_bits(INDICES, 128))),
    "label": "info: " + joined(INDICES),
    "label and brackets": f"Information set: {INDICES.tolist()}",
    "wrapped assignment": f"A = {joined(INDICES[:4], ', ')},\n{joined(INDICES[4:], ', ')}",
    "both lists": f"frozen = {FROZEN.tolist()}\ninfo = {INDICES.tolist()}",
    "lists side by side": "frozen,info\n"
    + lines(zip_longest(FROZEN, INDICES, fillvalue=""), "{0[0]},{0[1]}"),
    "numbered list": "index,A\n" + lines(enumerate(INDICES), "{0[0]},{0[1]}"),
    "words": "index,type\n" + lines(enumerate(np.where(MASK, "info", "frozen")), "{0[0]},{0[1]}"),
    "bit string": joined(MASK.astype(int), ""),
    "decimal commas": lines(MASK.astype(int), "{},00"),
    "decimal commas in a row": joined([f"{flag},0" for flag in MASK.astype(int)], ";"),
    "title": "Polarcode für AED, N = 128\n\n" + lines(INDICES),
    "header": "Frozen\n" + lines((~MASK).astype(int)),
    "pandas series": pd.Series(INDICES).to_csv(),
    "pandas table": pd.DataFrame({"Channel": range(1, 129), "isInfo": MASK}).to_csv(sep="\t"),
    "two columns": lines(enumerate(MASK.astype(int)), "{0[0]},{0[1]}"),
    "german": "Titel;;\n;;\nIndex;Frozen;Notiz\n"
    + lines(enumerate(np.where(MASK, "FALSCH", "WAHR")), "{0[0]};{0[1]};")
    + ";;geprüft\n",
    "json": json.dumps({"name": "x", "N": 128, "frozenSet": FROZEN.tolist()}),
    "json mask": json.dumps(MASK.tolist()),
    "npy mask": saved(np.save, ~MASK),
    "npy column": saved(np.save, INDICES[:, None].astype(">u2")),
    "mat": saved(savemat, {"A": INDICES + 1.0, "R": 0.5}),
    "mat compressed": saved(savemat, {"G": np.eye(4), "frozen": ~MASK}, do_compression=True),
}
SEQUENCE_FILES = {
    "aff3ct": f"128\nawgn\n0.5\n{joined(SEQUENCE.order)}\n",
    "sionna": lines(enumerate(SEQUENCE.order[::-1]), "{0[0]};{0[1]}"),
    "3gpp": "reliability,index\n" + lines(enumerate(SEQUENCE.order[::-1]), "{0[0]},{0[1]}"),
    "matlab": f"Q = [{joined(np.array(SEQUENCE.order[::-1]) + 1)}];",
    "reversed": str(reversed_bits(SEQUENCE.order, 128)),
    "unnamed scores": "index,Z\n"
    + lines(enumerate(1 / (1 + np.array(SEQUENCE.weights))), "{0[0]},{0[1]}"),
    "ranks": lines(np.argsort(SEQUENCE.order)),
    "weights": lines(SEQUENCE.weights).replace(".", ","),
}
TEXTS = {
    name: text for name, text in {**CODE_FILES, **SEQUENCE_FILES}.items() if isinstance(text, str)
}


def code_of(design):
    return design if isinstance(design, pl.PolarCode) else design.code(68)


@pytest.mark.parametrize("name", [*CODE_FILES, *SEQUENCE_FILES])
def test_foreign_forms(read, name):
    assert code_of(read({**CODE_FILES, **SEQUENCE_FILES}[name])) == CODE


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "utf-32"]
)
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, ending):
    for text in TEXTS.values():
        assert code_of(read((text + "\n\n").replace("\n", ending).encode(encoding))) == CODE


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(decreasing_codes(max_bits=8), st.booleans())
def test_any_convention_gives_the_code_or_a_refusal(read, code, tell_length):
    for held in (code.information_set, code.frozen_set):
        for indices in (list(held), sorted(reversed_bits(held, code.length))):
            mask = [int(index in indices) for index in range(code.length)]
            for values in (indices, [index + 1 for index in indices], mask):
                try:
                    found = read(str(values), code.length if tell_length else None)
                except pl.AmbiguousFileError as error:
                    assert "ambiguous" in str(error) or "give `length`" in str(error)
                else:
                    assert found == code, values


@pytest.mark.parametrize("length", [32, 64, 256, 1024])
def test_real_sequences_and_their_codes_are_recognised(read, length):
    sequence = pl.nr_sequence(length)
    for order in (sequence.order, sequence.order[::-1], reversed_bits(sequence.order, length)):
        assert read(str([index + 1 for index in order])).steps == sequence.steps
    for dimension in range(length // 4, 3 * length // 4, length // 16):
        code = sequence.code(dimension, crc=None)
        assert read(str(code.information_mask.tolist())) == code


def test_a_longer_sequence_serves_a_shorter_length(read):
    table = lines(enumerate(pl.nr_sequence(1024).order[::-1]), "{0[0]};{0[1]}")
    assert read(table, 64).steps == pl.nr_sequence(64).steps


def test_what_was_assumed_is_said(cli, tmp_path):
    (tmp_path / "f.txt").write_text(joined(FROZEN + 1))
    assert cli("code --file f.txt").refused(
        "frozen indices from 1, which do not tell the length; give -N"
    )
    outcome = cli("code --file f.txt -N 128 --json")
    assert outcome.json["information_set"] == INDICES.tolist()
    assert outcome.err.startswith("note: read f.txt as frozen indices from 1 (")


def test_a_refusal_names_flags_that_settle_it(cli, tmp_path):
    (tmp_path / "odd.txt").write_text("1 2 5 12")
    message = cli("code --file odd.txt -N 16").err
    for offer in message.partition("Read it as ")[2].split("; or "):
        reading, _, flags = offer.rpartition(" with ")
        facts = cli(f"code --file odd.txt -N 16 --json {flags}").json
        assert f"(16, {facts['dimension']}) code; breaks {len(facts['violations'])} " in reading


def test_flags_and_headers_beat_the_partial_order(read):
    swapped = pl.PolarCode(128, FROZEN)
    assert (
        read(str(INDICES.tolist()), 128, role="frozen", first_index=0, bit_order="natural")
        == swapped
    )
    table = "index,frozen\n" + lines(enumerate(MASK.astype(int)), "{0[0]},{0[1]}")
    assert read(table, bit_order="natural") == swapped
    assert read(table, role="information") == CODE
    with pytest.raises(pl.AmbiguousFileError, match="bit_order='natural'"):
        read(table)


def test_a_sorted_list_of_all_indices_is_ambiguous(read, cli, tmp_path):
    with pytest.raises(pl.AmbiguousFileError, match="layout='indices'.*layout='sequence'"):
        read(str(list(range(16))))
    assert cli("code --file design -K 4 --json").json["information_set"] == [12, 13, 14, 15]


def resaved(path, seed):
    """Sort, reorder and respell a table as a German spreadsheet might."""
    with path.open() as file:
        header, *rows = csv.reader(file)
    random = Random(seed)
    random.shuffle(rows)
    places = random.sample(range(len(header)), len(header))

    def cell(text):
        with suppress(ValueError):
            return f"{float(text):.10g}".replace(".", ",")
        return text

    out = io.StringIO()
    table = [[name.upper() for name in header], *([cell(text) for text in row] for row in rows)]
    csv.writer(out, delimiter=";").writerows(
        [["Mein Entwurf"], [""] * 3, *([r[p] for p in places] for r in table)]
    )
    return out.getvalue().encode("utf-16")


@pytest.mark.parametrize(
    "design",
    [
        SEQUENCE,
        pl.beta_sequence([1, 1, 1, 1], "(1+sqrt(5))/2"),
        pl.beta_sequence([5], "4/3"),
        pl.nr_sequence(64),
        pl.CodeSequence([[0], [3, 1], [2]], weights=[0.5, 0.25, 0.125, 0.25]),
        pl.nr_sequence(64).code(20),
        pl.PolarCode(16, [0, 5, 6]),
    ],
    ids=str,
)
@pytest.mark.parametrize("first_index", [0, 1])
def test_our_csv_comes_back_whole_from_a_spreadsheet(read, tmp_path, design, first_index):
    pl.save(design, tmp_path / "ours.csv", first_index=first_index)
    with warnings.catch_warnings(action="error"):
        found = read(resaved(tmp_path / "ours.csv", first_index))
    assert (found, type(found), str(found)) == (design, type(design), str(design))
    assert getattr(found, "weights", None) == getattr(design, "weights", None)


@pytest.mark.parametrize("form", ["mask", "indices", "frozen", None])
def test_no_truncation_of_our_csv_goes_unnoticed(read, tmp_path, form):
    design = pl.beta_sequence([1, 3], 1.1)
    pl.save(design.code(8) if form else design, tmp_path / "ours.csv", form=form)
    whole = (tmp_path / "ours.csv").read_bytes()
    # What follows the last row's format only tells where the file came from.
    *_, last_format = re.finditer(rb"polarlab-(code|sequence)-1", whole)
    for size in range(whole.index(b"\n") + 40, last_format.end(), 3):
        with pytest.raises(pl.InputError):
            read(whole[:size])


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (lines([*INDICES, 63]), r"line 69: index 63 is a duplicate of line \d+"),
        (lines([*INDICES[:5], -3]), "line 6: index -3 is outside"),
        (lines([*INDICES[:5], 7.5]), "line 6: 7.5 is not a whole number"),
        (lines([*INDICES[:5], "x", *INDICES[5:]]), "line 6: 'x' is not a number"),
        (lines(["2y", *INDICES]), "line 1: '2y' is not a number"),
        (lines([*INDICES[:5], "#N/A", *INDICES[6:]]), "line 6: '#N/A' is not a number"),
        (lines(MASK[:100].astype(int)), "line 100: the list ends after 100 entries"),
        (str(INDICES.tolist())[:-20], "line 1: the list is never closed"),
        (str(np.arange(2000)), "entries that were not printed"),
        (SEQUENCE_FILES["aff3ct"][:-30], "line 4: the list ends after .* not N = 128"),
        (SEQUENCE_FILES["aff3ct"].replace(" 5 ", " 128 "), "line 4: index 128 is outside 0..127"),
        (SEQUENCE_FILES["sionna"][:300], r"line \d+: .*(missing|outside)"),
        ("a = [1, 2]\nb = [3]", r"'a' \(2 entries, line 1\); 'b' \(1 entry, line 2\); choose one"),
        ('{"information_set": [3,', "line 1: the JSON is truncated"),
        ('{"information_set": [3,, 5]}', "line 1: the JSON is damaged"),
        ('{"format": "polarlab-code-9", "information_set": [1]}', "newer polarlab"),
        ("index,a,b\n0,1,2\n1,3,4", "'a' .* 'b' .*; choose one with `column`"),
        ("A = 14\n15\n", "in the list"),
        ("info = [7, 6, 5, 3, 4, 2, 1, 0][:4]", "slice"),
        ('{"N": 8, "K": 4, "info": [5, 6, 7]}', "says K = 4, but the list gives 3"),
        ("frozen = [0, 1, 2]\ninfo = [3, 5, 6, 7]", "contradict"),
        ("", "no numbers"),
        ("just words", "no numbers"),
        (pickle.dumps([1, 2, 3], protocol=4), "neither text"),
        (saved(np.save, np.array([{}], dtype=object)), "pickles are never loaded"),
        (CODE_FILES["npy mask"][:-5], "damaged or truncated"),
        (CODE_FILES["mat"][:200], "damaged or truncated"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
        ("1\n" * 500_000, "more numbers"),
    ],
    ids=lambda value: "" if len(value) > 60 or isinstance(value, bytes) else value,
)
def test_damaged_files(read, content, reason):
    with pytest.raises(pl.InputError, match=reason):
        read(content)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(sorted(TEXTS)),
    st.integers(0, 400),
    st.integers(0, 9),
    st.text('[]{}()=,;"\n\t 019e.-#:x', max_size=5),
)
def test_no_edit_causes_a_crash(read, name, start, width, inserted):
    text = TEXTS[name]
    try:
        assert read(text[:start] + inserted + text[start + width :]).length <= 1 << 16
    except pl.InputError as error:
        assert "\n" not in str(error)


def test_a_huge_file_is_refused_unread(cli, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**10)
    assert cli("code --file huge.csv").refused("limit of 64 MB")
