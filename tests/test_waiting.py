"""Long runs say what they are doing, also into a pipe."""

import logging
import re
import threading
import time
import traceback
from unittest.mock import Mock

import pytest
from processes import start

import polarlab as pl
from polarlab import progress

LONGEST = "-N 65536 --profile 1,1,1,1,1,1,1,1,1,1,1,1,4 --beta 1.18"
SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86400, "years": 3e7}


@pytest.mark.parametrize(
    ("line", "doing", "least_seconds"),
    [
        ("threshold -N 128 -K 60 --bler 1e-9", "reaches BLER 1e-09", 3600),
        ("simulate -N 128 -K 60 --esn0 5,6 --max-frames 1e11", "under ae-sc-8", 3600),
        (f"sweep {LONGEST}", "0 of 20480 codes", 86400),
        ("sweep -N 1024 --esn0 0:8:0.5", "curves", 600),
        ("search -N 256 --budget 7200", "baseline|racing", 3600),
        ("verify -n 7", "verifying", 30),
        (f"predict {LONGEST} -K 9000 --esn0 -9:9:0.5", "predicting", 30),
    ],
)
def test_the_first_word_comes_before_any_result(line, doing, least_seconds):
    with start(line) as process:
        patience = threading.Timer(15, process.kill)
        patience.start()
        said = next((row for row in process.stderr if " left" in row), "")
        patience.cancel()
        process.kill()
    said, _, advice = said.partition("; --method splitting")
    assert re.search(doing, said) and bool(advice) == (
        "1e-9" in line or "--esn0 5" in line or "0:8" in line
    )
    count, unit = said.replace(",", "").split()[-3:-1]
    assert int(count) * SECONDS[unit] > least_seconds


def test_a_sweep_builds_only_the_codes_that_it_checks(monkeypatch):
    built, build = [], pl.CodeSequence.code
    monkeypatch.setattr(pl.CodeSequence, "code", lambda *a: built.append(a) or build(*a))
    from polarlab.formats.plans import series_of

    pl.Campaign(series_of(pl.preset(1024).sequence(), [pl.DecoderSettings()], "1:1024", None))
    assert len(built) == 1


def test_python_logs_one_line(caplog, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_WORD_SECONDS", 0.05)
    cancel, handler = threading.Event(), logging.Handler()
    handler.emit = lambda _: cancel.set()
    monkeypatch.setattr(logging.getLogger("polarlab"), "handlers", [handler])
    with pytest.raises(pl.CancelledError):
        pl.threshold(pl.SCDecoder(pl.PolarCode(64, [63])), 1e-9, cancel=cancel)
    (message,) = caplog.messages
    assert "reaches BLER 1e-09; about" in message


def test_an_inner_stage_refines_the_outer_one(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    with progress.stage("outer") as outer:
        assert str(outer) == "outer"
        next(outer.over("abcd"))
        with progress.stage("inner") as inner:
            clock[0], inner.share = 10, 0.5
            assert str(outer) == "outer: inner; about 70 s left"


@pytest.mark.parametrize(("length", "dimension"), [(64, 1), (64, 63), (128, 60), (1024, 506)])
def test_the_guess_of_a_thresholds_frames(length, dimension):
    from polarlab.simulation.forecast import threshold_frames

    found = pl.threshold(pl.SCDecoder(pl.preset(length).sequence().code(dimension)), 1e-2)
    frames = sum(point.frames for point in found.points)
    assert 1 / 3 < threshold_frames(length, dimension, 1e-2, 0.05) / frames < 3


@pytest.fixture
def untimed_waits(monkeypatch):
    """Collect the main thread's waits that Ctrl-C could not end promptly on Windows. Events,
    queues and futures all wait through a Condition."""
    found = []

    def watch(kind, name):
        original = getattr(kind, name)

        def watched(self, timeout=None):
            callers = [frame.name for frame in traceback.extract_stack()]
            is_handshake = callers[-3] == "start"  # of a new thread, which answers at once
            is_long = timeout is None or timeout > 1
            if (
                threading.current_thread() is threading.main_thread()
                and is_long
                and not is_handshake
            ):
                found.append(callers[-5:-1])
            return original(self, timeout)

        monkeypatch.setattr(kind, name, watched)

    watch(threading.Condition, "wait")
    watch(threading.Thread, "join")
    return found


@pytest.mark.parametrize(
    "line",
    [
        "simulate -N 64 -K 19 --esn0 -3 --store",
        "simulate -N 64 -K 1 --decoder sc --esn0 -9 --method splitting",
        "threshold -N 64 -K 19 --bler 0.1",
        "sweep -N 64 -K 16:32 --bler 0.1",
        "verify -n 2",
    ],
)
def test_no_command_waits_without_a_timeout(cli, untimed_waits, line):
    assert cli(line).status == 0
    assert untimed_waits == []


def test_a_failure_ends_the_other_work_and_awaits_it_in_steps(untimed_waits):
    begun, ended = threading.Event(), []
    with pl.Runner(1) as runner:

        def work(fails):
            if fails:
                begun.wait(60)
                raise ZeroDivisionError
            begun.set()
            ended.append(runner.cancel.wait(60))

        with pytest.raises(ZeroDivisionError):
            runner.map(work, [False, True])
        assert ended == [True]
    assert untimed_waits == []


def test_the_window_awaits_its_last_tasks_in_steps(untimed_waits):
    from polarlab.gui.jobs import Task, finish_tasks

    def work(task):
        task.cancel.wait(60)
        time.sleep(0.1)

    for must_finish in (True, False):
        Task(work, must_finish, 0).start()
    assert finish_tasks(60) and untimed_waits == []


def test_a_lock_is_awaited_in_steps():
    from polarlab.waiting import holding

    lock = Mock()
    lock.acquire.side_effect = [False, False, True]
    with holding(lock):
        lock.release.assert_not_called()
    assert [call.kwargs["timeout"] < 1 for call in lock.acquire.call_args_list] == [True] * 3
    lock.release.assert_called_once()
