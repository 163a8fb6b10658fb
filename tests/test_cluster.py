"""Sweeps on a real Dask scheduler and workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import warnings
from contextlib import closing

import pytest
from processes import SWEEP, finish, start, stored_frames, wait_until

import polarlab as pl
from polarlab.progress import ticking

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """A scheduler that cannot import polarlab, and workers that can or cannot."""

    def __init__(self, folder):
        self._folder, self._processes = folder, []
        (folder / "hidden").mkdir()
        (folder / "hidden/polarlab.py").write_text("raise ImportError('not installed here')")
        contact = folder / "scheduler.json"
        self.scheduler = self._dask(False, "scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def worker(self, has_polarlab=True):
        return self._dask(has_polarlab, "worker", self.address, "--nthreads", "1", "--no-nanny")

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _dask(self, has_polarlab, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
            cwd=self._folder if has_polarlab else self._folder / "hidden",
            stderr=subprocess.DEVNULL,
        )
        self._processes.append(process)
        return process


@pytest.fixture
def cluster(tmp_path):
    with closing(Cluster(tmp_path)) as running:
        yield running


@pytest.mark.slow
def test_splitting_gives_the_same_on_a_cluster(cluster):
    cluster.worker()
    decoder, options = pl.SCDecoder(pl.PolarCode(4, [3])), {"method": "splitting"}
    with warnings.catch_warnings(action="ignore"):  # the worker may not have joined yet
        remote = pl.simulate(decoder, 1, scheduler=cluster.address, **options)
    assert remote == pl.simulate(decoder, 1, **options)


@pytest.mark.slow
def test_an_adaptive_list_on_a_pac_code_does_the_same_work_on_a_cluster(cluster):
    cluster.worker()
    decoder = pl.AdaptiveSCLDecoder(pl.nr_sequence(64).code(30).with_precoder("133"), 8)
    with warnings.catch_warnings(action="ignore"):  # the worker may not have joined yet
        remote = pl.simulate(decoder, 0, scheduler=cluster.address)
    local = pl.simulate(decoder, 0)
    assert remote == local and remote.work == local.work and remote.mean_attempts > 1


def hears(process, words):
    patience = threading.Timer(60, process.kill)
    patience.start()
    try:
        return any(words in line for line in process.stderr)
    finally:
        patience.cancel()


@pytest.mark.slow
def test_workers_without_polarlab_are_named_and_get_no_work(cluster, tmp_path):
    first, store = cluster.worker(), tmp_path / "counts.sqlite"
    with start("sweep -N 256 --scheduler", cluster.address, "--store", store) as sweep:
        wait_until(lambda: stored_frames(store))
        first.kill()
        assert hears(sweep, "no Dask worker is left; waiting")
        second, known = cluster.worker(), stored_frames(store)
        wait_until(lambda: stored_frames(store) > known + 500_000)
        cluster.worker(has_polarlab=False)
        assert hears(sweep, "cannot import this polarlab (not installed here), so it gets no work")
        second.kill()
        assert hears(sweep, "error: no Dask worker is left that can simulate")
        assert sweep.wait() == 1


@pytest.mark.slow
def test_losing_a_worker_changes_no_count_and_losing_the_scheduler_is_reported(cluster, tmp_path):
    address, scheduler, worker = cluster.address, cluster.scheduler, cluster.worker()
    cluster.worker()
    store = tmp_path / "counts.sqlite"
    sweep = start(SWEEP, "--scheduler", address, "--store", store)
    wait_until(lambda: stored_frames(store) > 500_000)
    worker.kill()
    assert sweep.poll() is None
    assert finish(sweep)["results"] == finish(start(SWEEP, "--no-store"))["results"]

    known = stored_frames(store)
    sweep = start("sweep -N 256 --scheduler", address, "--store", store)
    wait_until(lambda: stored_frames(store) > known)
    scheduler.kill()
    _, err = sweep.communicate(timeout=120)
    assert sweep.returncode == 1 and "lost the Dask scheduler" in err and "Traceback" not in err
    assert stored_frames(store) > known


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("polarlab.simulation.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert cli(f"sweep -N 64 --scheduler {address}").refused("cannot reach", status=1)


@pytest.mark.slow
def test_users_decoders_and_channels_run_on_workers(cluster, monkeypatch):
    class Inverted(pl.BSC):
        def transmit(self, codewords, rng):
            return -super().transmit(1 - codewords, rng)

    cluster.worker()
    built_in = pl.AEDecoder(pl.PolarCode.from_generators(128, [27]))
    own = pl.CustomDecoder(built_in.code, lambda llrs: built_in.decode(llrs), "mine")
    monkeypatch.setattr("polarlab.simulation.cluster._warn", print)
    there = {"scheduler": cluster.address}
    assert pl.simulate(own, -1, **there) == pl.simulate(built_in, -1, precision="float32")
    assert pl.simulate(own, channel=Inverted(0.1), **there) == pl.simulate(
        own, channel=Inverted(0.1)
    )
    with pytest.raises(pl.RunError, match="'faulty' raised ZeroDivisionError"):
        pl.simulate(pl.CustomDecoder(own.code, lambda _: 1 / 0, "faulty"), -1, **there)
    with pytest.raises(pl.RunError, match="cannot load your decoder or channel"):
        pl.simulate(pl.CustomDecoder(own.code, stored_frames), -1, **there)


def deadly_decoder(folder, deaths):
    """SC, after it has ended the first `deaths` workers that run it."""
    plain = pl.SCDecoder(pl.PolarCode(4, [3]))
    folder.mkdir()

    def decode(llrs):
        if len(list(folder.iterdir())) < deaths:
            (folder / str(os.getpid())).touch()
            os._exit(1)
        return plain.decode(llrs)

    return pl.CustomDecoder(plain.code, decode, "deadly")


def with_workers(cluster, count):
    from distributed import Client

    for _ in range(count):
        cluster.worker()
    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)


@pytest.fixture
def strict_cluster(tmp_path, monkeypatch):
    """Its scheduler gives up on a task at the first death, which takes fewer workers to show."""
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    monkeypatch.setattr("polarlab.simulation.cluster._warn", print)
    with closing(Cluster(tmp_path)) as running:
        yield running


ONE_SEGMENT = {"esn0_db": -6, "max_frames": 32}


@pytest.mark.slow
def test_work_that_dask_gives_up_on_goes_to_the_workers_that_are_left(strict_cluster, tmp_path):
    with_workers(strict_cluster, 3)
    there = {"scheduler": strict_cluster.address, **ONE_SEGMENT}
    found = pl.simulate(deadly_decoder(tmp_path / "twice", 2), **there)
    assert len(list((tmp_path / "twice").iterdir())) == 2
    assert found == pl.simulate(deadly_decoder(tmp_path / "never", 0), **ONE_SEGMENT)
    with pytest.raises(pl.RunError, match="died under the same piece of work until none was left"):
        pl.simulate(deadly_decoder(tmp_path / "always", 99), **there)


@pytest.mark.slow
def test_work_that_kills_every_worker_ends_though_they_are_replaced(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("polarlab.simulation.cluster._warn", print)
    monkeypatch.setattr("polarlab.simulation.cluster._MOST_LOSSES", 2, raising=False)
    decoder, cancel = deadly_decoder(tmp_path / "deaths", 99), threading.Event()
    workers = [cluster.worker()]

    def replace_the_dead():
        if workers[-1].poll() is not None:
            workers.append(cluster.worker())
        if len(workers) > 4:
            cancel.set()

    with ticking(replace_the_dead, 0.05), pytest.raises(pl.RunError, match="each of 2 attempts"):
        pl.simulate(decoder, scheduler=cluster.address, cancel=cancel, **ONE_SEGMENT)
    assert len(list((tmp_path / "deaths").iterdir())) == 2


@pytest.mark.slow
def test_a_worker_with_another_version_of_splitting_gets_no_work(cluster, monkeypatch):
    with_workers(cluster, 1)
    monkeypatch.setattr("polarlab.simulation.splitting.climb.SPLITTING_VERSION", 99)
    with pytest.raises(pl.RunError, match=r"that can simulate.*splitting 99"):
        pl.Runner(scheduler=cluster.address).__exit__()
