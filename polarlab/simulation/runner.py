"""Spreading an experiment's frames over workers, and counting their errors in frame order."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np

from polarlab.decoding.kernel import BLOCK_ERROR, BlockErrors
from polarlab.errors import (
    InputError,
    PolarlabError,
    RunError,
    brief,
    check_cancel,
    whole_number,
)
from polarlab.simulation.cluster import Cluster
from polarlab.simulation.experiment import Experiment, Segment
from polarlab.simulation.point import Point
from polarlab.simulation.pools import Threads
from polarlab.simulation.store import PathLike, Store
from polarlab.waiting import POLL_SECONDS, ThreadPool, as_completed

if TYPE_CHECKING:
    from polarlab.simulation.splitting.climb import Ascent, Climb

MAX_FRAMES = 2**62

_BATCH = 32  # the most frames that a kernel decodes at once
_LARGEST_SEGMENT = 1 << 17  # bounds memory when every frame fails
_FIRST_SEGMENT_BITS = 1 << 16  # short, since nothing is known of the speed yet
_NUMPY_STRETCH = 8  # segments outside the kernels take so much longer: numpy gains from size
_TASKS_A_WORKER = 2  # one runs and one waits, so that no worker idles
_MEMORY_SECONDS = 10  # forecasts go by the speed over about this long
_NOMINAL_SECONDS = 1e-9  # for a unit of cost, until a segment has been timed

T = TypeVar("T")
R = TypeVar("R")


class Runner:
    """Workers, and optionally a store, for use in a `with` statement. Counts depend on neither.

    Parameters
    ----------
    workers : int, optional
        Local threads; by default one a core.
    store : path, optional
        A file of counts to reuse and extend.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers replace the threads.
    cancel : threading.Event, optional
        Setting it makes every measurement raise CancelledError.

    Examples
    --------
    >>> campaign = pl.Campaign([pl.Series("repetition", pl.PolarCode(4, [3]), "sc")], bler=0.1)
    >>> with pl.Runner(workers=1) as runner:
    ...     len(campaign.run(runner))
    1
    """

    def __init__(
        self,
        workers: int | None = None,
        *,
        store: PathLike | None = None,
        scheduler: str | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        if scheduler is not None and workers is not None:
            raise InputError("`workers` counts local threads; with `scheduler`, leave it out")
        self.cancel = cancel or threading.Event()
        self._speeds: dict[tuple[object, ...], float] = {}  # frames a second, by `_speed_key`
        self._has_told_of_versions = False
        self._recent_cost = 0.0
        self._recent_seconds = 0.0
        self._pool = Threads(workers) if scheduler is None else Cluster(scheduler)
        try:
            self._store = None if store is None else Store(store)
        except BaseException:
            self._pool.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._store:
                self._store.close()
        finally:
            self._pool.close()

    def measure(
        self,
        experiment: Experiment,
        errors: int | None,
        max_frames: int,
        progress: Callable[[Point], None] | None = None,
        resume: Point | None = None,
    ) -> Point:
        """Count up to the frame of error number `errors`, or up to `max_frames`.

        `resume` holds the counts of the experiment's first frames, which are then skipped.
        """
        point = resume or experiment.empty_point()
        segments = self._counted(experiment, point.frames, point.block_errors, errors, max_frames)
        with closing(segments):
            for segment in segments:
                frames = segment.stop - segment.start
                point = point.extended(frames, segment.errors, segment.seconds, segment.steps)
                if progress:
                    progress(point)
        return point

    def failures(
        self, experiment: Experiment, start: int, errors: int, max_frames: int
    ) -> tuple[BlockErrors, int]:
        """List the next `errors` block errors from frame `start` on, and the frame after them."""
        found = [np.empty(0, dtype=BLOCK_ERROR)]
        for segment in self._counted(experiment, start, 0, errors, max_frames):
            found.append(segment.errors)
            start = segment.stop
        return np.concatenate(found), start

    def climbs(self, ascent: "Ascent", numbers: Iterable[int]) -> Generator["Climb", None, None]:
        """Yield the numbered populations' climbs in order: from the store, or else new ones."""
        from polarlab.simulation.splitting.climb import Climb

        store = self._store_for(ascent.experiment)
        abandon = bytearray(1)
        waiting = deque(numbers)
        pending: deque[tuple[int, Climb | futures.Future[Any]]] = deque()

        def stored_or_submitted(number: int) -> Climb | futures.Future[Any]:
            text = store.climb(ascent.description, number) if store else None
            if text and (stored := Climb.from_text(text).cut(ascent.top, ascent.floor)):
                return stored
            return self._pool.submit(ascent, number, number + 1, abandon)

        try:
            while waiting or pending:
                check_cancel(self.cancel)
                while waiting and len(pending) < self._most_pending:
                    number = waiting.popleft()
                    pending.append((number, stored_or_submitted(number)))
                number, work = pending.popleft()
                if isinstance(work, Climb):
                    yield work
                    continue
                climb: Climb = self._result(work)
                self._note_time(ascent.experiment.cost * climb.decodings, climb.seconds)
                if store:
                    store.add_climb(ascent.description, number, climb.as_text())
                yield climb
        finally:
            abandon[0] = 1
            for _, work in pending:
                if not isinstance(work, Climb):
                    work.cancel()

    def seconds_for(self, cost: float) -> float | None:
        """Guess how long frames of that total `Experiment.cost` take. None without workers."""
        workers = self._pool.workers
        if not workers:
            return None
        if not self._recent_cost:
            return cost * _NOMINAL_SECONDS / workers
        return cost * (self._recent_seconds / self._recent_cost) / workers

    @property
    def _most_pending(self) -> int:
        """How many tasks to keep submitted. A cluster may have no workers yet."""
        return _TASKS_A_WORKER * max(self._pool.workers, 1)

    def _counted(
        self, experiment: Experiment, frames: int, found: int, errors: int | None, max_frames: int
    ) -> Generator[Segment, None, None]:
        """Yield further segments until there are `errors` block errors or `max_frames` frames.

        The first `frames` frames have been counted already, and `found` of them failed.
        """
        max_frames = whole_number("max frames", max_frames, 1, MAX_FRAMES)
        errors = max_frames if errors is None else whole_number("errors", errors, 1)

        def horizon() -> int:
            """Guess how many frames it will take."""
            return min(max(frames, 1) * errors // max(found, 1), max_frames)

        with closing(self._all_segments(experiment, frames, max_frames, horizon)) as segments:
            while frames < max_frames and found < errors:
                segment = next(segments).cut(frames, max_frames, errors - found)
                frames, found = segment.stop, found + len(segment.errors)
                yield segment

    def map(self, work: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Return `work(item)` for each item, running several at once so that no worker idles.

        `work` is a function that measures with this runner. If one call fails, or on Ctrl-C, the
        others are cancelled and the runner stays cancelled.
        """
        with closing(ThreadPool(self._pool.drivers, "polarlab-driver")) as drivers:
            try:
                pending = [drivers.submit(work, item) for item in items]
                for future in as_completed(pending):
                    future.result(timeout=0)
            except BaseException:
                self.cancel.set()
                raise
        return [future.result(timeout=0) for future in pending]

    def _all_segments(
        self, experiment: Experiment, start: int, limit: int, horizon: Callable[[], int]
    ) -> Generator[Segment, None, None]:
        """Yield consecutive segments of frames: the stored ones, and then new ones.

        `limit` is the frame at which to end, and `horizon` guesses the frame at which the caller
        will have enough.
        """
        store = self._store_for(experiment)
        if store:
            for segment in store.segments(experiment, start):
                check_cancel(self.cancel)
                start = segment.stop
                yield segment
        with closing(self._new_segments(experiment, start, limit, horizon)) as segments:
            for segment in segments:
                if store:
                    store.add(experiment, segment)
                yield segment

    def _new_segments(
        self, experiment: Experiment, start: int, limit: int, horizon: Callable[[], int]
    ) -> Generator[Segment, None, None]:
        """Keep the workers busy, and yield their segments in order, timed by the wall clock."""
        pending: deque[futures.Future[Any]] = deque()
        abandon = bytearray(1)
        last_arrival = time.perf_counter()
        try:
            while True:
                while start < limit and len(pending) < self._most_pending:
                    if pending and start >= horizon():
                        break  # what is under way will probably do
                    # Segments shrink towards the end, so that the workers finish together.
                    wanted = (horizon() - start) // self._most_pending
                    stop = min(start + self._segment_size(experiment, wanted), limit)
                    pending.append(self._pool.submit(experiment, start, stop, abandon))
                    start = stop
                segment = self._result(pending.popleft())
                self._note_speed(experiment, segment)
                now = time.perf_counter()
                seconds = now - last_arrival
                last_arrival = now
                yield replace(segment, seconds=seconds)
        finally:
            abandon[0] = 1
            for future in pending:
                future.cancel()

    def _note_speed(self, experiment: Experiment, segment: Segment) -> None:
        frames = segment.stop - segment.start
        self._speeds[_speed_key(experiment)] = frames / max(segment.seconds, 1e-6)
        self._note_time(frames * experiment.cost, segment.seconds)

    def _note_time(self, cost: float, seconds: float) -> None:
        """Add finished work to the recent totals, in which older work fades."""
        kept = math.exp(-seconds / (_MEMORY_SECONDS * max(self._pool.workers, 1)))
        self._recent_cost = kept * self._recent_cost + cost
        self._recent_seconds = kept * self._recent_seconds + seconds

    def _store_for(self, experiment: Experiment) -> Store | None:
        """The store, if there is one and it may keep this experiment's counts."""
        if self._store and not experiment.is_cacheable and not self._has_told_of_versions:
            self._has_told_of_versions = True
            logging.getLogger("polarlab").warning(
                "the store keeps no counts of %s until your decoder or channel has a version",
                experiment,
            )
        return self._store if experiment.is_cacheable else None

    def _segment_size(self, experiment: Experiment, wanted: int) -> int:
        """Return the number of frames for the next segment, a multiple of the batch size.

        It is near `wanted`, as far as the segment's expected time stays within the pool's
        `segment_seconds`.
        """
        speed = self._speeds.get(_speed_key(experiment))
        if speed is not None:
            if not experiment.is_fused:
                speed *= _NUMPY_STRETCH
            fewest, most = (int(speed * seconds) for seconds in self._pool.segment_seconds)
            frames = min(max(wanted, fewest), most, _LARGEST_SEGMENT)
        elif experiment.is_fused:
            frames = _FIRST_SEGMENT_BITS // experiment.decoder.code.length
        else:
            frames = 0  # Python code may be very slow, so it starts with one batch
        return (frames // _BATCH + 1) * _BATCH

    def _result(self, future: futures.Future[Any]) -> Any:
        """Wait for a piece of work, which runs again if it is lost with its workers."""
        try:
            while (error := self._failure(future)) is not None:
                if isinstance(error, PolarlabError | MemoryError):
                    raise error
                self._pool.check()
                again = self._pool.resubmit(future, error)
                if again is None:
                    raise RunError(f"a worker failed: {brief(repr(error), 200)}") from error
                future = again
        except BaseException:
            future.cancel()
            raise
        return future.result(timeout=0)

    def _failure(self, future: futures.Future[Any]) -> BaseException | None:
        """Wait until the future ends, and return its exception, or None if it succeeded."""
        while True:
            check_cancel(self.cancel)
            try:
                return future.exception(POLL_SECONDS)
            except futures.CancelledError as error:
                return error
            except TimeoutError:
                self._pool.check()


def _speed_key(experiment: Experiment) -> tuple[object, ...]:
    """Experiments that share it run at about the same speed."""
    decoder, channel = experiment.decoder, experiment.channel
    return decoder.name, decoder.rule, experiment.cost, experiment.precision, type(channel)
