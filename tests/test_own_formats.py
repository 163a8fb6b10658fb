"""A file that names one of our formats is read as it stands, whatever else it holds."""

import csv
import io
import json

import pytest
from openpyxl import Workbook
from scipy.io import loadmat, savemat
from strategies import saved

import polarlab as pl
from polarlab.formats.tabular import tabular, tabular_document

SEQUENCE = pl.design_sequence(transmitted=34)
CODE = SEQUENCE.code(16)
SMALL = pl.PolarCode(16, [7, 11, 13, 14, 15])
COMMANDS = [
    "polarlab code -N 64 --generators 7,11,13,14 -o 'a b.csv'",
    "1, 2, 3, 4, 5; 6\t7",
    '"frozen = [0, 1, 2, 4]" /* {1, 2} # 50% \\',
    'pl.save(code,\nformat = "polarlab-code-9"\n)',
]


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def add_fields(path, fields):
    if path.suffix == ".csv":
        write_rows(path, [fields | row | fields for row in rows_of(path)])
    elif path.suffix == ".json":
        path.write_text(json.dumps(json.loads(path.read_text()) | fields))
    elif path.suffix == ".mat":
        savemat(path, {k: v for k, v in loadmat(path).items() if k[0] != "_"} | fields)
    elif path.suffix == ".tex":
        facts = tabular_document(path.read_text())
        name = "sequence" if "sequence" in facts else "information_set"
        path.write_text(tabular("title", name, list(map(int, facts.pop(name))), facts | fields))
    else:
        comments = "".join(f"# {name}: {json.dumps(text)}\n" for name, text in fields.items())
        path.write_text(comments + path.read_text())


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("suffix", [".csv", ".json", ".mat", ".tex"])
@pytest.mark.parametrize("design", [CODE, SEQUENCE, pl.CodeSequence([[3], [1, 2], [0]])], ids=str)
def test_provenance_is_no_part_of_the_design(tmp_path, design, suffix, command):
    pl.save(design, path := tmp_path / f"design{suffix}")
    add_fields(path, {"polarlab": "0.3.0", "command": command})
    found = pl.load(path)
    assert found == design
    assert getattr(found, "parameters", None) == getattr(design, "parameters", None)


@pytest.mark.filterwarnings("ignore:read .* as a check matrix")
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("suffix", "code"), [(".txt", CODE), (".alist", SMALL)])
def test_comment_lines_are_no_part_of_the_design(tmp_path, suffix, code, command):
    pl.save(code, path := tmp_path / f"code{suffix}")
    add_fields(path, {"polarlab": "0.3.0", "command": command})
    assert pl.load(path) == code


def test_a_codes_json_may_tell_of_its_origin_and_its_decoder(tmp_path):
    pl.save(CODE, path := tmp_path / "code.json")
    origin = {"format": "polarlab-sequence-1", "length": 4, "steps": [[3, 2], [1, 0]]}
    add_fields(path, {"design": origin, "decoder": {"name": "ae-sc-2", "frozen_set": [1, 2]}})
    assert pl.load(path) == CODE
    add_fields(path, {"ensemble": {"permutations": [list(range(64))]}})
    with pytest.warns(pl.PolarlabWarning, match="also holds an ensemble"):
        assert pl.load(path) == CODE


@pytest.mark.parametrize(
    ("flags", "name"), [("-E 34 -K 16", "b.mat"), ("-E 130 --pattern block -K 32", "a.json")]
)
def test_a_shortened_code_needs_no_guess(cli, flags, name):
    written = cli(f"code {flags} -o {name} --json").json
    outcome = cli(f"code --file {name} --json")
    assert "read " not in outcome.err
    for key in ("information_set", "transmitted", "pattern"):
        assert outcome.json[key] == written[key]


@pytest.mark.parametrize("form", ["mask", "indices", "frozen"])
@pytest.mark.parametrize("footer", ["Total,,5", "120,,5,256,80", "checked by the lab", "5"])
def test_an_extra_row_is_named(tmp_path, form, footer):
    pl.save(SMALL, path := tmp_path / "code.csv", form=form)
    lines = [*path.read_text().splitlines(), footer]
    path.write_text("\n".join(lines))
    with pytest.warns(pl.PolarlabWarning, match=f"line {len(lines)} is an extra row"):
        assert pl.load(path) == SMALL


def test_a_row_that_is_cut_short_is_not_left_out(tmp_path):
    pl.save(SMALL, path := tmp_path / "code.csv")
    path.write_text("\n".join([*path.read_text().splitlines()[:-1], "15,1111,1"]))
    with pytest.raises(pl.InputError, match="15 entries, not N = 16.*line 17 is cut short"):
        pl.load(path)


def test_text_before_our_format_does_not_start_a_guess(tmp_path):
    for name in ("code.tex", "code.json"):
        pl.save(CODE, path := tmp_path / name)
        path.write_text("% for Section 3\n" + path.read_text())
    assert pl.load(tmp_path / "code.tex") == CODE
    with pytest.raises(pl.InputError, match="polarlab's JSON after other text"):
        pl.load(tmp_path / "code.json")


def test_flags_that_contradict_the_file_are_followed_with_a_note_or_refused(tmp_path):
    pl.save(pl.PolarCode(8, [4, 6, 7]), path := tmp_path / "code.json")
    assert pl.load(path, 8, role="information", first_index=0).information_set == (4, 6, 7)
    with pytest.warns(pl.PolarlabWarning, match="but it says that it holds information indices"):
        assert pl.load(path, bit_order="reversed").information_set == (1, 3, 7)
    pl.save(SEQUENCE, steps := tmp_path / "sequence.json")
    for file, flags in (
        (path, {"layout": "mask"}),
        (path, {"row": 2}),
        (steps, {"role": "frozen"}),
    ):
        with pytest.raises(pl.InputError, match=f"leave out `{next(iter(flags))}`"):
            pl.load(file, **flags)


def test_our_designs_inside_a_workbook_or_a_struct(read, tmp_path):
    book = Workbook()
    for name, design in (("a", CODE), ("b", SEQUENCE)):
        pl.save(design, path := tmp_path / "design.csv")
        add_fields(path, {"command": COMMANDS[2]})
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(path.read_text())):
            sheet.append(row)
    assert read(saved(book.save), column="a.information") == CODE
    assert read(saved(book.save), column="b.index") == SEQUENCE
    with pytest.raises(pl.InputError, match="it holds 2 designs"):
        read(saved(book.save))
    book.remove(book["b"])
    book.create_sheet("notes").append(["Exported on 2025-01-16"])
    assert read(saved(book.save)) == CODE
    pl.save(CODE, path := tmp_path / "code.json")
    assert read(saved(savemat, {"code": json.loads(path.read_text())})) == CODE
