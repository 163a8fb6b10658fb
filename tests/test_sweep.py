from pathlib import Path
from statistics import fmean

import pandas as pd
import pytest

import polarlab as pl
from polarlab.data import read_table
from polarlab.simulation import published

PLAN = """
bler = 1e-2
tolerance = 0.1

[[series]]
label = '=50% of $\\beta_s$'
profile = [1, 1, 3]
beta = 1.1
K = "10:16"

[[series]]
file = "mine.csv"
decoder = ["sc", "scl-4"]
"""


def test_thresholds_from_flags(cli):
    line = "sweep -N 64 -K 19:26 --decoder sc --decoder ae-sc-8 --with-5g --json -o s.csv -o s.pdf"
    rows = cli(line).json["results"]
    assert [(row["decoder"], row["dimension"]) for row in rows] == [
        (name, k) for name in ("sc", "ae-sc-8", "scl-8") for k in (19, 22, 23, 26)
    ]
    paper = published.published_curves()
    for row, curve in ((rows[4], published.ENSEMBLE_CURVE), (rows[8], published.BASELINE_CURVE)):
        assert row["esn0_db"] == pytest.approx(paper[curve, 64][19], abs=0.15)
    assert pd.read_csv("s.csv")["esn0_db"].tolist() == [row["esn0_db"] for row in rows]


def test_curves_on_a_grid(cli, tmp_path):
    line = (
        "sweep -N 64 -K 19,35 --esn0 -2,0,9,10 --max-frames 1e5 --json -o c.dat -o c.svg -o c.tex"
    )
    rows = cli(line).json["results"]
    assert [row["esn0_db"] for row in rows if row["dimension"] == 35] == [-2, 0, 9]
    alone = pl.simulate(pl.AEDecoder(pl.preset(64).sequence().code(19)), -2)
    assert rows[0]["frames"] == alone.frames
    assert pd.read_csv("c.dat", sep=" ", comment="#")["bler"][0] == pytest.approx(
        alone.bler, rel=1e-5
    )


def test_a_plan_and_its_labels(cli, tmp_path):
    pl.save(pl.PolarCode(8, [3, 5, 6, 7]), tmp_path / "mine.csv")
    (tmp_path / "plan.toml").write_text(PLAN, encoding="utf-16")
    rows = cli("sweep plan.toml --json -o p.csv -o p.tex -o p.svg").json["results"]
    assert [(row["length"], row["dimension"], row["bler"]) for row in rows] == [
        (32, 10, 0.01), (32, 13, 0.01), (32, 16, 0.01), (8, 4, 0.01), (8, 4, 0.01),
    ]  # fmt: skip
    assert pd.read_csv("p.csv")["curve"][0].startswith("'=")
    assert r"=50\% of \$\textbackslash{}beta\_s\$" in (tmp_path / "p.tex").read_text()
    assert r"=50% of $\beta_s$" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        ("bler = ", "line 1|end of document"),
        ("blerr = 0.1", "'blerr' is unknown"),
        ("bler = 0.1", "no [[series]]"),
        ("version = 2\n[[series]]\nN = 64", "upgrade"),
        ("[[series]]\nN = '64'", "must be int"),
        ("[[series]]\nN = 64\nK = '5:6'", "no code in that range"),
        ("[[series]]\nN = 64\ndecoder = 'bp'", "unknown"),
        ("[[series]]\nN = 32\nconstruction = 'nr'\ncrc = 'none'\ndecoder = 'ae-sc-8'", "breaks ≼"),
        ("[[series]]\nN = 64\n[[series]]\nN = 64", "same label"),
    ],
)
def test_bad_plans(cli, tmp_path, plan, reason):
    (tmp_path / "plan.toml").write_text(plan)
    outcome = cli("sweep plan.toml")
    assert any(outcome.refused(part) for part in reason.split("|"))


def test_the_smallest_ensemble_that_matches_5g(cli):
    line = "--decoder sc --match-5g --bler 1e-2 --json"
    (row,) = cli(f"sweep -N 128 -K 60 {line}").json["results"]
    code, size = pl.PolarCode.from_generators(128, [27]), row["ensemble_size"]
    rates = [
        pl.simulate(pl.AEDecoder(code, m), row["baseline_esn0_db"], errors=2000).bler
        for m in (size - 1, size)
    ]
    assert rates[0] > 0.85e-2 and rates[1] < 1.15e-2
    (row,) = cli(f"sweep -N 128 --generators 64 {line}").json["results"]
    assert (row["ensemble_size"], row["verdict"]) == (None, "the ML bound rules it out")


@pytest.mark.slow
def test_reproduce(cli, tmp_path):
    result = cli("reproduce --quick -N 64 --json").json
    assert [5, 6, 9, 10] in result["table1"] and len(result["figure1"]["edges"]) == 18
    assert len(result["table2"]["64"]) == 32 and len(result["results"]) == 8
    assert all(abs(curve["mean"]) < 0.1 for curve in result["deviations"])
    written = {path.name for path in (tmp_path / "reproduction").iterdir()}
    assert written == {
        "table1.csv",
        "figure1.pdf",
        "table2-64.csv",
        "figure2.csv",
        "figure2.pdf",
        "figure2.png",
    }


@pytest.mark.slow
def test_the_shipped_run_agrees_with_the_paper():
    ours = published.curves_of(read_table("reproduction.csv"))
    found = published.deviations(ours)
    assert all(abs(curve.mean) <= 0.1 for curve in found)
    for name in (published.ENSEMBLE_CURVE, published.BASELINE_CURVE):
        curves = [curve for curve in found if curve.curve == name]
        assert all(
            set(c.by_dimension) == set(published.published_curves()[name, c.length]) for c in curves
        )
        assert fmean(abs(gap) <= 0.2 for c in curves for gap in c.by_dimension.values()) >= 0.95
    for (_, length), points in ours.items():
        assert all(snr > pl.meta_converse(length, k) for k, snr in list(points.items())[::5])


def test_the_shipped_counts_come_out_again():
    settings = pl.DecoderSettings(draw="uniform")
    series = published.figure2_series([64], settings, quick=False)[1]
    first = pl.Campaign(
        [pl.Series(series.label, series.design, series.decoder, series.dimensions[8:11])]
    ).run()
    shipped = {
        (row["curve"], row["length"], row["dimension"]): row
        for row in read_table("reproduction.csv")
    }
    for result in first:
        (row,) = result.rows()
        assert int(shipped[row["curve"], "64", str(row["dimension"])]["frames"]) == row["frames"]


def test_one_curve_has_one_decoder():
    sequence = pl.nr_sequence(64)
    assert {sequence.code(k, None).follows_partial_order for k in range(1, 65)} == {True, False}
    series = pl.Series("5G", sequence, crc=None)
    assert {series.build(k).name for k in series.payloads()} == {"scl-8"}
    ordered = pl.Series("5G", sequence, dimensions=[4, 7], crc=None)
    assert all(isinstance(ordered.build(k), pl.AEDecoder) for k in ordered.payloads())


def test_a_failure_keeps_the_finished_codes(cli, monkeypatch):
    build = pl.Series.build

    def failing(series, dimension):
        if dimension == 22:
            raise pl.RunError("the power went")
        return build(series, dimension)

    monkeypatch.setattr(pl.Series, "build", failing)
    outcome = cli("sweep -N 64 -K 19,22 --bler 0.1 -o part.csv")
    assert outcome.status == 1 and "error: the power went" in outcome.err
    assert pd.read_csv("part.csv")["dimension"].tolist() == [19]


def test_a_code_beyond_the_channels_limit_does_not_stop_the_others(cli):
    # Uncoded, 1024 bits fail at 1e-3 even at the least probability, 1e-6.
    series = '[[series]]\nN = 1024\nK = {}\nconstruction = "rm"\ndecoder = "sc"\nlabel = "{}"\n'
    Path("plan.toml").write_text(
        'bler = 3e-4\ntolerance = 1\nchannel = "bsc"\n'
        + series.format(1024, "a")
        + series.format(1024, "b")
        + '[[series]]\nN = 4\ngenerators = [0]\ndecoder = "sc"\n'
    )
    done = cli("sweep plan.toml --no-store --workers 1 -o kept.csv")
    assert done.status == 1 and "left out 2 of 3 codes" in done.err
    assert "(1024, 1024) under sc" in done.err and "out of reach: K = 1024 of b" in done.err
    assert "the best that they allow, it has" in done.err
    (kept,) = pd.read_csv("kept.csv").itertuples()
    assert kept.low < 1 - (1 - 3e-4) ** (1 / 4) < kept.high
