import json
import os
import pty
import select
import signal
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

import polarlab as pl


def test_order_json(cli):
    result = cli("order --profile 1,1,3 --json").json
    assert (len(result["orbits"]), len(result["edges"])) == (16, 18)
    assert [5, 9, 17] in result["orbits"] and [4, 5] in result["edges"]
    assert len(cli("order -n 4 --json").json["orbits"]) == 16
    assert "10-1-     3  {5, 9, 17}" in cli("order --profile 1,1,3").out


def test_order_exports(cli, tmp_path):
    names = ["h.svg", "h.pdf", "h.png", "h.tex", "h.dot", "h.graphml"]
    assert cli("order --profile 1,1,3 " + " ".join(f"-o {name}" for name in names)).status == 0
    svg, pdf, png, tex, dot, graphml = (tmp_path / name for name in names)
    assert {"10-1-", "{5, 9, 17}"} <= set(ElementTree.parse(svg).getroot().itertext())
    assert pdf.read_bytes().startswith(b"%PDF") and png.read_bytes().startswith(b"\x89PNG")
    assert r"10-1-\\\{5, 9, 17\}" in tex.read_text()
    assert tex.read_text().count(r"\draw[->]") == dot.read_text().count(" -> ") == 18
    graph = nx.read_graphml(graphml, node_type=int)
    assert set(graph.edges) == set(pl.symmetric_order([1, 1, 3]).edges)
    assert graph.nodes[5]["indices"] == "{5, 9, 17}"


def test_code_json(cli):
    result = cli("code -N 128 --generators 27 --json").json
    assert result == cli("code --profile 1,1,1,4 --beta 1.1 -K 60 --json").json
    expected = {
        "length": 128,
        "dimension": 60,
        "generators": [27],
        "block_profile": [3, 4],
        "minimum_distance": 16,
        "minimum_weight_count": 33048,
        "automorphism_count": 1775700541440,
        "sc_classes": 2205,
    }
    assert expected.items() <= result.items() and len(result["information_set"]) == 60


def test_rounding_is_a_note_on_stderr(cli):
    outcome = cli("code -N 128 -K 58 --json")
    assert outcome.json["dimension"] == 60
    assert outcome.err == "note: the sequence has no K = 58; rounded up to K = 60\n"


def test_a_code_that_breaks_the_order(cli):
    line = "code -N 32 -K 8 --construction nr --crc none"
    assert "not applicable: the code breaks ≼ (22 ≼ 26" in cli(line).out
    assert cli(line, "--json").json["sc_classes"] is None


def test_sequence_csv(cli):
    design = cli("design -N 128 -o s.csv --json").json
    table = pd.read_csv("s.csv")
    assert table["rank"].tolist() == list(range(128))
    assert table["weight"].is_monotonic_decreasing
    assert sorted(set(table["dimension"])) == design["dimensions"]
    assert table.iloc[5][["index", "bits", "orbit", "dimension", "profile", "beta"]].tolist() == [
        111, 1111011, 63, 8, "[1,1,1,4]", 1.1,
    ]  # fmt: skip
    assert cli("design --file s.csv --json").json == design
    assert cli("code --file s.csv -K 60 --json").json["generators"] == [27]


@pytest.mark.parametrize("code", ["-N 128 --generators 23,25", "-N 64 -K 20 --construction nr"])
def test_code_csv(cli, code):
    facts = cli(f"code {code} -o c.csv --json").json
    table = pd.read_csv("c.csv")
    assert table["index"][table["information"] == 1].tolist() == facts["information_set"]
    assert cli("code --file c.csv --json").json == facts


def test_simulate(cli, tmp_path):
    line = "simulate -N 128 -K 60 --esn0 -2:-1:0.5 --errors 40 --seed 3"
    result = cli(line, *["--json", "-o", "r.csv", "-o", "r.svg", "-o", "r.json"]).json
    expected = pl.simulate(
        pl.AEDecoder(pl.preset(128).sequence().code(60), seed=3), -1, errors=40, seed=3
    )
    assert [point["esn0_db"] for point in result["points"]] == [-2, -1.5, -1]
    assert result["points"][2] == {**expected.as_dict(), "seconds": result["points"][2]["seconds"]}
    assert pd.read_csv("r.csv")["frames"].tolist()[2] == expected.frames
    written = json.loads((tmp_path / "r.json").read_text())
    assert written.pop("command").startswith(f"polarlab {line}")
    assert written == result
    assert "ML lower bound" in (tmp_path / "r.svg").read_text()
    assert f"{expected.bler:.2e}" in cli(line).out


def test_simulate_without_errors(cli):
    line = "simulate -N 64 -K 19 --ebn0 20 --max-frames 1e3 --json -o r.png"
    (point,) = cli(line).json["points"]
    assert (point["frames"], point["bler"], point["ebn0_db"]) == (1000, 0, 20)


def test_ctrl_c_prints_the_counts_so_far():
    terminal, stderr = pty.openpty()
    line = "-m polarlab simulate -N 128 -K 60 --esn0 10 --max-frames 1e15 --json"
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        [sys.executable, *line.split()],
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while b"errors in" not in shown and select.select([terminal], [], [], 60)[0]:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(terminal)
    os.close(stderr)
    assert process.returncode == 130 and result["interrupted"] and result["points"][0]["frames"] > 0


def test_design_loads_no_heavy_library():
    script = (
        "import sys; from polarlab.cli import run; run(['design', '-N', '1024']);"
        "sys.exit(bool({'sympy', 'scipy', 'matplotlib', 'networkx', 'PySide6'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("code -N 128 --profile 1,1,4 -K 3", "covers 6 bits, but N = 128 has 7; try 1,1,1,4"),
        ("design --profile 1,3 --beta 1", "outside (1, 2]"),
        ("design --profile 1,3 --beta 2.5", "outside (1, 2]"),
        ("design --profile 9,8 --beta 1.1", "limit is n = 16"),
        ("design -N 32", "--profile 1,1,3 --beta 1.1"),
        ("design", "length is missing"),
        ("design -N 64 --construction nr --beta 1.1", "takes no beta"),
        ("design -N 64 -o s.doc", "end the name in .csv"),
        ("design -N 64 -o nowhere/s.csv", "does not exist"),
        ("code -N 128 -K 0", "outside 1..128"),
        ("code -N 128 -K 129", "outside 1..128"),
        ("code -N 128", "K is missing"),
        ("code -N 100 -K 3", "power of two"),
        ("code -N 128 -K x", "not a valid integer"),
        ("code --generators 27", "needs the length"),
        ("code -N 128 --generators 27 -K 61", "has K = 60"),
        ("code -N 128 --generators a", "not indices"),
        ("code -N 128 --generators 27 --beta 1.1", "give only one"),
        ("code -N 128 -K 3 --crc 7", "unknown"),
        ("code --file missing.csv", "No such file"),
        ("order -n 17", "outside 1..16"),
        ("order -n 13 -o big.png", "limit of 4,096"),
        ("simulate -N 64 -K 19", "--esn0 or --ebn0"),
        ("simulate -N 64 -K 19 --esn0 0 --decoder bp", "unknown"),
        ("simulate -N 64 -K 19 --esn0 0 --errors 0", "whole number"),
        ("simulate -N 64 -K 19 --esn0 0 --errors nan", "whole number"),
        ("simulate -N 64 -K 19 --esn0 0 --workers 0", "workers"),
        ("nonsense", "No such command"),
    ],
)
def test_bad_input(cli, line, reason):
    assert cli(line).refused(reason)


def test_help_lists_the_commands(cli):
    assert all(name in cli("").out for name in ("order", "design", "code", "simulate"))
