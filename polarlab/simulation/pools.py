"""Local threads, on which frames are simulated unless a cluster is named."""

import os
from concurrent.futures import Future
from typing import Any, Protocol

from polarlab.errors import whole_number
from polarlab.waiting import ThreadPool

MAX_WORKERS = 1024


class NumberedWork(Protocol):
    """Numbered pieces of work: an experiment's frames, or an ascent's populations."""

    def run(self, start: int, stop: int, abandon: bytearray | None = None) -> Any: ...


class Threads:
    """`segment_seconds` bounds the work in one call: above its overhead, and below a wait.
    `drivers` is the number of measurements that should be under way to keep the pool busy."""

    segment_seconds = (0.002, 0.1)

    def __init__(self, workers: int | None) -> None:
        if workers is None:
            affinity = getattr(os, "sched_getaffinity", None)
            workers = len(affinity(0)) if affinity else os.cpu_count() or 1
        self.workers = whole_number("workers", workers, 1, MAX_WORKERS)
        self.drivers = self.workers + 1
        self._executor = ThreadPool(self.workers, "polarlab")

    def submit(self, job: NumberedWork, start: int, stop: int, abandon: bytearray) -> Future[Any]:
        return self._executor.submit(job.run, start, stop, abandon)

    def check(self) -> None:
        """Threads cannot get lost."""

    def resubmit(self, future: Future[Any], error: BaseException) -> Future[Any] | None:
        """Work that has failed on one thread would fail on any other, so none is run again."""
        return None

    def close(self) -> None:
        self._executor.close()
