"""Files, snippets and results keep a code's dynamic frozen bits and its precoder, or refuse."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import loadmat
from strategies import dynamic_codes

import polarlab as pl
from polarlab.codes.stated_dynamic import parse_dynamic
from polarlab.formats import snippets
from polarlab.formats.design_json import design_document, design_from_document
from polarlab.formats.files import write_csv
from polarlab.formats.writing import FORMS
from polarlab.provenance import settings_in

MERGED = pl.PolarCode(32, [11, 13, 14, 15, 19, *range(21, 32)], dynamic={20: [11], 18: [13, 14]})
PAC = pl.PolarCode.from_generators(32, [7]).with_precoder("133")
SHORTENED = pl.design_sequence(transmitted=48).code(24).with_crc("6").with_precoder("133")
CODES = [
    MERGED,
    MERGED.with_crc("x^3+x+1"),
    PAC,
    PAC.with_precoder("0o1011"),
    SHORTENED,
    SHORTENED.mother,
    pl.nr_code(100, 30).with_precoder("133"),
    pl.PolarCode(8, [5, 6, 7]).with_precoder("3"),  # it leaves no dynamic bit
    pl.PolarCode(4, [2]).with_precoder("3"),
    pl.MatchedCode(pl.PolarCode(4, [2]).with_precoder("3"), pl.RateMatching(4, 3)).mother,
]
SUFFIXES = (".json", ".csv", ".mat", ".tex")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("code", CODES, ids=str)
def test_every_form_reads_back(tmp_path, code):
    assert design_from_document(json.loads(json.dumps(design_document(code)))) == code
    for suffix in SUFFIXES:
        for first_index, form in enumerate(FORMS):
            path = tmp_path / f"code{suffix}"
            pl.save(code, path, form=form, first_index=first_index % 2)
            assert b"polarlab-code-3" in path.read_bytes()
            assert pl.load(path) == code


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(dynamic_codes(), st.sampled_from(SUFFIXES), st.sampled_from(list(FORMS)), st.integers(0, 1))
def test_random_codes_read_back(tmp_path, code, suffix, form, first_index):
    pl.save(code, tmp_path / f"code{suffix}", form=form, first_index=first_index)
    assert pl.load(tmp_path / f"code{suffix}") == code


@pytest.mark.parametrize("suffix", [".pc", ".npy", ".txt"])
@pytest.mark.parametrize("code", [MERGED, CODES[7]], ids=str)
def test_formats_without_room_refuse(tmp_path, code, suffix):
    with pytest.raises(pl.InputError, match="cannot hold"):
        pl.save(code, tmp_path / f"code{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("code", CODES, ids=str)
def test_a_mat_file_has_all_that_an_encoder_needs(tmp_path, code):
    pl.save(code, tmp_path / "code.mat", first_index=0)
    file = loadmat(tmp_path / "code.mat")
    information = file["information_set"][0].astype(int)
    transform = np.ones((1, 1))
    for _ in range(code.bits):
        transform = np.kron(transform, [[1, 0], [1, 1]])
    for message in np.eye(code.dimension, dtype=int):
        u = np.zeros(code.length)
        u[information] = [*message, *(message @ file["crc_matrix"] if code.crc else [])]
        if "precoder_taps" in file:
            u[information] = np.convolve(u, file["precoder_taps"][0])[information]
        if "dynamic_set" in file:
            u[file["dynamic_set"][0].astype(int)] = u[information] @ file["dynamic_matrix"]
        x = u @ transform % 2
        if "sent_order" in file:
            x = x[file["sent_order"][0].astype(int)]
        assert x.tolist() == code.encode(message).tolist()


def test_a_table_survives_pandas_but_not_the_loss_of_a_constraint(tmp_path):
    path = tmp_path / "code.csv"
    pl.save(PAC, path)
    table = pd.read_csv(path).astype({"precoder": float}).sample(frac=1, random_state=0)
    table.to_csv(path, sep=";", decimal=",")
    assert pl.load(path) == PAC
    table.loc[20, "dynamic"] = None
    table.to_csv(path)
    with pytest.raises(pl.InputError, match="dynamic_count is"):
        pl.load(path)


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"dynamic": None}, "neither 'dynamic' nor 'precoder'"),
        ({"precoder": "133"}, "disagree on u"),
        ({"dynamic": {"20": 11}}, "not indices and their terms"),
        ({"dynamic": [[20, 11]]}, "dynamic"),
        ({"dynamic": {"21": [11]}}, "carries information"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, problem):
    document = design_document(MERGED) | change
    (tmp_path / "code.json").write_text(json.dumps(document))
    with pytest.raises(pl.InputError, match=problem):
        pl.load(tmp_path / "code.json")
    with pytest.raises(pl.InputError, match=problem):
        design_from_document(document)


def test_flags_cannot_part_a_code_from_its_constraints(tmp_path):
    pl.save(MERGED, tmp_path / "code.json")
    with pytest.raises(pl.InputError, match="fit no other reading"):
        pl.load(tmp_path / "code.json", bit_order="reversed")


def test_snippets():
    for code in (MERGED, PAC, CODES[3], SHORTENED):
        names = {}
        exec(snippets.python_snippet(code), names)
        assert names["code"] == code
    with pytest.raises(pl.InputError, match="mother of a shortened PAC code"):
        snippets.python_snippet(SHORTENED.mother)
    assert "dynamic = [19 21];\nterms = {};\nterms{1} = [14 15];" in snippets.matlab_snippet(MERGED)
    assert "taps = [1 0 1 1 0 1 1];" in snippets.matlab_snippet(PAC)
    assert r"$u_{18} = u_{13} \oplus u_{14}$" in snippets.latex_snippet(MERGED)
    assert "precoder $133_8$" in snippets.latex_snippet(PAC)


def test_results_rebuild_their_decoders(tmp_path):
    long_code = pl.PolarCode.from_generator_matrix(
        np.random.default_rng(0).integers(2, size=(256, 512))
    )
    decoders = [pl.SCLDecoder(code, 2) for code in (*CODES, long_code, PAC.with_dynamic(None))]
    decoders.append(pl.AdaptiveSCLDecoder(SHORTENED, 8))
    rows = [decoder.description() for decoder in decoders]
    write_csv(tmp_path / "results.csv", rows)
    with (tmp_path / "results.csv").open() as file:
        cells = list(csv.DictReader(file))
    assert cells[0]["dynamic"] == "18=13+14,20=11"
    assert "dynamic_2" in cells[0]
    assert max(len(cell) for row in cells for cell in row.values()) <= 32_767
    by_pandas = pd.read_csv(tmp_path / "results.csv").to_dict("records")
    for results in (json.loads(json.dumps(settings_in(rows))), cells, by_pandas):
        for result, decoder in zip(results, decoders, strict=True):
            rebuilt = pl.rebuild_decoder(result)
            assert (rebuilt.code, rebuilt.name) == (decoder.code, decoder.name)


@pytest.mark.parametrize(
    "text",
    ["20=11,48=23+27", " 20 = 11  48 = 23 + 27,", "u20 = u11; U[48] = u_{23} ⊕ u(27)"],
)
def test_the_spellings_of_constraints(text):
    assert parse_dynamic(text) == {20: [11], 48: [23, 27]}


@pytest.mark.parametrize(
    "text", ["", "20", "20=", "20=11+", "20=11,13", "20=11,20=13", "u20=u11+1", "20=-1", "20=1.5"]
)
def test_what_is_no_constraint(text):
    with pytest.raises(pl.InputError):
        parse_dynamic(text)
