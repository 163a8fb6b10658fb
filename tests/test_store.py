import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest
from processes import SWEEP, finish, start, stored_frames, stored_segments, wait_until

import polarlab as pl
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.store import MIGRATIONS, Store, default_store

CODE = pl.PolarCode.from_generators(128, [27])
SIMULATE = "simulate -N 128 -K 60 --esn0 -1 --json"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "counts.sqlite"


@pytest.fixture(scope="module")
def unbroken():
    return finish(start(SWEEP, "--no-store"))["results"]


def test_a_rerun_simulates_nothing_and_more_errors_add_frames(store, monkeypatch):
    decoder, starts = pl.AEDecoder(CODE), []
    plain = [pl.simulate(decoder, -1, errors=errors) for errors in (100, 10, 2000)]
    assert pl.simulate(decoder, -1, errors=100, store=store) == plain[0]
    known, run = stored_frames(store), Experiment.run
    monkeypatch.setattr(
        Experiment, "run", lambda self, at, *rest: starts.append(at) or run(self, at, *rest)
    )
    assert pl.simulate(decoder, -1, errors=10, store=store) == plain[1] and not starts
    assert pl.simulate(decoder, -1, errors=2000, store=store) == plain[2] and min(starts) == known


def test_all_that_matters_is_in_the_key(store):
    runs = [
        (pl.AEDecoder(CODE), {}),
        (pl.AEDecoder(CODE), {"seed": 1}),
        (pl.AEDecoder(CODE), {"precision": "float32"}),
        (pl.AEDecoder(CODE), {"esn0_db": -1.001}),
        (pl.AEDecoder(CODE, seed=1), {}),
        (pl.AEDecoder(CODE, rule="exact"), {}),
        (pl.SCLDecoder(CODE), {}),
        (pl.SCLDecoder(CODE.with_crc(6)), {}),
        (pl.SCLDecoder(CODE.with_crc("x^6+x+1")), {}),
        (pl.SCLDecoder(pl.nr_sequence(128).code(60, crc=None)), {}),
    ]
    for decoder, options in runs:
        options = {"esn0_db": -1, **options}
        assert pl.simulate(decoder, store=store, **options) == pl.simulate(decoder, **options)
    assert len({experiment for experiment, _, _ in stored_segments(store)}) == len(runs)


def test_only_campaigns_store_unasked(cli):
    cli(SIMULATE)
    cli("threshold -N 64 -K 19")
    assert not default_store().exists()
    cli(SIMULATE, "--store")
    before = stored_frames(default_store())
    cli("sweep -N 64 -K 19")
    assert 0 < before < stored_frames(default_store())


@pytest.mark.slow
def test_a_killed_sweep_resumes_to_the_same_counts(store, unbroken):
    total, kills = sum(row["frames"] for row in unbroken), 0
    for moment in (
        store.exists,
        *(lambda share=share: stored_frames(store) > share * total for share in (0, 0.2, 0.4)),
    ):
        with start(SWEEP, "--workers", 1, "--store", store) as process:
            wait_until(moment)
            process.kill()
        kills += process.returncode == -signal.SIGKILL
    assert kills >= 3
    assert finish(start(SWEEP, "--store", store))["results"] == unbroken


@pytest.mark.slow
def test_two_processes_share_a_store(store, unbroken):
    processes = [start(SWEEP, "--store", store, "--workers", workers) for workers in (1, 2)]
    assert [finish(process)["results"] for process in processes] == [unbroken] * 2
    for (first, _, stop), (second, begin, _) in pairwise(stored_segments(store)):
        assert begin == (stop if first == second else 0)


def test_a_full_disk_keeps_the_counts(cli, store):
    before = cli(SIMULATE, "--store", store).json

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (store.stat().st_size,) * 2)

    process = start(
        "simulate -N 128 -K 60 --esn0 -4 --errors 50000 --store", store, preexec_fn=no_room
    )
    _, err = process.communicate(timeout=120)
    assert process.returncode == 1 and err.count("\n") == 1 and "cannot write to the store" in err
    assert (
        cli(SIMULATE, "--store", store).json["points"][0]["frames"] == before["points"][0]["frames"]
    )


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute(statement)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda path: path.write_text("my thesis, chapter one " * 20), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:4096] + b"\xff" * 16384), "is damaged"),
        (lambda path: execute(path, "UPDATE segments SET stop = stop + 1000"), "checksum"),
        (lambda path: execute(path, "PRAGMA user_version = 4"), "newer"),
        (lambda path: execute(path, "PRAGMA user_version = 0"), "is damaged"),
        (lambda path: execute(path, "PRAGMA application_id = 0"), "another program"),
    ],
)
def test_a_bad_store_is_refused_and_left_alone(cli, store, damage, reason):
    cli(SIMULATE, "--store", store)
    damage(store)
    content = store.read_bytes()
    assert cli(SIMULATE, "--store", store).refused(reason)
    assert store.read_bytes() == content


def test_a_store_in_a_missing_folder(cli):
    assert cli(SIMULATE, "--store", "nowhere/counts.sqlite").refused("check its folder")


NO_LOCKS = """
#include <dlfcn.h>
#include <errno.h>
#define PASS_ON(name) int name(int file, int command, void *argument) { \\
    if (command >= 5 && command <= 7) return errno = REFUSAL, -1; /* F_GETLK to F_SETLKW */ \\
    return ((int (*)(int, int, void *))dlsym(RTLD_NEXT, #name))(file, command, argument); }
PASS_ON(fcntl) PASS_ON(fcntl64)
"""


@pytest.mark.parametrize("refusal", ["ENOLCK", "ENOSYS"])
def test_a_file_system_without_locks(tmp_path, store, refusal):
    shim = tmp_path / "no_locks.so"
    compiler = ["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-DREFUSAL={refusal}", "-xc", "-"]
    subprocess.run([*compiler, "-o", shim], input=NO_LOCKS, text=True, check=True)
    environment = {**os.environ, "LD_PRELOAD": str(shim)}
    process = start(SIMULATE, "--store", store, env=environment)
    _, err = process.communicate(timeout=120)
    assert process.returncode == 1 and "without file locks" in err and "rerun" not in err
    assert "--store" in err and "--no-store" in err
    assert finish(start(SIMULATE, "--no-store", env=environment))["points"]


RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("release", ["314a8b6", "059d432"])
@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE segments SET stop = stop + 1 WHERE rowid = (SELECT MAX(rowid) FROM segments)",
        "UPDATE experiments SET description = description || x'ff' WHERE id = 1",
        "DELETE FROM experiments WHERE id = 1",
    ],
)
def test_damage_that_only_a_checksum_shows_is_found_before_any_write(cli, store, release, damage):
    shutil.copyfile(RELEASED / release / "store.sqlite", store)
    execute(store, damage)
    content = store.read_bytes()
    assert cli(SIMULATE, "--store", store).refused("left as it is")
    assert store.read_bytes() == content


def test_a_damaged_climb_is_found_before_any_write(cli, store):
    shutil.copyfile(RELEASED / "059d432" / "store.sqlite", store)
    execute(store, "UPDATE climbs SET climb = climb || ' '")
    content = store.read_bytes()
    assert cli(SIMULATE, "--store", store).refused("checksum")
    assert store.read_bytes() == content


def test_an_older_store_with_a_flipped_byte_is_migrated_or_left_alone(store):
    original, refusals = (RELEASED / "314a8b6" / "store.sqlite").read_bytes(), 0
    used = [place for place, byte in enumerate(original) if byte]
    for place in random.Random(0).sample(used, 150):
        content = bytearray(original)
        content[place] ^= 0x81
        store.write_bytes(content)
        try:
            Store(store).close()
        except pl.PolarlabError:
            refusals += 1
            assert store.read_bytes() == content
    assert refusals > 100


def experiment_at(esn0_db):
    return Experiment(pl.SCDecoder(CODE), pl.AWGN(esn0_db), 0)


def test_damage_during_a_run_is_not_said_to_be_left_as_it_is(store):
    with pl.Runner(1, store=store) as runner:
        for _ in range(2):  # reading commits what waits
            runner.measure(experiment_at(-1), 10, 10_000)
        execute(store, "UPDATE segments SET checksum = checksum + 1")
        runner.measure(experiment_at(-2), 10, 10_000)
        with pytest.raises(pl.InputError, match="this run wrote to it before"):
            runner.measure(experiment_at(-1), 10, 10_000)
        content = store.read_bytes()
    assert store.read_bytes() == content


@pytest.mark.parametrize(
    "step", ["ALTER TABLE segments ADD COLUMN note", "ALTER TABLE segments RENAME TO ranges"]
)
def test_a_run_goes_on_when_a_newer_polarlab_migrates_its_store(store, caplog, step):
    with pl.Runner(1, store=store) as runner:
        runner.measure(experiment_at(-1), 10, 10_000)
        execute(store, step)
        execute(store, f"PRAGMA user_version = {len(MIGRATIONS) + 1}")
        content = store.read_bytes()
        point = runner.measure(experiment_at(-1), 100, 10_000)
    assert point == pl.simulate(pl.SCDecoder(CODE), -1, errors=100, max_frames=10_000)
    (message,) = caplog.messages
    assert "a newer polarlab has migrated" in message and store.read_bytes() == content


def test_inserts_name_their_columns(store):
    with closing(Store(store)) as opened:
        for table in ("segments", "climbs"):
            execute(store, f"ALTER TABLE {table} ADD COLUMN note")
        opened.add(experiment_at(-1), experiment_at(-1).run(0, 64))
        opened.add_climb({}, 0, "rungs")
        assert opened.climb({}, 0) == "rungs"
    assert stored_frames(store) == 64


def test_the_schema_suits_a_running_059d432(store):
    """Its INSERTs name no columns, so they need exactly these."""
    Store(store).close()

    def columns(path):
        with closing(sqlite3.connect(path)) as database:
            tables = ("segments", "climbs")
            return [database.execute(f"PRAGMA table_info({name})").fetchall() for name in tables]

    released = shutil.copyfile(RELEASED / "059d432" / "store.sqlite", store.with_name("released"))
    assert columns(store) == columns(released)


def test_an_sql_error_is_not_called_damage(store, monkeypatch):
    monkeypatch.setattr("polarlab.simulation.store.MIGRATIONS", [*MIGRATIONS, ["SELECT newer()"]])
    with pytest.raises(pl.InputError, match="no such function") as refusal:
        Store(store)
    assert "is damaged" not in str(refusal.value)


def test_a_lock_is_awaited_in_short_steps(store, monkeypatch):
    """Ctrl-C cannot end a wait within SQLite."""
    monkeypatch.setattr("polarlab.simulation.store._LOCK_SECONDS", 2)
    with closing(Store(store)) as opened, closing(sqlite3.connect(store)) as other:
        assert opened._database.execute("PRAGMA busy_timeout").fetchone()[0] <= 100
        other.execute("BEGIN EXCLUSIVE")
        tries = []

        def release_at_the_third(statement):
            tries.append(statement)
            if len(tries) == 3:
                other.rollback()

        opened._database.set_trace_callback(release_at_the_third)
        opened.add_climb({}, 0, "rungs")
        assert tries[:3] == ["BEGIN IMMEDIATE"] * 3 and opened.climb({}, 0) == "rungs"
        monkeypatch.setattr("polarlab.simulation.store._LOCK_SECONDS", 0)
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(pl.RunError, match="keeps it locked"):
            opened.add_climb({}, 1, "rungs")
