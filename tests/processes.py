"""Running polarlab as a process of its own."""

import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

SWEEP = "sweep -N 128 -K 30:90 --tolerance 0.03 --json"


def start(line, *more, **options):
    arguments = [sys.executable, "-m", "polarlab", *line.split(), *map(str, more)]
    return subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def finish(process):
    out, err = process.communicate(timeout=240)
    assert process.returncode == 0, err
    return json.loads(out)


def stored_segments(path):
    if not path.exists():
        return []
    with closing(sqlite3.connect(path, timeout=60)) as database:
        try:
            return database.execute(
                "SELECT experiment, start, stop FROM segments ORDER BY 1, 2"
            ).fetchall()
        except sqlite3.OperationalError:
            return []


def stored_frames(path):
    return sum(stop - start for _, start, stop in stored_segments(path))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
