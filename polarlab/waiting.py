"""Waits that Ctrl-C can end.

On Windows, Python handles a signal only once a wait on a lock has returned, and threads, events,
queues and futures all wait on locks. So whatever may run on the main thread waits in short steps.
"""

import queue
import threading
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Protocol, TypeVar

POLL_SECONDS = 0.05

T = TypeVar("T")


class _Lock(Protocol):
    def acquire(self, blocking: bool = ..., timeout: float = ...) -> bool: ...

    def release(self) -> None: ...


def join(thread: threading.Thread) -> None:
    while thread.is_alive():
        thread.join(POLL_SECONDS)


@contextmanager
def holding(lock: _Lock) -> Iterator[None]:
    while not lock.acquire(timeout=POLL_SECONDS):
        pass
    try:
        yield
    finally:
        lock.release()


def as_completed(futures: Collection[Future[T]]) -> Iterator[Future[T]]:
    completed: queue.SimpleQueue[Future[T]] = queue.SimpleQueue()
    for future in futures:
        future.add_done_callback(completed.put)
    remaining = len(futures)
    while remaining:
        try:
            future = completed.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        remaining -= 1
        yield future


class ThreadPool(ThreadPoolExecutor):
    """End it with `close`, since `shutdown` and `with` wait for its threads without a timeout."""

    def __init__(self, size: int, name: str) -> None:
        started: list[threading.Thread] = []
        super().__init__(size, name, lambda: started.append(threading.current_thread()))
        self._started = started

    def close(self) -> None:
        """Drop the work that has not begun, and wait for the rest."""
        self.shutdown(wait=False, cancel_futures=True)
        for thread in self._started:
            join(thread)
