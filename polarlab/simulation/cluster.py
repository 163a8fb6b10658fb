"""Simulating frames on a Dask cluster.

A task is `pickle.loads` on bytes that name one of our functions. So the scheduler needs no
polarlab, and a worker that lacks it, or has another Python, can say so instead of dying.
"""

import logging
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

from polarlab import __version__
from polarlab.decoding.kernel import has_kernels
from polarlab.errors import InputError, PolarlabWarning, RunError, brief
from polarlab.simulation.experiment import CHAIN_VERSION
from polarlab.simulation.pools import MAX_WORKERS, NumberedWork
from polarlab.waiting import holding

_CONNECT_SECONDS = 5
_CENSUS_SECONDS = 1
# By default, Dask lets four workers die under one attempt. Chance hardly repeats that so often.
_MOST_LOSSES = 5
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


@dataclass(frozen=True)
class _Attempt:
    """One submission of a piece of work. `losses` counts the earlier ones that were lost with
    their workers, and `is_suspect` says that Dask blamed one of them for the deaths."""

    job: NumberedWork
    start: int
    stop: int
    allowed: frozenset[str] = frozenset()
    losses: int = 0
    is_suspect: bool = False


class Cluster:
    """Workers may come and go; a lost segment is run again, to the same result. Each worker is
    probed before it gets work. A future that fails or is cancelled goes to `resubmit`.
    """

    segment_seconds = (0.1, 1.0)
    drivers = 64

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._lock = threading.Lock()
        self._obstacles: dict[str, str | None] = {}  # what keeps each worker from simulating
        self._fit: frozenset[str] | None = None  # the workers without one; None before a census
        self._attempts: WeakKeyDictionary[Future[Any], _Attempt] = WeakKeyDictionary()
        self._counted = 0.0
        self.workers = 0
        try:
            self.check()
        except BaseException:
            self.close()
            raise

    def submit(self, job: NumberedWork, start: int, stop: int, abandon: bytearray) -> Future[Any]:
        self.check()
        return self._submit(_Attempt(job, start, stop))

    def resubmit(self, future: Future[Any], error: BaseException) -> Future[Any] | None:
        """Run work again that was lost with its workers. None if it failed for another reason."""
        from distributed import KilledWorker

        is_blamed = isinstance(error, KilledWorker)
        if not (is_blamed or future.cancelled()):
            return None
        with holding(self._lock):
            attempt = self._attempts.pop(future)
            if is_blamed:
                self._counted = 0.0  # the last census still has the dead workers
        self.check()
        if is_blamed:
            attempt = replace(attempt, is_suspect=True)
        if attempt.allowed:  # otherwise it only waited for a first worker
            attempt = replace(attempt, losses=attempt.losses + 1)
        if attempt.is_suspect and not self._fit:
            raise _deadly("until none was left")
        if attempt.losses >= _MOST_LOSSES:
            raise _deadly(f"in each of {attempt.losses} attempts")
        return self._submit(attempt)

    def _submit(self, attempt: _Attempt) -> Future[Any]:
        """Hand an attempt to the workers that can simulate, and remember which those were."""
        fit = self._fit or frozenset()
        future: Future[Any] = Future()  # without a worker, it only waits to be cancelled
        if fit:
            executor = self._client.get_executor(pure=False, workers=list(fit))
            call = _call(_run, _packed(attempt.job), _PYTHON, attempt.start, attempt.stop)
            future = executor.submit(pickle.loads, call)
        with holding(self._lock):
            self._attempts[future] = replace(attempt, allowed=fit)
        return future

    def check(self) -> None:
        """Raise RunError if the scheduler is lost, and recount the workers if that is due."""
        is_lost = self._client.status != "running"
        with holding(self._lock):
            if not is_lost and time.monotonic() - self._counted > _CENSUS_SECONDS:
                try:
                    self._take_census()
                except (OSError, AttributeError):
                    is_lost = True
                self._counted = time.monotonic()
        if is_lost:
            raise RunError(
                f"lost the Dask scheduler at {self._address}; with a store, a rerun resumes"
            )

    def close(self) -> None:
        self._client.close(timeout=2 * _CONNECT_SECONDS)

    def _take_census(self) -> None:
        """Find which workers can simulate, and cancel the attempts whose workers have all gone."""
        threads: dict[str, int] = self._client.nthreads()
        newcomers = [worker for worker in threads if worker not in self._obstacles]
        answers = self._probe(newcomers) if newcomers else {}
        self._obstacles |= answers
        probed = [worker for worker in threads if worker in self._obstacles]
        fit = frozenset(worker for worker in probed if not self._obstacles[worker])
        if probed and not fit:
            raise RunError(
                f"no Dask worker is left that can simulate: {probed[0]} "
                f"{self._obstacles[probed[0]]}; install this polarlab on every worker"
            )
        for worker in answers:
            if obstacle := self._obstacles[worker]:
                _warn(f"the Dask worker {worker} {obstacle}, so it gets no work")
        if not fit and self._fit != fit:
            lack = "no Dask worker is left" if self._fit else "the scheduler has no workers yet"
            _warn(f"{lack}; waiting for one to join")
        self._fit = fit
        self.workers = min(sum(threads[worker] for worker in fit), MAX_WORKERS)
        for future, attempt in list(self._attempts.items()):
            is_stranded = not attempt.allowed & fit
            # Without any worker, work waits for one, unless it may be what killed them all.
            if is_stranded and (fit or attempt.is_suspect):
                future.cancel()

    def _probe(self, workers: list[str]) -> dict[str, str | None]:
        """Ask what keeps each worker from simulating. One that has just gone gives no answer."""
        question = _call(_obstacle, _release(), has_kernels())
        answers = self._client.run(pickle.loads, question, workers=workers, on_error="return")
        obstacles: dict[str, str | None] = {}
        for worker, answer in answers.items():
            if isinstance(answer, OSError):
                continue
            if isinstance(answer, BaseException):
                obstacles[worker] = f"cannot import this polarlab ({answer})"
            else:
                obstacles[worker] = answer
        return obstacles


def _deadly(how_often: str) -> RunError:
    """Return the error for a piece of work that keeps killing its workers."""
    return RunError(
        f"Dask workers died under the same piece of work {how_often}; it may crash them or "
        "exhaust their memory, so see their logs. With a store, a rerun resumes"
    )


def _connect(address: str) -> Any:
    """Return a Dask client that is connected to the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "`scheduler` needs Dask; install it with: pip install '.[cluster]'"
        ) from None
    # Dask logs with tracebacks what is reported here in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    logging.getLogger("distributed.batched").setLevel(logging.CRITICAL)
    logging.getLogger("tornado.application").addFilter(_is_no_lost_connection)
    connect: Any = Client
    try:
        return connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        raise InputError(
            f"scheduler {brief(address)} is not an address such as tcp://host:8786"
        ) from None
    except OSError:
        raise RunError(
            f"cannot reach a Dask scheduler at {address}; is `dask scheduler` running?"
        ) from None


def _packed(job: NumberedWork) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:
        raise InputError(f"{job} cannot be sent to Dask workers: {error}") from error


def _is_no_lost_connection(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], OSError))


def _call(function: Callable[..., object], *arguments: object) -> bytes:
    """Bytes whose unpickling makes the call."""

    class Call:
        def __reduce__(self) -> tuple[Any, ...]:
            return function, arguments

    return pickle.dumps(Call())


def _release() -> str:
    from polarlab.simulation.splitting.climb import SPLITTING_VERSION

    return f"{__version__} with chain {CHAIN_VERSION} and splitting {SPLITTING_VERSION}"


def _obstacle(clients_release: str, needs_kernels: bool) -> str | None:
    """Runs on a worker: what keeps it from giving the client's counts, if anything."""
    if _release() != clients_release:
        return f"runs polarlab {_release()}, not {clients_release}"
    if needs_kernels and not has_kernels():
        return "has no compiled kernels"
    return None


def _run(packed: bytes, clients_python: str, start: int, stop: int) -> Any:
    """On a worker, unpickle the job in `packed` and run its pieces from `start` up to `stop`."""
    # cloudpickle names itself only where it sends bytecode, which would crash another Python.
    if clients_python != _PYTHON and b"cloudpickle" in packed:
        raise RunError(
            f"a Dask worker has Python {_PYTHON}, but your own code needs {clients_python}"
        )
    try:
        job: NumberedWork = pickle.loads(packed)
    except Exception as error:
        raise RunError(
            f"a Dask worker cannot load your decoder or channel ({error!r}); install its "
            "module there, or define it in the script or notebook itself"
        ) from None
    return job.run(start, stop)


def _warn(message: str) -> None:
    warnings.warn(message, PolarlabWarning, stacklevel=2)
