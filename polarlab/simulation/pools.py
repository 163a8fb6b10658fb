"""Where frames are simulated: local threads, or a Dask cluster."""

import logging
import os
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from polarlab.errors import InputError, RunError, brief, whole_number
from polarlab.simulation import experiment as chain
from polarlab.simulation.experiment import Experiment, Segment

MAX_WORKERS = 1024

_CONNECT_SECONDS = 5
_CENSUS_SECONDS = 2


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
        self._executor = ThreadPoolExecutor(self.workers, thread_name_prefix="polarlab")

    def submit(
        self, experiment: Experiment, start: int, stop: int, abandon: bytearray
    ) -> Future[Any]:
        return self._executor.submit(experiment.run, start, stop, abandon)

    def check(self) -> None:
        """Threads cannot get lost."""

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


class Cluster:
    """Workers may come and go; Dask runs a lost segment again, to the same result."""

    segment_seconds = (0.1, 1.0)
    drivers = 64

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; install it with: pip install '.[cluster]'"
            ) from None
        self._address = address
        # Dask logs with tracebacks what is reported here in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        logging.getLogger("distributed.batched").setLevel(logging.CRITICAL)
        connect: Any = Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError:
            raise InputError(
                f"scheduler {brief(address)} is not an address such as tcp://host:8786"
            ) from None
        except OSError:
            raise RunError(
                f"cannot reach a Dask scheduler at {address}; is `dask scheduler` running?"
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self.workers = 0
        self._counted = 0.0
        self.check()

    def submit(
        self, experiment: Experiment, start: int, stop: int, abandon: bytearray
    ) -> Future[Any]:
        self.check()
        future: Future[Any] = self._executor.submit(
            _run, chain.CHAIN_VERSION, experiment, start, stop
        )
        return future

    def check(self) -> None:
        """Count the workers' threads now and then, and notice a scheduler that has gone."""
        lost = self._client.status != "running"
        if not lost and time.monotonic() - self._counted > _CENSUS_SECONDS:
            self._counted = time.monotonic()
            try:
                self.workers = min(sum(self._client.nthreads().values()), MAX_WORKERS)
            except (OSError, AttributeError):
                lost = True
        if lost:
            raise RunError(
                f"lost the Dask scheduler at {self._address}; a rerun resumes from the store"
            )

    def close(self) -> None:
        self._client.close(timeout=2 * _CONNECT_SECONDS)


def _run(version: int, experiment: Experiment, start: int, stop: int) -> Segment | None:
    if version != chain.CHAIN_VERSION:
        raise RunError(
            "a Dask worker runs another version of polarlab; install the same everywhere"
        )
    return experiment.run(start, stop)
