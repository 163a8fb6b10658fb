"""Spreading an experiment's frames over workers, and counting their errors in frame order."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from typing import Self

from polarlab.errors import CancelledError, whole_number
from polarlab.simulation.experiment import Experiment, Segment
from polarlab.simulation.point import Point

MAX_WORKERS = 1024
MAX_FRAMES = 2**62

_BATCH = 32  # the most frames that a kernel decodes at once
_LARGEST_SEGMENT = 1 << 18  # bounds memory when every frame fails
_POLL_SECONDS = 0.05


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Runner:
    """A pool of workers. Its counts never depend on their number or on their timing.

    Setting `cancel` makes every measurement raise CancelledError.
    """

    def __init__(self, workers: int | None = None, cancel: threading.Event | None = None) -> None:
        self.workers = whole_number(
            "workers", available_cores() if workers is None else workers, 1, MAX_WORKERS
        )
        self.cancel = cancel or threading.Event()
        self._pool = ThreadPoolExecutor(self.workers, thread_name_prefix="polarlab")
        self._segment_seconds = 0.1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def measure(
        self,
        experiment: Experiment,
        errors: int | None,
        max_frames: int,
        progress: Callable[[Point], None] | None = None,
    ) -> Point:
        """Count from frame 0 up to the frame of error number `errors`, or up to `max_frames`."""
        max_frames = whole_number("max frames", max_frames, 1, MAX_FRAMES)
        errors = max_frames if errors is None else whole_number("errors", errors, 1)
        point = experiment.empty_point()

        def horizon() -> int:
            """Guess how many frames it will take."""
            return min(max(point.frames, 1) * errors // max(point.block_errors, 1), max_frames)

        with closing(self._segments(experiment, 0, max_frames, horizon)) as segments:
            for segment in segments:
                counted = segment.cut(max_frames, errors - point.block_errors)
                point = point.extended(
                    counted.stop - counted.start, counted.errors, counted.seconds
                )
                if progress:
                    progress(point)
                if point.block_errors == errors or point.frames == max_frames:
                    break
        return point

    def _segments(
        self, experiment: Experiment, start: int, limit: int, horizon: Callable[[], int]
    ) -> Generator[Segment, None, None]:
        """Yield consecutive segments, timed by the wall clock, while the workers run ahead."""
        pending: deque[Future[Segment | None]] = deque()
        abandon = bytearray(1)
        smallest = largest = max((1 << 16) // experiment.decoder.code.length, _BATCH)
        clock = time.perf_counter()
        try:
            while pending or start < limit:
                share = min(max((horizon() - start) // self.workers, smallest), largest)
                while start < limit and len(pending) < 2 * self.workers:
                    if pending and start >= horizon():
                        break
                    stop = min(start + share + -share % _BATCH, limit)
                    pending.append(self._pool.submit(experiment.run, start, stop, abandon))
                    start = stop
                segment = self._result(pending.popleft())
                speed = (segment.stop - segment.start) / max(segment.seconds, 1e-6)
                largest = min(int(speed * self._segment_seconds) + 1, _LARGEST_SEGMENT)
                before, clock = clock, time.perf_counter()
                yield replace(segment, seconds=clock - before)
        finally:
            abandon[0] = 1
            for future in pending:
                future.cancel()

    def _result(self, future: Future[Segment | None]) -> Segment:
        while not self.cancel.is_set():
            if wait([future], _POLL_SECONDS).done:
                segment = future.result()
                assert segment is not None
                return segment
        raise CancelledError("cancelled")
