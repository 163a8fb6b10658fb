import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
import reference
from hypothesis import given
from scipy.io import loadmat
from strategies import arbitrary_codes

import polarlab as pl
from polarlab.codes.diagnosis import sequence_violations
from polarlab.formats.writing import FORMS

SEQUENCE = pl.preset(64).sequence()
CODE = SEQUENCE.code(35)


@pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")
@pytest.mark.parametrize(("form", "first_index"), list(product(FORMS, (0, 1))))
def test_every_form_reads_back(tmp_path, form, first_index):
    odd = pl.PolarCode(32, [0, 3, 4, 9, 11, 12, 17, 20], crc=6)
    for code, suffixes in ((CODE, "csv json mat npy"), (odd, "csv json mat")):
        for path in (tmp_path / f"code.{suffix}" for suffix in suffixes.split()):
            pl.save(code, path, form=form, first_index=first_index)
            assert pl.load(path, code.length) == code


@pytest.mark.filterwarnings("ignore::polarlab.errors.PolarlabWarning")
@pytest.mark.parametrize("suffix", ["csv", "json", "mat", "npy", "pc"])
def test_sequences_read_back(tmp_path, suffix):
    pl.save(SEQUENCE, tmp_path / f"s.{suffix}")
    found = pl.load(tmp_path / f"s.{suffix}")
    assert found.order == SEQUENCE.order
    assert (found == SEQUENCE) == (suffix not in ("npy", "pc"))


def test_what_other_tools_see(cli, tmp_path):
    outcome = cli("code -N 64 -K 35 -o c.mat -o c.npy -o c.pc -o c.tex")
    assert "give K = 35" in outcome.err
    assert loadmat("c.mat")["information_set"].tolist() == [[i + 1 for i in CODE.information_set]]
    assert np.load("c.npy").tolist() == list(CODE.information_set)
    length, channel, _, *order = (tmp_path / "c.pc").read_text().split()
    assert (length, channel, sorted(map(int, order[:35]))) == (
        "64",
        "awgn",
        list(CODE.information_set),
    )
    assert "14 & 15 & 22 & 23" in (tmp_path / "c.tex").read_text()
    cli("code -N 64 -K 35 --write frozen --write-from 1 -o f.csv")
    assert pd.read_csv("f.csv")["frozen_index"].tolist() == [i + 1 for i in CODE.frozen_set]
    assert cli("code -N 64 -K 35 --write mask -o c.pc").refused("always a sequence")


def test_names_stay_text_in_latex(tmp_path):
    pl.save(
        pl.CodeSequence([[1], [0]], parameters={"construction": r"\input{x} 5%"}),
        tmp_path / "s.tex",
    )
    assert r"\textbackslash{}input\{x\} 5\%" in (tmp_path / "s.tex").read_text()


def test_ensemble_export(cli, tmp_path):
    assert (
        cli("ensemble -N 64 -K 35 -M 4 --seed 2 -o e.json -o e.csv -o e.npy -o e.mat").status == 0
    )
    expected = pl.AEDecoder(CODE, 4, seed=2).permutations
    document = json.loads((tmp_path / "e.json").read_text())
    digits = np.arange(64)[:, None] >> np.arange(6) & 1
    for matrix, offset, permutation in zip(
        document["matrices"], document["offsets"], expected, strict=True
    ):
        assert np.array_equal((digits @ np.transpose(matrix) + offset) % 2, digits[permutation])
    assert np.array_equal(pd.read_csv("e.csv").filter(like="input_"), expected)
    assert np.array_equal(loadmat("e.mat")["permutations"], expected + 1)
    line = "simulate -N 64 -K 35 --esn0 0 --json"
    drawn = cli(line, *["--decoder", "ae-sc-4", "--ensemble-seed", "2"]).json["points"][0]["frames"]
    for name in ("e.json", "e.npy"):
        assert cli(line, "--ensemble", name).json["points"][0]["frames"] == drawn
    assert cli("simulate -N 64 --generators 47 --esn0 0 --ensemble e.json").refused(
        "not an automorphism"
    )


@given(arbitrary_codes(max_bits=4))
def test_nearest_symmetric_codes(code):
    profile = pl.BlockProfile([2]).resized(code.bits)
    own = set(code.information_set)
    sets = [set(other.information_set) for other in pl.catalogue(profile)]
    assert set(pl.symmetric_supercode(code, profile).information_set) == min(
        (s for s in sets if s >= own), key=len
    )
    inner = pl.symmetric_subcode(code, profile)
    assert (inner and set(inner.information_set)) == max(
        (s for s in sets if s <= own), key=len, default=None
    )


@pytest.mark.parametrize("sequence", [pl.nr_sequence(128), SEQUENCE], ids=str)
def test_symmetry_at_each_dimension(sequence):
    for found in pl.sequence_symmetry(sequence):
        code = sequence.code(found.dimension, crc=None)
        assert (found.block_profile, found.violations) == (code.block_profile, len(code.violations))


def test_diagnosis_of_5g(cli):
    result = cli("diagnose -N 1024 --construction nr --json").json
    assert (len(result["violations"]), result["covers"]) == (20, 2816)
    closure = reference.order_closure(5)
    assert all(closure.has_edge(*pair) for pair in sequence_violations(pl.nr_sequence(32)))
    printed = cli("diagnose -N 32 -K 8 --construction nr --crc none").out
    assert "22≼26" in printed and "Largest within it" in printed
