"""Whatever a release wrote, printed or named still holds. tests/released/record.py recorded it."""

import json
import math
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from released import record

import polarlab as pl
from polarlab.decoding import work
from polarlab.simulation import store
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.splitting.climb import Ascent

RELEASES = sorted(path.parent for path in Path(record.__file__).parent.glob("*/names.json"))
SEQUENCE = pl.beta_sequence([1, 1, 3], 1.1)
UNSTEADY = ("seconds",)


def recorded(name):
    return [
        pytest.param(folder, key, value, id=f"{folder.name} {key}")
        for folder in RELEASES
        for key, value in json.loads((folder / name).read_text()).items()
    ]


@pytest.fixture(params=[folder.name for folder in RELEASES])
def release(request, tmp_path, monkeypatch):
    """Work in a copy of a release's files."""
    shutil.copytree(Path(record.__file__).with_name(request.param), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sorted_forks(monkeypatch):
    """The releases charged a list a full sort at each fork, where a selection is enough. That
    correction is the one change allowed to their results: with it undone, every figure holds."""

    def sorting_comparisons(count, kept):
        return count * math.ceil(math.log2(count))

    monkeypatch.setattr(work, "selection_comparisons", sorting_comparisons)


def only(commit):
    """Run a test on the one release that wrote the files which it reads."""
    return pytest.mark.parametrize("release", [commit], indirect=True)


def assert_holds(new, old, where="the output"):
    """Keys may have been added, but none has gone or changed its value."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where} lacks {key}"
            if key not in UNSTEADY:
                assert_holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for place, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where}[{place}]")
    else:
        expected = pytest.approx(old, rel=1e-5, abs=1e-12) if type(old) is float else old
        assert new == expected, where


@pytest.mark.usefixtures("sorted_forks")
@pytest.mark.parametrize(("folder", "line", "old"), recorded("printed.json"))
def test_commands_print_the_same_keys_and_counts(cli, tmp_path, folder, line, old):
    for name in ("plan.toml", "sequence.csv"):
        shutil.copy(folder / name, tmp_path)
    new = cli(line, "--json").json
    if "--cost" in line:  # 5G's adaptive lists have been added, after the released rows
        released_rows = len(old["results"])
        assert all(row["decoder"].startswith("ascl-") for row in new["results"][released_rows:])
        new["results"] = new["results"][:released_rows]
    assert_holds(new, old)


def test_python_names_and_parameters_stay(release):
    today = record.python_names()
    for name, old in json.loads(Path("names.json").read_text()).items():
        assert name in today
        new = {parameter[0]: parameter for parameter in today[name]}
        places = [[p[0] for p in parameters if p[1]] for parameters in (old, today[name])]
        assert places[1][: len(places[0])] == places[0], name
        assert all(key in new and new[key][2] >= is_optional for key, _, is_optional in old), name
        assert all(new[key][2] for key in new.keys() - {p[0] for p in old}), name


def test_flags_stay(release):
    today = record.flags()
    for command, old in json.loads(Path("flags.json").read_text()).items():
        assert set(old) <= set(today[command]), command


@pytest.mark.filterwarnings("ignore:read code")
def test_designs_open_whole(release):
    for suffix in ("csv", "json", "mat", "npy"):
        assert pl.load(f"code.{suffix}") == SEQUENCE.code(16)
    assert pl.load("code.pc").code(16) == SEQUENCE.code(16)
    for suffix in ("csv", "json"):
        assert pl.load(f"5g-code.{suffix}") == pl.nr_sequence(32).code(8)
    for suffix in ("csv", "json", "mat"):
        found = pl.load(f"sequence.{suffix}")
        assert (found, found.profile, found.parameters) == (
            SEQUENCE,
            (1, 1, 3),
            SEQUENCE.parameters,
        )
    searched, found = pl.design_sequence("searched", length=64), pl.load("searched.json")
    assert (found, found.ensembles) == (searched, searched.ensembles)


@only("059d432")
@pytest.mark.filterwarnings("ignore:read ")
def test_designs_with_rate_matching_or_a_decoder_open_whole(release):
    shortened = pl.design_sequence(transmitted=48)
    for suffix in ("csv", "json", "tex"):
        assert pl.load(f"shortened-code.{suffix}") == shortened.code(24)
    for suffix in ("csv", "json", "mat"):
        assert pl.load(f"shortened-sequence.{suffix}") == shortened
    sequential = pl.design_sequence("sequential", length=64)
    for suffix in ("csv", "json"):
        assert pl.load(f"uplink-code.{suffix}") == pl.nr_code(60, 24)
        found = pl.load(f"sequential.{suffix}")
        assert (found, found.ensembles) == (sequential, sequential.ensembles)


@pytest.mark.parametrize("suffix", ["json", "npy", "csv", "mat"])
def test_ensembles_open(release, suffix):
    drawn = pl.AEDecoder(SEQUENCE.code(16), 3).permutations
    assert np.array_equal(pl.load_ensemble(f"ensemble.{suffix}"), drawn)


@only("314a8b6")
def test_a_workspace_of_version_1_opens_whole_and_saves_again(release):
    from polarlab.gui.storage.workspace import load_workspace, save_workspace

    old = json.loads(Path("workspace.polarlab").read_text())
    opened = load_workspace(Path("workspace.polarlab"))
    assert opened.design.code.information_set == tuple(old["code"]["information_set"])
    assert opened.design.sequence.ensembles == pl.load("searched.json").ensembles
    assert [(curve.name, curve.shown) for curve in opened.curves] == [
        ("(64, 32) AE-SC-8, searched", True),
        ("(64, 32) CA-SCL-8", True),
    ]
    for curve, stored in zip(opened.curves, old["curves"], strict=True):
        assert list(curve.points) == [pl.Point(**point) for point in stored["points"]]
        assert list(curve.key.code.information_set) == stored["code"]["information_set"]
    save_workspace(opened, Path("again.polarlab"))
    assert load_workspace(Path("again.polarlab")) == opened


@only("059d432")
@pytest.mark.usefixtures("sorted_forks")
def test_a_workspace_of_version_2_opens_whole_and_saves_again(release):
    from polarlab.gui.storage.workspace import load_workspace, save_workspace

    old = json.loads(Path("workspace.polarlab").read_text())
    opened = load_workspace(Path("workspace.polarlab"))
    save_workspace(opened, Path("again.polarlab"))
    del old["format"]
    assert_holds(json.loads(Path("again.polarlab").read_text()), old)
    assert load_workspace(Path("again.polarlab")) == opened


def served_from_the_store(cli, monkeypatch):
    monkeypatch.setattr(Experiment, "run", None)
    monkeypatch.setattr(Ascent, "run", None)
    printed = json.loads(Path("printed.json").read_text())
    stored = {line: old for line, old in printed.items() if "store.sqlite" in line}
    assert stored
    for line, old in stored.items():
        assert_holds(cli(line, "--json").json, old, line)


@pytest.mark.usefixtures("sorted_forks")
def test_stored_counts_are_still_served(release, cli, monkeypatch):
    served_from_the_store(cli, monkeypatch)


@only("059d432")
def test_a_stored_list_is_charged_as_a_new_one(release, cli, monkeypatch):
    printed = json.loads(Path("printed.json").read_text())
    (line,) = (line for line in record.STORED if "--decoder scl-4" in line)
    (fresh,) = cli(line.removesuffix(" --store store.sqlite"), "--json").json["points"]
    monkeypatch.setattr(Experiment, "run", None)
    (served,) = cli(line, "--json").json["points"]
    (old,) = printed[line]["points"]
    assert served["mean_operations"] == fresh["mean_operations"] < old["mean_operations"]


@pytest.mark.usefixtures("sorted_forks")
def test_a_store_is_migrated_or_left_as_it_was(release, cli, monkeypatch):
    step, before = ["ALTER TABLE segments ADD COLUMN note"], Path("store.sqlite").read_bytes()
    monkeypatch.setattr(store, "MIGRATIONS", [*store.MIGRATIONS, step, ["no such statement"]])
    assert cli(record.STORED[0]).status and Path("store.sqlite").read_bytes() == before
    store.MIGRATIONS.pop()
    served_from_the_store(cli, monkeypatch)
    with closing(sqlite3.connect("store.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (len(store.MIGRATIONS),)
        assert database.execute("SELECT DISTINCT note FROM segments").fetchall() == [(None,)]
