"""Other tools' constraints, precoders and matrices are read with the code, or refused."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from scipy.io import savemat
from strategies import dynamic_codes, saved, workbook

import polarlab as pl
from polarlab.formats import snippets

pytestmark = pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")

INFO = [11, 13, 14, 15, 19, *range(21, 32)]
PLAIN = pl.PolarCode(32, INFO)
MERGED = PLAIN.with_dynamic({18: [13], 20: [11, 13]})
PAC = PLAIN.with_precoder("133")
TAPS = [1, 0, 1, 1, 0, 1, 1]
MASK = (~PLAIN.information_mask).astype(int).tolist()
STATIC_ROWS = [(1, index) for index in PLAIN.frozen_set if index not in (18, 20)]
ROWS = [*STATIC_ROWS, (2, 13, 18), (4, 3, 11, 18, 20)]
HEADER = "32 16 0 5 0 0\nA A A A A\n\n"
BIT_ROWS = [[int(at in ones) for at in range(32)] for ones in ((11, 13, 20), (11, 18, 20))]


def table(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def document(**keys):
    return json.dumps({"N": 32, "info": INFO, **keys})


READ = [
    ("a.spec", HEADER + table(ROWS), MERGED),
    ("a.spec", HEADER + table((1, index) for index in PLAIN.frozen_set), PLAIN),
    ("a.spec", " ".join((HEADER + table(ROWS)).split()) + "\n", MERGED),
    ("a.txt", "32 16\n" + table(ROWS, ","), MERGED),
    ("a.txt", table([[50], [5, 16, 2.5], MASK, [2], *BIT_ROWS]), MERGED),
    ("a.txt", table([[1 - bit for bit in MASK], [2], *BIT_ROWS], ""), MERGED),
    ("a.txt", table([MASK, [0]]), PLAIN),
    ("a.txt", table([MASK, [2], *ROWS[-2:]]), MERGED),
    ("a.spec", "32 16 4\n5 0 0\nA A A A A\n" + table(ROWS), MERGED),
    ("a.txt", f"info = {INFO}\nu20 = u11 + u13\nu[18] = u[13] ^ u[7]  # u7 is 0\n", MERGED),
    ("a.txt", table([MASK]) + "constraints:\nu13 + u18 = 0; u_20 = u_11 ⊕ u_18\n", MERGED),
    ("a.txt", table([np.add(INFO, 1)]) + "u19 = u14\nu21 = u12 + u14\n", MERGED),
    (
        "a.txt",
        f"N = 32\n{table((f'u{i} = 0',) for _, i in STATIC_ROWS)}u18=u13,u20=u11+u13",
        MERGED,
    ),
    ("a.txt", f"dynamic: 18=13,20=11+13\ninfo: {table([INFO])}", MERGED),
    ("a.txt", f"info: {table([INFO])}constraints:\n13 18\n11 13 20\n", MERGED),
    ("a.txt", f"{table([INFO])}precoder 133\n", PAC),
    ("a.txt", f"conv_gen: {table([TAPS])}info: {table([INFO])}", PAC),
    ("a.csv", table([("info", "precoder"), *((index, 133) for index in INFO)], ","), PAC),
    ("a.json", document(dynamic={"18": [13], "20": [11, 13]}), MERGED),
    ("a.json", document(dynamic_frozen=[[20, 11, 13], [13, 18]]), MERGED),
    ("a.json", document(constraints=["u18 = u13", "u20 = u11 + u13"]), MERGED),
    ("a.json", document(precoder="133", crc="6"), PAC.with_crc("6")),
    ("a.json", document(conv_gen=TAPS), PAC),
    ("a.json", document(precoder=None, dynamic={}), PLAIN),
    ("a.mat", saved(savemat, {"info": np.add(INFO, 1), "constraints": BIT_ROWS}), MERGED),
    ("a.mat", saved(savemat, {"code": {"info": np.add(INFO, 1), "conv_gen": TAPS}}), PAC),
    ("a.npz", saved(np.savez, info=INFO, precoder=TAPS), PAC),
    ("a.py", f"info = {INFO}\ndynamic = {{18: [13],\n  20: (11, 13)}}\n", MERGED),
    ("a.py", f"info = {INFO}\nconv_gen = np.array({TAPS}, dtype=int)\n# precoder = '3'", PAC),
    ("a.py", f"info = {INFO}\nprecoder = '133'\n", PAC),
    ("a.py", snippets.python_snippet(PAC), PAC),
    ("a.py", snippets.python_snippet(MERGED), MERGED),
    ("a.c", f"int info[] = {{{str(INFO)[1:-1]}}};\nint conv_gen[7] = {{1,0,1,1,0,1,1}};", PAC),
    ("a.m", f"info = {INFO} + 1;\nconv_gen = [1 0 1 1 0 1 1];", PAC),
    ("a.xlsx", workbook(code=[INFO], more=[["u18 = u13"], ["u20 = u11 + u13"]]), MERGED),
]


@pytest.mark.parametrize(("name", "content", "code"), READ, ids=range(len(READ)))
def test_constraints_and_precoders_are_read(read, name, content, code):
    assert read(content, name=name) == code


REFUSED = [
    ("a.spec", HEADER + table(ROWS[:-1]), "K = 16, but .* leave 17; is it truncated"),
    ("a.spec", HEADER + table(ROWS)[:-4], "ends before an index"),
    ("a.spec", HEADER + table([*ROWS[:-1], (2, 11, 32)]), "line 19: index 32 is outside"),
    ("a.spec", "32 16 0 2 0 0\nTrofimiuk16_345 A\n" + table(ROWS), "kernel 'Trofimiuk16_345'"),
    ("a.spec", "30 16 0 5 0 2\nA A A A A\n0 1\n" + table(ROWS), "punctures 2"),
    ("a.spec", "30 16 0 5 2 0\nA A A A A\n7 31\n" + table(ROWS), r"positions \[7, 31\]"),
    ("a.spec", "30 16 0 5 2 0\nA A A A A\n30 31\n" + table(ROWS), "needs it frozen"),
    ("a.txt", table(ROWS), "give `length`"),
    ("a.txt", table([MASK, [3], *BIT_ROWS]), "3 constraints on frozen bits, but 2 follow"),
    ("a.txt", table([MASK, BIT_ROWS[0]]), "several parts"),
    ("a.txt", table([[32, 16], MASK, [20, 11], [18, 13]]), "several parts"),
    ("a.txt", table([INFO, [20, 11], [18, 13]]), "several parts"),
    ("a.txt", "u20 = u11\n", "no information set"),
    ("a.txt", f"info = {INFO}\nu20 = u11 + 1\n", "no linear equation"),
    ("a.txt", f"info = {INFO}\nu21 = u11\n", "fix u21, which it lists as an information bit"),
    ("a.txt", f"info = {INFO}\nu18 = u20 + u11\n", "u18 sums a later bit"),
    ("a.yaml", f"info: {INFO}\ndynamic:\n  20: [11]\n", "'dynamic' cannot be read"),
    ("a.toml", f"info = {INFO}\n[dynamic]\n20 = [11]\n", "'dynamic' cannot be read"),
    ("a.txt", table([MASK, [2], (20, 11), (18, 13)]), "several parts"),
    ("a.json", document(precoder=133), "neither octal text"),
    ("a.json", document(precoder="1011011"), "octal or taps"),
    ("a.json", document(dynamic=[18, 20]), "not what each sums"),
    ("a.json", document(dynamic=True), "'dynamic' cannot be read"),
    ("a.json", document(precoder="133", dynamic={"20": [11]}), "disagree"),
    ("a.json", document(other={"precoder": "133"}), "another code"),
    ("a.py", f"info = {INFO}\nconv_gen = {TAPS}[::-1]\n", "'conv_gen' cannot be read"),
    ("a.py", f"info = {INFO}\nconv_gen = {TAPS}\nconv_gen[1] = 1", "several values"),
    ("a.py", f"info = {INFO}\ndynamic = []\ndynamic.append((20, 11))", "cannot be read"),
    ("a.c", f"int info[] = {{{str(INFO)[1:-1]}}};\nint precoder = 0171;", "cannot be read"),
]


@pytest.mark.parametrize(("name", "content", "reason"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_honoured_is_refused(read, name, content, reason):
    with pytest.raises(pl.InputError, match=reason):
        read(content, name=name)


@pytest.mark.parametrize(
    ("name", "content", "options", "note"),
    [
        ("a.txt", table([MASK, [2], *BIT_ROWS]), {"row": 1}, "any constraints in them"),
        ("a.json", document(precoder=133), {"column": "info"}, "without 'precoder'"),
        ("a.json", document(taps=TAPS), {}, "'taps' .* is left out"),
        ("a.json", document(G=PAC.generator_matrix.tolist()), {}, "'G' .* is left out"),
        ("a.py", f"info = {INFO}\nu[20] = u[11]", {}, "equation in line 2 is left out"),
        ("a.txt", f"info = {INFO}\nv20 = v11 + v13", {}, "equation in line 2 is left out"),
        ("a.json", document(pac={"g": TAPS}), {}, "'pac.g' .* is left out"),
    ],
    ids=range(7),
)
def test_a_list_alone_gets_a_note(read, name, content, options, note):
    with pytest.warns(pl.PolarlabWarning, match=note):
        assert read(content, name=name, **options) == PLAIN


@settings(max_examples=30, deadline=None, suppress_health_check=list(HealthCheck))
@given(dynamic_codes())
def test_a_specification_in_any_basis(read, drawn):
    code = drawn.with_crc(None).with_dynamic(drawn.dynamic)
    equations = np.zeros((code.length - code.dimension, code.length), int)
    for equation, index in zip(equations, code.frozen_set, strict=True):
        equation[[index, *code.dynamic.get(index, ())]] = 1
    mixing = np.triu(np.random.default_rng(0).integers(2, size=(len(equations),) * 2), 1)
    rows = [(row.sum(), *np.flatnonzero(row)) for row in (equations + mixing @ equations) % 2]
    header = f"{code.length} {code.dimension} 0 {code.bits} 0 0\n{'A ' * code.bits}\n"
    assert read(header + table(rows)) == code


def test_a_shortened_specification(read):
    text = "30 14 0 5 2 0\nA A A A A\n30 31\n" + table([*ROWS, (1, 30), (1, 31)])
    mother = pl.PolarCode(32, INFO[:-2], dynamic=MERGED.dynamic)
    assert read(text) == pl.MatchedCode(mother, pl.RateMatching(32, 30, "block"))


def test_the_matrices_of_an_extended_bch_code(read, tmp_path):
    """BCH (15, 7) has the generator x^8 + x^7 + x^6 + x^4 + 1, and distance 5."""
    shifts = [np.roll([1, 0, 0, 0, 1, 0, 1, 1, 1, *[0] * 6], shift) for shift in range(7)]
    generator = np.column_stack([shifts, np.ones(7, int)])
    messages = np.arange(128)[:, None] >> np.arange(7) & 1
    code = read(saved(np.save, generator), layout="generator-matrix")
    assert sorted(code.encode(messages).tolist()) == sorted((messages @ generator % 2).tolist())
    checks = code.parity_check_matrix
    assert read(saved(np.save, generator), name="G.npy") == code
    assert read(saved(savemat, {"G": generator, "H": checks})) == code
    assert read(table([*checks, *checks]), layout="check-matrix") == code
    pl.save(code, tmp_path / "code.alist")
    with pytest.warns(pl.PolarlabWarning, match="dynamic frozen bits"):
        assert pl.load(tmp_path / "code.alist") == code
    with pytest.raises(pl.InputError, match="give `layout='generator-matrix'`"):
        read(saved(np.save, generator))
