"""A command's files are written whatever happens to its streams, or to another of its files."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from polarlab.errors import RunError
from polarlab.formats import files

CODE = "--profile 1,1,3 --beta 1.1 -K 16"
SIMULATE = f"simulate {CODE} --esn0 -2,-1 --errors 5"
QUICK = "--bler 0.1 --tolerance 0.5"


def rows_of(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return os.fdopen(writing, "w")


def run(line, folder, **streams):
    arguments = [sys.executable, "-m", "polarlab", *line.split()]
    return subprocess.run(arguments, cwd=folder, text=True, **streams)


@pytest.mark.parametrize("line", [SIMULATE, f"sweep {CODE} --esn0 -2,-1 --no-store --json"])
def test_a_closed_pipe_loses_no_file(tmp_path, line):
    with closed_pipe() as pipe:
        done = run(f"{line} -o p.csv", tmp_path, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, "wrote p.csv\n")
    assert len(rows_of(tmp_path / "p.csv")) == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_stream_loses_no_file(tmp_path):
    with Path("/dev/full").open("w") as full:
        done = run(f"{SIMULATE} -o p.csv", tmp_path, stdout=full, stderr=subprocess.PIPE)
        # The note that K rounds up comes before the work.
        both = run("simulate -N 64 -K 20 --esn0 -3 -o q.csv", tmp_path, stdout=full, stderr=full)
    assert done.returncode == both.returncode == 1
    assert done.stderr == "wrote p.csv\nerror: cannot print the results: No space left on device\n"
    assert (len(rows_of(tmp_path / "p.csv")), len(rows_of(tmp_path / "q.csv"))) == (2, 1)


def test_missing_streams_lose_no_file(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert cli(f"{SIMULATE} -o p.csv").status == 0
    assert len(rows_of("p.csv")) == 2


def test_one_file_that_fails_does_not_cost_the_others(cli, monkeypatch):
    working = files.atomic_writer

    def failing_on_json(path):
        if Path(path).suffix == ".json":
            raise RunError(f"cannot write {path}: No space left on device")
        return working(path)

    monkeypatch.setattr(files, "atomic_writer", failing_on_json)
    done = cli(f"{SIMULATE} -o p.json -o p.csv")
    assert done.status == 1 and "error: cannot write p.json" in done.err
    assert len(rows_of("p.csv")) == 2


@pytest.mark.parametrize(
    "line",
    [
        f"{SIMULATE} -o ./counts.csv",
        f"threshold {CODE} {QUICK} -o counts.csv",
        f"sweep {CODE} {QUICK} -o link.csv",
        f"search code --profile 1,2 -K 4 {QUICK} --check-output counts.csv",
        "reproduce --quick -N 64 -o counts.csv",
    ],
)
def test_an_output_that_is_the_store_is_refused(cli, line):
    Path("link.csv").symlink_to("counts.csv")
    assert cli(f"{line} --store counts.csv").refused("is the store too")
    assert not Path("counts.csv").exists()


def test_no_command_overwrites_a_store(cli):
    assert cli(f"{SIMULATE} --store counts.csv").status == 0
    before = Path("counts.csv").read_bytes()
    assert cli(f"code {CODE} -o counts.csv").refused("it is a store of counts")
    assert Path("counts.csv").read_bytes() == before


@pytest.mark.parametrize(
    "line",
    [
        "simulate --file in.json --esn0 0 -o in.json",
        "simulate -N 64 -K 22 --ensemble in.json --esn0 0 -o ./in.json",
        "threshold --file in.json -o link.json",
        "sweep --file link.json -o in.json",
        "sweep plan.toml -o in.json",
        "sweep plan.csv -o plan.csv",
        "search ensemble --file in.json -o in.json",
        "search ensemble --file in.json --check-output in.json",
        "spectrum --file in.json -o in.json",
        "predict --file in.json --esn0 0 -o in.json",
        "diagnose --file in.json -o in.json",
        "ensemble --file in.json -o in.json",
    ],
)
def test_a_result_does_not_replace_an_input(cli, tmp_path, line):
    assert cli("code -N 64 -K 22 -o in.json").status == 0
    (tmp_path / "link.json").symlink_to("in.json")
    for name in ("plan.toml", "plan.csv"):
        (tmp_path / name).write_text('[[series]]\nfile = "in.json"')
    before = {path: path.read_bytes() for path in tmp_path.glob("[a-z]*")}
    assert cli(line).refused("is an input too")
    assert {path: path.read_bytes() for path in before} == before
