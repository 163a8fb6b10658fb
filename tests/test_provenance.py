"""Every result says which polarlab and which command made it, and holds its code and decoder."""

import csv
import json
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.io import loadmat

import polarlab as pl
from polarlab.cli import polarlab as command_group

CODE = "--profile 1,1,3 --beta 1.1 -K 16"
QUICK = "--bler 0.1 --tolerance 0.5 --no-store"
SEARCH = f"search code --profile 1,1,3 -K 16 --errors 16 {QUICK}"
# Each command that writes files, with every extension that has room for text.
WRITERS = {
    "order --profile 1,2": "png svg pdf tex dot graphml",
    "design --profile 1,2 --beta 1.1": "csv json mat tex",
    f"code {CODE}": "csv json mat tex txt",
    f"ensemble {CODE} -M 2": "csv json mat",
    f"diagnose {CODE}": "csv json",
    "weights --profile 1,1,1": "csv json tex svg",
    "catalogue --profile 1,2": "csv json",
    "catalogue --profile 1,2 --count": "csv json",
    "catalogue --profile 1,1,3 --best -K 16": "csv json tex",
    f"spectrum {CODE}": "csv json tex",
    "verify -n 2 --claim equality": "csv json md txt",
    f"simulate {CODE} --esn0 0 --errors 5": "csv json png",
    f"threshold {CODE} {QUICK}": "csv json",
    "bound -N 32 -K 16": "csv json",
    f"predict {CODE} --esn0 1": "csv json",
    f"sweep {CODE} {QUICK}": "csv json dat tex",
    SEARCH: "csv json",
}


def from_comments(text, marker):
    """The JSON in the comment lines at a file's end."""
    start = text.rindex(f'{marker} {{"polarlab"')
    return json.loads("".join(line[len(marker) + 1 :] for line in text[start:].splitlines()))


def recorded(path):
    """What a file says of its origin, read as another program would."""
    match path.suffix:
        case ".json":
            return json.loads(path.read_text())
        case ".csv":
            return pd.read_csv(path).iloc[-1]
        case ".mat":
            return loadmat(path, simplify_cells=True)
        case ".png":
            return json.loads(Image.open(path).text["Description"])
        case ".svg":
            return json.loads(ElementTree.parse(path).findtext(".//{*}description"))
        case ".pdf":
            subject = re.search(rb"/Subject\s*\((.*?)(?<!\\)\)", path.read_bytes(), re.DOTALL)[1]
            return json.loads(re.sub(rb"\\(.)", rb"\1", subject))
        case ".graphml":
            return json.loads(nx.read_graphml(path).graph["provenance"])
    text = path.read_text()
    if found := re.search(r"Checked with polarlab (\S+), by: (.*)", text):
        return {"polarlab": found[1], "command": found[2].replace("\\", "")}
    if text.startswith("% polarlab: "):
        return json.loads("".join(re.findall(r"^% polarlab: (.*)%$", text, re.MULTILINE)))
    return from_comments(text, {".tex": "%", ".dot": "//"}.get(path.suffix, "#"))


@pytest.mark.parametrize("line", WRITERS)
def test_every_file_names_the_version_and_the_command(cli, line):
    paths = [Path(f"out.{suffix}") for suffix in WRITERS[line].split()]
    line += "".join(f" -o {path}" for path in paths) + " --json"
    assert cli(line).json["polarlab"] == pl.__version__
    for path in paths:
        found = recorded(path)
        assert (found["polarlab"], found["command"]) == (pl.__version__, f"polarlab {line}"), path


def test_no_command_that_writes_is_left_out():
    tested = {line.split()[0] for line in WRITERS}
    # reproduce writes through sweep's, order's and design's functions.
    assert set(command_group.list_commands(None)) - tested == {"gui", "reproduce"}


def test_this_version_is_not_a_released_one(cli):
    assert pl.__version__ != "0.2.0"
    assert pl.__version__ in cli("--version").out


def test_a_command_with_odd_text_stays_one_comment_and_can_be_run_again(cli):
    names = ["a\n\\input{b} 'c' ä.tex", "\udcff.csv"]
    assert cli(f"spectrum {CODE}", "-o", names[0]).status == 0
    assert shlex.split(recorded(Path(names[0]))["command"])[-1] == names[0]
    assert not re.search(r"^[^%]*input", Path(names[0]).read_text(), re.MULTILINE)
    assert cli(f"spectrum {CODE}", "-o", "plain.csv", "-o", names[1]).status == 0
    assert recorded(Path("plain.csv"))["command"].endswith("'\\udcff.csv'")


def test_a_file_that_a_script_writes_names_the_call(tmp_path):
    pl.save(pl.PolarCode(8, [3, 5, 6, 7]), str(path := tmp_path / "code.json"), form="frozen")
    wanted = f"pl.save(<PolarCode (8, 4)>, {str(path)!r}, form='frozen')"
    assert recorded(path)["command"] == wanted


def test_the_results_of_a_script_name_its_call_and_hold_its_decoder():
    decoder = pl.AEDecoder(pl.PolarCode.from_generators(32, [7]), 2, seed=4)
    campaign = pl.Campaign([pl.Series("mine", decoder.code, decoder)], esn0_db=[-3], errors=5)
    for result, call in (
        (pl.simulate(decoder, [-3], errors=5), f"pl.simulate({decoder!r}, [-3], errors=5)"),
        (pl.simulate(decoder, -3, method="splitting"), "method='splitting')"),
        (pl.threshold(decoder, 0.1, tolerance=0.5), f"pl.threshold({decoder!r}, 0.1, toler"),
        (pl.simulate(decoder, -3, seed=1) + pl.simulate(decoder, -3), "seed=1) + pl.simulate("),
        (campaign.run(), "pl.Campaign.run(Campaign(series=[Series(label='mine'"),
    ):
        (row,) = result.rows()
        assert row["polarlab"] == pl.__version__ and call in row["command"]
        assert np.array_equal(pl.rebuild_decoder(row).permutations, decoder.permutations)


MEASURED = [
    f"{CODE} --decoder sc --rule exact",
    f"{CODE} --decoder ae-sc-4 --seed 3",
    f"{CODE} --decoder ae-2-bp-5:off --draw uniform --ensemble-seed 7",
    f"{CODE} --decoder scal-32",
    f"{CODE} --decoder seq-sc-4:2 --crc x^3+x+1",
    f"{CODE} --ensemble members.npy",
    "-N 64 -K 32 --construction searched",
    "-N 64 -K 16 --construction sequential",
    "-N 64 -K 30 --construction de --profile none",
    "-E 48 -K 24 --pattern block",
    "-E 100 -K 20 --construction nr",
]


@pytest.mark.parametrize("options", MEASURED)
def test_a_result_file_is_enough_to_count_the_same_errors_again(cli, options):
    assert cli(f"ensemble {CODE} -M 3 --seed 5 -o members.npy").status == 0
    done = cli(f"simulate {options} --esn0 -3 --errors 30 -o p.json -o p.csv")
    assert done.status == 0, done.err
    Path("members.npy").unlink()
    document = json.loads(Path("p.json").read_text())
    with Path("p.csv").open() as file:
        (row,) = csv.DictReader(file)
    counts = [document["points"][0][key] for key in ("frames", "bit_errors")]
    for result in (document, row, pd.read_csv("p.csv").iloc[0]):
        point = pl.simulate(pl.rebuild_decoder(result), -3, errors=30, seed=document["seed"])
        assert [point.frames, point.bit_errors] == counts


def test_a_sweeps_rows_and_its_figure_hold_each_code(cli):
    line = f"sweep -N 64 -K 32:35 --construction searched --with-5g {QUICK} -o s.png --json"
    rows = cli(line).json["results"]
    searched, nr = pl.design_sequence("searched", length=64), pl.nr_sequence(64)
    for row, setting in zip(rows, recorded(Path("s.png"))["settings"], strict=True):
        source = nr if row["curve"].startswith("5G") else searched
        wanted = pl.DecoderSettings().build(source.code(row["dimension"]), source)
        for rebuilt in map(pl.rebuild_decoder, (row, setting)):
            assert rebuilt.description() == wanted.description()


def test_members_that_are_not_affine_and_a_renamed_decoder_are_rebuilt():
    code, members = pl.PolarCode(8, [7]), [[0, 1, 2, 3, 4, 5, 6, 7], [1, 0, 2, 3, 4, 5, 6, 7]]
    decoder = pl.AEDecoder(code, permutations=members)
    decoder.name = "mine"
    assert np.array_equal(pl.rebuild_decoder(decoder.description()).permutations, members)


def test_what_cannot_be_rebuilt_is_refused():
    code = pl.PolarCode(8, [7])
    described = pl.SCDecoder(code).description()
    own = pl.CustomDecoder(code, lambda llrs: llrs[:, :1] < 0, "sc").description()
    for result, reason in (
        (own, "a decoder of your own"),
        ({key: described[key] for key in ("length", "decoder")}, "from 0.3 on"),
        (described | {"information_set": "7:99999999999"}, "8"),
        (described | {"length": "eight"}, "wrong kind"),
        ("p.json", "must be a dict"),
    ):
        with pytest.raises(pl.InputError, match=reason):
            pl.rebuild_decoder(result)


def test_a_figures_metadata_is_rebuilt_if_it_has_one_setting(cli):
    result = cli(f"simulate {CODE} --esn0 0 --errors 5 -o one.png --json").json
    assert pl.rebuild_decoder(recorded(Path("one.png"))).description().items() <= result.items()
    sweep = cli(f"sweep {CODE} {QUICK} --decoder sc --decoder scl-2 -o two.tex --json").json
    for part, advice in (
        (recorded(Path("two.tex")), r"2 settings; .* result\['settings'\]\[0\]"),
        (sweep, r"2 results; .* result\['results'\]\[0\]"),
        (result["points"][0], "not an entry of its `points`"),
        ({"curve": "a", "kind": "reading", "information_set": ""}, "a row of a measured point"),
        (cli(f"spectrum {CODE} --json").json, "a code but no decoder"),
    ):
        with pytest.raises(pl.InputError, match=advice):
            pl.rebuild_decoder(part)
