"""Designs inside source code and containers, and in the shapes that researchers keep them in."""

import io
import json
import struct
import warnings
import zipfile
import zlib
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, example, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat
from scipy.io.matlab import MatlabObject
from strategies import decreasing_codes, saved, workbook

import polarlab as pl

pytestmark = pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")

SEQUENCE = pl.beta_sequence([1] * 6, "1.19")
CODE, OTHER = SEQUENCE.code(26), SEQUENCE.code(40)
INFO, WORST_FIRST = list(CODE.information_set), list(SEQUENCE.order[::-1])
FROZEN = (~CODE.information_mask).astype(int)
WORD = sum(1 << index for index in CODE.frozen_set)
quick = settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])


def joined(values, separator=", "):
    return separator.join(map(str, values))


def table(rows, separator=" "):
    return "".join(joined(row, separator) + "\n" for row in rows)


def cells(*entries):
    array = np.empty(len(entries), object)
    array[:] = entries
    return array


DECOY = joined(OTHER.information_set)
BYTES = WORD.to_bytes(8, "little")
FILES = {
    "array.hpp": f"// int a[] = {{{DECOY}}};\n/* int b[] = {{{DECOY}}}; */\n#if 0\nint c[] = "
    f"{{{DECOY}}};\n#endif\nconstexpr std::array<unsigned, 26> a{{{{{joined(INFO, 'u, ')}u}}}};",
    "functions.c": f"int at(int i) {{\n  int tmp[] = {{{DECOY}}};\n  return tmp[i];\n}}\n"
    f'const char *s = "{{{DECOY}}}";\nint taps[] = {{1, 0, 1}};\nint a[K] = {{{joined(INFO)},}};',
    "dead.c": f"#if 0\n/* old */\n#ifdef X\n#endif\nint info[] = {{{DECOY}}};\n#endif\n"
    f"int f(int b) {{ return b++ / 2; }} // int info[] = {{{DECOY}}};\n"
    f"int a[] = {{{joined(INFO)}}};\nvoid g() {{\n  int info[] = {{0, 0, 0, 1, 0, 1, 1, 1}};\n}}",
    "bare.inc": f"// N = 64 (mother)\n{joined(INFO)}\n",
    "lanes.h": f"uint8_t frozen[] = {{{joined(hex(255 * flag) for flag in FROZEN)}}};",
    "narrow.c": f"uint64_t frozen = {WORD:#x}ULL;",
    "strings.c": f'char *frozen = "{joined(FROZEN[:32], "")}"\n "{joined(FROZEN[32:], "")}";',
    "wrapped.m": f"Q = [{table(np.reshape(WORST_FIRST, (4, 16)) + 1)}];",
    "columns.m": f"Q = [{table(np.reshape(WORST_FIRST, (8, 8)).T)}];\nQ = Q(:);",
    "comprehension.py": f"a = {INFO}\nllr = [1.5 if bit == 0 else -1.5 for bit in a if bit > 1]",
    "polynomials.m": f"N = 64; generators = [7 5];\nA = {INFO};",
    "joined.v": f"localparam [63:0] MASK = {{32'h{WORD >> 32:08x}, 32'h{WORD % 2**32:08x}}};",
    "below.vhd": f'constant M : bit_vector(63 downto 0) :=\n  "{joined(FROZEN[::-1], "")}";',
    "sentence.txt": f"Information set {INFO}.",
    "define.h": f"#define N 64\n#define FROZEN {{ \\\n{joined(CODE.frozen_set)} }}\n",
    "words.h": f"const uint32_t frozen[] = {{{WORD % 2**32:#x}, {WORD >> 32:#x}}};",
    "decimal words.h": f"const uint16_t frozen[] = {{{joined(struct.unpack('<4H', BYTES))}}};",
    "bytes.h": f"uint8_t frozen[] = {{{joined(map(hex, np.packbits(FROZEN)))}}};",
    "module.py": f'"""a = [{DECOY}]"""\ndef mask():\n    return np.array({INFO}, dtype=int)\n',
    "minus.py": f"info = np.array({[index + 1 for index in INFO]}) - 1  # from 0\n",
    "dictionary.py": f"SETS = {{\n  'a': {INFO},\n}}\n",
    "string.py": f"mask = (\n    '{joined(1 - FROZEN, '')}')\n",
    "function.m": f"function q = f(n)\n%{{\nq = [{DECOY}];\n%}}\n"
    f"q = [{joined(WORST_FIRST[:9])} ... x\n"
    f"{joined(WORST_FIRST[9:])}]' + 1;\nq = q(q <= n);\nend\n",
    "grown.m": f"x = {WORST_FIRST[:40]};\nx = [x, {joined(WORST_FIRST[40:])}];\n",
    "literal.v": f"module m;\nparameter [63:0] FROZEN = 64'h{WORD:_x}; // 8'b0\nendmodule",
    "upwards.v": f"localparam [0:63] FROZEN = 64'b{joined(FROZEN, '')};",
    "sized.sv": "localparam int Q [64] = '{" + joined(f"6'd{q}" for q in WORST_FIRST) + "};",
    "rom.v": "".join(f"6'd{at}: out <= 1'b{flag};\n" for at, flag in enumerate(FROZEN)),
    "assigns.v": "".join(f"assign r[{at}] = 6'b{q:06b};\n" for at, q in enumerate(WORST_FIRST)),
    "package.vhd": f"-- ({DECOY})\nconstant INFO : t(0 to 25) := ({joined(INFO)});",
    "vector.vhd": f'constant FROZEN : std_logic_vector(63 downto 0) := x"{WORD:016X}";',
    "bits.vhd": "constant FROZEN : bit_array := (" + joined(f"'{flag}'" for flag in FROZEN) + ");",
    "binary.mem": "".join(f"{q:06b}\n" for q in WORST_FIRST),
    "hex.mem": "".join(f"{q:02x}\n" for q in WORST_FIRST),
    "keys.txt": f"% a code\nN 64\nK 20\nmask {joined(1 - FROZEN, '')}\npoly 1000011\n",
    "sized.txt": f"64\n{joined(WORST_FIRST, ' ')}\n",
    "placeholders.pc": f"64\nnone\nx\n{joined(SEQUENCE.order, ' ')}\n",
    "pairs.csv": "W,Q,W,Q\n"
    + table(((r, WORST_FIRST[r], r + 32, WORST_FIRST[r + 32]) for r in range(32)), ","),
    "counts.txt": joined((np.argsort(SEQUENCE.order) - 20).clip(0) ** 2, "\n"),
    "generators.txt": f"n = 6\nI_min = {set(CODE.generators)}\n",
    "generator.txt": table(CODE.generator_matrix),
    "checks.txt": table(CODE.parity_check_matrix, ""),
    "notebook.ipynb": json.dumps(
        {"nbformat": 4, "cells": [{"cell_type": "code", "source": [f"f(info={INFO})"]}]}
    ),
    "nested.json": json.dumps({"code": {"N": 64, "frozen": CODE.frozen_set}, "snr": [1, 2]}),
    "many.npz": saved(np.savez_compressed, snr=[1.5, 2], A=INFO, note=np.array([{}])),
    "struct.mat": saved(savemat, {"code": {"N": 64, "frozen": np.add(CODE.frozen_set, 1)}}),
    "cell.mat": saved(savemat, {"c": cells("name", np.array(INFO))}),
    "sparse.mat": saved(savemat, {"H": sparse.csc_array(CODE.parity_check_matrix.astype(float))}),
    "object.mat": saved(
        savemat, {"o": MatlabObject(np.array([(1,)], [("a", object)]), "thing"), "A": INFO}
    ),
    "book.xlsx": workbook(Notes=[["Mine"]], Code=[["Index", "Frozen"], *enumerate(FROZEN > 0)]),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file(read, name):
    design = read(FILES[name], name=name)
    assert (design if isinstance(design, pl.PolarCode) else design.code(26)) == CODE


def test_rows_and_columns(read):
    masks = [code.information_mask.astype(int) for code in (OTHER, CODE, SEQUENCE.code(50))]
    lists = [np.array(code.information_set) for code in (OTHER, CODE, SEQUENCE.code(50))]
    for content in (table(masks), saved(np.save, masks), saved(savemat, {"c": cells(*lists)})):
        assert read(content, row=2) == CODE
        with pytest.raises(pl.InputError, match="3 codes or sequences; choose one with `row`"):
            read(content)
    short = [index for index in WORST_FIRST if index < 32][::-1]
    rows = [([*short, *[""] * 32][at], index) for at, index in enumerate(WORST_FIRST)]
    assert read(table(rows, ","), column="2") == SEQUENCE
    assert read("N32,N64\n" + table(rows, ","), 32).order == tuple(short)


def test_a_code_in_each_cell(read):
    lists = f'N,info\n64,"{joined(OTHER.information_set, " ")}"\n64,"{joined(INFO, " ")}"\n'
    for content, second in ((lists, CODE), ("N,I_min\n64,15\n128,27\n", (128, [27]))):
        wanted = second if second is CODE else pl.PolarCode.from_generators(*second)
        assert read(content, row=2) == wanted
        with pytest.raises(pl.InputError, match="holds 2 codes; choose one with `row`"):
            read(content, 64)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (f"info = list(range(3)) + {INFO}", "formula is not evaluated"),
        (f"N = 64\ninfo_bits = [0, 0, 0, 1, 0, 1, 1, 1]\nA = {INFO}", "not N = 64.*holds 'A'"),
        ("localparam [0:7] FROZEN = 8'b11101007;", "line 1"),
        (
            json.dumps({"a": {"info": INFO}, "b": {"frozen": OTHER.frozen_set}, "N": 64}),
            "choose one with `column`",
        ),
    ],
)
def test_a_part_is_not_taken_for_the_whole(read, content, reason):
    with pytest.raises(pl.InputError, match=reason):
        read(content)


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (f"info = {INFO[1:]}\ninfo.append({INFO[0]})", "change to it in line 2 is not followed"),
        (joined(INFO[:-3]), "unless the list has lost its end"),
        ("n = 6\nI_min = [15]", "generators from 0"),
        (joined([26, *INFO]), "after its size"),
    ],
)
def test_the_note_names_what_was_assumed(read, content, remark):
    with pytest.warns(pl.PolarlabWarning, match=remark):
        read(content)


def test_a_mirror_that_is_nearly_as_good_is_a_rival(read):
    with pytest.raises(pl.AmbiguousFileError):
        read(joined(int(index not in (5, 7, 11, 13, 14, 15)) for index in range(16)))


def test_e_keeps_a_code_that_is_shortened_already(cli, tmp_path):
    code = pl.design_sequence(transmitted=48, pattern="block").code(24)
    (tmp_path / "mask.txt").write_text(joined(code.information_mask.astype(int)))
    found = cli("code --file mask.txt -E 48 --json").json
    assert (found["dimension"], found["pattern"]) == (code.dimension, "block")


def test_something_unreadable_elsewhere_does_not_stop_a_column(read):
    text = f"int a[] = {{1, N - 1}};\nint b[] = {{{joined(INFO)}}};\nint c[] = {{{DECOY}}};"
    assert read(text, column="b") == CODE
    with pytest.raises(pl.InputError, match=r"holds 'b' \(26 entries, line 2\); 'c' \(40"):
        read(text)
    with pytest.raises(pl.InputError, match="line 1: 'N' is not a number"):
        read(text, column="a")


def test_a_mask_from_its_last_channel(cli, tmp_path):
    (tmp_path / "m.mem").write_text(joined(FROZEN[::-1], ""))
    guess = cli("code --file m.mem --json")
    assert guess.json["dimension"] == 38 and "--role frozen --mask-order descending" in guess.err
    for flags in ("--role frozen", "--mask-order descending", "-K 26"):
        assert cli(f"code --file m.mem --json {flags}").json["information_set"] == INFO


def test_a_label_that_does_not_fit_is_pointed_out(cli, tmp_path):
    (tmp_path / "a.h").write_text(f"bool frozen[] = {{{joined(1 - FROZEN)}}};")
    assert "--role information" in cli("code --file a.h").err.partition("; or ")[0]
    assert cli("code --file a.h -K 26 --json").json["information_set"] == INFO
    mirrored = [int(f"{index:06b}"[::-1], 2) for index in SEQUENCE.order]
    (tmp_path / "a.pc").write_text(f"64\nawgn\n1\n{joined(mirrored, ' ')}")
    assert "--bit-order reversed makes it" in cli("code --file a.pc -K 26").err


def test_a_matrix_of_another_code_is_said_to_be_one(read):
    with pytest.raises(pl.InputError, match="neither the generator nor the check matrix"):
        read(table(np.random.default_rng(0).integers(2, size=(20, 64))))


@quick
@given(decreasing_codes(max_bits=7), st.integers(0, 99))
def test_matrices_and_generators_give_the_code(read, tmp_path, code, seed):
    assume(2 < code.dimension < code.length - 2)
    for name, matrix in (("G", code.generator_matrix), ("H", code.parity_check_matrix)):
        mixing = np.tril(np.random.default_rng(seed).integers(2, size=(len(matrix),) * 2), -1)
        assert read(saved(np.savez, **{name: (matrix + mixing @ matrix) % 2})) == code
    for suffix in (".alist", ".txt"):
        pl.save(code, tmp_path / f"code{suffix}")
        assert pl.load(tmp_path / f"code{suffix}") == code


def test_an_alist_is_mackays(tmp_path):
    pl.save(pl.PolarCode(4, [2, 3]), tmp_path / "a.alist")
    rows = "4 2|2 4|1 2 1 2|4 2|1 0|1 2|1 0|1 2|1 2 3 4|2 4 0 0"
    assert (tmp_path / "a.alist").read_text().splitlines() == rows.split("|")


def test_i_min_keeps_the_crc_and_the_shortening(tmp_path):
    code = pl.design_sequence(transmitted=48).code(24).with_crc("x^4+x+1")
    pl.save(code, tmp_path / "a.txt")
    assert pl.load(tmp_path / "a.txt") == code


@quick
@given(st.integers(40, 250), st.floats(0.45, 0.7), st.sampled_from(["bit-reversal", "block", "5G"]))
@example(sent=66, rate=0.5, pattern="block")
def test_a_shortened_code_is_read_refused_or_named_as_the_rival(read, sent, rate, pattern):
    if pattern == "5G":
        matched = pl.nr_code(sent, max(int(rate * sent), 20))
    else:
        matched = pl.design_sequence(transmitted=sent, pattern=pattern).code(int(rate * sent))
    assume(matched.matching and 0 < matched.matching.shortened.sum() < matched.length / 2 - 1)
    code = matched.mother.with_crc(None)
    mask = joined((~code.information_mask).astype(int))
    # With either half empty, it looks as if that half were shortened, which is past the limit.
    odd_half, upper_half = code.information_mask[1::2], code.information_mask[code.length // 2 :]
    if not (odd_half.any() and upper_half.any()):
        with pytest.raises(pl.AmbiguousFileError):
            read(mask)
        return
    assert read(mask) == code
    for first in (0, 1):
        with warnings.catch_warnings(record=True, action="always") as notes:
            try:
                found = read(joined(np.add(code.information_set, first)), code.length)
            except pl.AmbiguousFileError as doubt:
                assert code in [reading.design for reading in doubt.readings[:3]]
                continue
        note = str(notes[0].message)
        assert "shortened" in note and (found == code or f"`first_index={first}`" in note)


def test_archives_that_unpack_past_the_limit_are_refused(read):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zip:
        zip.writestr("a.npy", zeros := bytes(65_000_000))
    packed = zlib.compress(zeros, 1)
    mat = FILES["cell.mat"][:128] + struct.pack("<II", 15, len(packed)) + packed
    for content in (stream.getvalue(), mat):
        with pytest.raises(pl.InputError, match="unpacks to more than the limit of 64 MB"):
            read(content)


def test_no_damaged_byte_of_a_mat_file_crashes_the_process(read):
    whole = FILES["struct.mat"]
    for at, value in product(range(128, 400, 4), (0, 14, 200)):
        with suppress(pl.InputError):
            assert read(whole[:at] + bytes([value]) + whole[at + 1 :]).length <= 1 << 16


def test_an_assumed_encoding_is_named(cli, tmp_path):
    plan = 'esn0 = [1]\nmax_frames = 9\n[[series]]\nlabel = "Код"\nN = 64\nK = 22\n'
    (tmp_path / "plan.toml").write_bytes(plan.encode("cp1251"))
    assert "not UTF-8, and was taken for Windows-1252" in cli("sweep plan.toml").err
