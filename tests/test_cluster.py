"""Sweeps on a real Dask scheduler and workers, all on loopback."""

import json
import socket
import subprocess
import sys

import pytest
from processes import SWEEP, finish, start, stored_frames, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """Yield the scheduler's address, and the processes: the scheduler, then two workers."""
    contact = tmp_path / "scheduler.json"

    def dask(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", contact]
        return subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [dask("scheduler", "--port", "0")]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        processes += [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        yield json.loads(contact.read_text())["address"], processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_losing_a_worker_changes_no_count_and_losing_the_scheduler_is_reported(cluster, tmp_path):
    address, (scheduler, worker, _) = cluster
    store = tmp_path / "counts.sqlite"
    sweep = start(SWEEP, "--scheduler", address, "--store", store)
    wait_until(lambda: stored_frames(store) > 500_000)
    worker.kill()
    assert sweep.poll() is None
    assert finish(sweep) == finish(start(SWEEP, "--no-store"))

    known = stored_frames(store)
    sweep = start("sweep -N 256 --scheduler", address, "--store", store)
    wait_until(lambda: stored_frames(store) > known)
    scheduler.kill()
    _, err = sweep.communicate(timeout=120)
    assert sweep.returncode == 1 and "lost the Dask scheduler" in err and "Traceback" not in err
    assert stored_frames(store) > known


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("polarlab.simulation.pools._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert cli(f"sweep -N 64 --scheduler {address}").refused("cannot reach", status=1)
