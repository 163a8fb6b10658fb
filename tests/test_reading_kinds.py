"""Dead code is no data, and a file of another kind is refused for what it holds."""

import json
import re
import zipfile
from io import BytesIO

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat
from strategies import saved

import polarlab as pl

pytestmark = pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")

INFO = [7, 11, 13, 14, 15, 19, 21, 22, 23, 25, 26, 27, 28, 29, 30, 31]
CODE = pl.PolarCode(32, INFO)
LIVE = ", ".join(map(str, INFO))
DEAD = "14, 15, 21, 22, 23, 25, 26, 27, 28, 29, 30, 31"


def table(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


# OLD becomes a dead list with a telling name, which would win over the live list NEW.
C_SOURCES = [
    "long n = 10'000;\n/* don't use:\nOLD\n*/\nNEW",
    "long n = 10'000;\nNEW\n// that's all",
    "int m = 0xFF'FF; // it's OLD\nNEW",
    "char q = '\"'; /* \" OLD */\nNEW",
    "int r = f(a) / 2; /* OLD */ int s = b++ / 3;\nNEW",
    "// goes on \\\nOLD\nNEW",
    "#error don't\n/* OLD */\nNEW",
    "#if 0\nOLD\n#else\nNEW\n#endif",
    "  #  if (0) // off\nOLD\n  #  endif\nNEW",
    "#if 1\nNEW\n#else\nOLD\n#endif",
    "#if false\nOLD\n#elif 0\nOLD\n#elif 1\nNEW\n#else\nOLD\n#endif",
    "/*\n#if 0\n*/\nNEW\n// OLD",
    "#if 0\n/*\n#endif\n*/\nOLD\n#endif\nNEW",
    "#ifndef TABLE_H\n#define TABLE_H\nNEW\n/* OLD */\n#endif",
    'const char *glob = "/*";\nNEW\nconst char *end = "*/ OLD";',
    "NEW\n/* never closed\nOLD",
]
SOURCES = {
    ".c": C_SOURCES,
    ".cpp": [*C_SOURCES, 'auto s = R"x(" \nOLD\n)x";\nNEW'],
    ".java": ["class T {\n  char q = '\"'; /* OLD */\n  NEW\n}"],
    ".cs": ['class T {\n  string p = @"c:\\"; /* " OLD */\n#if false\n  OLD\n#endif\n  NEW\n}'],
    ".js": ["const r = /'/; // it's OLD\nNEW"],
    ".rs": ["/* a /* b */\nOLD\n*/\nfn f<'a>() {} // it's OLD\nNEW"],
    ".jl": ["#= a #= b =#\nOLD\n=#\ny = x' # it's OLD\nNEW"],
    ".m": [
        "x = 1;\n%{\n%{\nfoo\n%}\nOLD\n%}\nNEW",
        "\n\n  %{\n  %{\n %{\n%}\n  %}\nOLD\n  %}  \nNEW",
        "#{\n#{\n#}\nOLD\n#}\nNEW",
        "%{\n%} is no end\nOLD\n%}\nNEW",
        "x = 1; %{\nNEW\n% OLD",
        "%{ is no start\nNEW\n% OLD",
        "y = x'; % it's OLD\nNEW",
        "y = c{k}'; % it's OLD\nNEW",
        "y = x.'' * z(k)'; % it's OLD\nNEW",
        "s = 'it''s 50% OLD'; NEW",
        "y = f(x, ... OLD\n z);\nNEW",
        "if 0\n  for k = v(end)'\n    disp('end')\n  end\n  OLD\nend\nNEW",
        "if false, OLD else NEW end",
        "if (true)\nNEW\nelse\nOLD\nendif",
    ],
    ".py": [
        "x = 10_000  # don't: OLD\nNEW",
        "s = '#'; NEW\nt = '''\nOLD\n'''",
        "if False:\n    x = f(\n0)\n\n    OLD\nNEW",
        "if 0: OLD\nelse:\n    NEW",
        "if True:\n    NEW\nelse:\n    OLD",
    ],
    ".sv": ["wire w = 1'b0; /* it's\nOLD */\nNEW", "`define W 8 // OLD\nNEW"],
    ".vhd": [
        "-- OLD\nNEW",
        "/* old\nOLD\n*/\nNEW",
        "c <= '\"'; -- \" OLD\nNEW",
        "w <= a'high; -- OLD\nNEW",
    ],
}
DECLARATIONS = {
    ".js": "const {} = [{}];",
    ".rs": "const {}: &[u8] = &[{}];",
    ".jl": "{} = [{}]",
    ".m": "{} = [{}];",
    ".py": "{} = [{}]",
    ".sv": "localparam int {} [] = '{{{}}};",
    ".vhd": "constant {} : t := ({});",
}


@pytest.mark.parametrize(
    ("suffix", "source"), [(suffix, each) for suffix in SOURCES for each in SOURCES[suffix]]
)
def test_dead_code_is_no_data(read, suffix, source):
    declaration = DECLARATIONS.get(suffix, "int {}[] = {{{}}};")
    text = source.replace("OLD", declaration.format("info_set", DEAD))
    text = text.replace("NEW", declaration.format("A", LIVE))
    for ending in ("\n", "\r\n"):
        assert read(text.replace("\n", ending), 32, name="table" + suffix) == CODE


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.cpp", "int A[] = {" + LIVE.replace("31", "3'1") + "};"),
        ("a.c", "int A[] = {" + ", ".join(f"0{index:o}" for index in INFO) + "};"),
        ("a.py", "A = [" + LIVE.replace("31", "3_1") + "]"),
        ("a.m", "A = [" + LIVE.replace(", 19,", "... it's [1 2]\n 19,") + "];"),
        ("a.inc", f"{LIVE}\n% that's all"),
    ],
)
def test_numbers_mean_what_their_language_says(read, name, text):
    assert read(text, 32, name=name) == CODE


@pytest.mark.parametrize(
    ("name", "condition"), [("a.h", "#ifdef OLD"), ("a.h", "#if 0 || OLD"), ("a.sv", "`ifdef OLD")]
)
def test_a_condition_that_stays_open_is_named(read, name, condition):
    old = f"{condition}\nint info_set[] = {{{DEAD}}};\n{condition[0]}endif\n"
    with pytest.warns(pl.PolarlabWarning, match="condition in line 1 is not evaluated"):
        assert read(old, 32, name=name).dimension == 12
    both = f"{old}int A[] = {{{LIVE}}};"
    with pytest.raises(pl.AmbiguousFileError, match="depends on the condition in line 1"):
        read(both, 32, name=name)
    assert read(both, 32, name=name, column="A") == CODE


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([["info"], ["=7+0"], *([index] for index in INFO[1:])], "A2"),
        ([[*INFO[:-1], "=O1+1"]], "P1"),
        ([["index", "frozen"], *([at, "=1-0"] for at in range(32))], "B2"),
    ],
)
def test_a_formula_without_a_value_is_named(read, rows, cell):
    with pytest.raises(pl.InputError, match=f"cell {cell} .* formula '=.*' with no stored value"):
        read(workbook(rows), 32)


def test_a_formula_with_a_value_is_read(read):
    rows = [["info"], ["=7+0"], *([index] for index in INFO[1:]), ['=""']]
    with (
        zipfile.ZipFile(BytesIO(workbook(rows))) as old,
        zipfile.ZipFile(out := BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            content = re.sub(rb"(7\+0</f>)<v ?(/>|></v>)", rb"\1<v>7</v>", old.read(name))
            new.writestr(name, content.replace(b'<c r="A18"', b'<c r="A18" t="str"'))
    assert read(out.getvalue(), 32) == CODE


ORDER = [0, 1, 2, 4, 3, 5, 8, 6, 9, 7, 10, 12, 11, 13, 14, 15]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.c", f"const int shuffle[16] = {{{str(ORDER)[1:-1]}}};"),
        ("a.rs", f"const shuffle: [u8; 16] = {ORDER};"),
        ("a.m", f"shuffle = {ORDER};"),
        ("a.json", json.dumps({"shuffle": ORDER})),
        ("a.mat", saved(savemat, {"shuffle": ORDER})),
    ],
    ids=["c", "rust", "m", "json", "mat"],
)
def test_the_note_names_the_array(read, name, content):
    for length in (None, 8):
        with pytest.warns(pl.PolarlabWarning, match="from 'shuffle'"):
            read(content, length, name=name)


LEVELS = [1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5]
RATES = [0.41, 0.24, 0.11, 0.043, 0.013, 0.0031, 0.00058, 8.1e-05]
POINTS = list(zip(LEVELS, RATES, strict=True))
CURVES = {
    "a.csv": table([("ebn0_db", "bler"), *POINTS], ","),
    "three.csv": table([("SNR", "FER"), *POINTS[:3]], ","),
    "german.csv": table([("Eb/N0 [dB]", "BER"), *POINTS], ";").replace(".", ","),
    "counted.csv": table([("index", "snr", "bler"), *((k, *p) for k, p in enumerate(POINTS))], ","),
    "alone.csv": table([["BLER"], *zip(RATES, strict=True)]),
    "erasures.csv": table(
        [("epsilon", "frame error rate"), *((s / 10, r) for s, r in POINTS)], ","
    ),
    "rows.csv": table([("snr", *LEVELS), ("bler", *RATES)], ","),
    "comment.dat": table([("#", "EbN0", "(dB)", "FER"), *POINTS]),
    "trace.txt": "[metadata]\ncommand=sim -N 64 -K 32\n\n[trace]\n# Es/N0 | FRA || BER | FER\n"
    "# (dB) | || |\n" + "".join(f" {s} | 900 || {r / 9:.2e} | {r:.2e}\n" for s, r in POINTS),
    "log.txt": "".join(f"SNR = {s} dB, BLER = {r}\n" for s, r in POINTS),
    "plot.m": f"EbN0 = 1:0.5:4.5;\nBLER_scl8 = {RATES};\nsemilogy(EbN0, BLER_scl8);",
    "plot.py": f"snrs = {LEVELS}\nber = {RATES}\nerrors = [100, 100, 100, 100]",
    "a.json": json.dumps({"ebn0": LEVELS, "fer": RATES}),
    "points.json": json.dumps({"points": [{"snr": s, "bler": r} for s, r in POINTS]}),
    "a.mat": saved(savemat, {"snr_dB": LEVELS, "BLER": RATES}),
    "a.xlsx": workbook([("Eb/N0", "BLER"), *POINTS]),
    "ours.csv": "esn0_db,bler,information_set,polarlab\n1,0.1,3 5:7,0.3.0\n2,0.01,3 5:7,0.3.0\n",
    "bare.txt": table(zip(RATES, strict=True)),
    "pairs.txt": table(enumerate(RATES)),
    "columns.txt": table(POINTS),
}


@pytest.mark.parametrize("name", CURVES)
def test_error_rates_are_no_design(read, name):
    with pytest.raises(pl.InputError, match="error rates"):
        read(CURVES[name], name=name)


def test_a_design_beside_error_rates_is_read(read):
    assert read(f"snr = {LEVELS}\nbler = {RATES}\nA = {INFO}", name="a.py") == CODE
    assert read(f"# for SNR 2 dB and BLER 1e-3\n{LIVE}") == CODE
    sequence = pl.beta_sequence([1] * 5, "1.19")
    rows = [(at, 2.0, 1 / (2 + weight)) for at, weight in enumerate(sequence.weights)]
    assert read(table([("index", "snr", "ber"), *rows], ",")) == sequence
    assert read(CURVES["alone.csv"], layout="scores").order == tuple(range(8))[::-1]


@pytest.mark.parametrize(("first", "length"), [(0, 64), (1, 128)])
@pytest.mark.parametrize("pattern", ["{}", "N = 256\nQ = [{}]"])
def test_a_noisy_longer_sequence_is_offered_with_flags_that_read_it(read, first, length, pattern):
    order = pl.nr_sequence(256).order[::-1]
    random = np.random.default_rng(1)
    noisy = np.concatenate([random.permutation(half) for half in np.split(np.array(order), 2)])
    noisy = np.roll(noisy, 40)
    text = pattern.format(", ".join(map(str, noisy + first)))
    with pytest.raises(pl.AmbiguousFileError, match="N = 256") as refusal:
        read(text, length)
    offer = re.search("`(.*?)`", str(refusal.value))[1]
    flags = {k: int(v) if v.isdigit() else v for k, v in re.findall(r"(\w+)='?([\w-]+)", offer)}
    flags |= {"bit_order": "natural", "rank_order": "worst-first"}
    found = read(text, length, **flags)
    assert found.order == tuple(index for index in noisy[::-1] if index < length)
