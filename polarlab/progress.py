"""Long work says what it is doing, and roughly how long that will take.

Work opens a `stage` and keeps it up to date. A display reads the outermost stage at its own pace:
the command line and the window bring theirs, and otherwise a long run logs one line.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from polarlab.errors import check_cancel
from polarlab.waiting import join

FIRST_WORD_SECONDS = 2.5

_WORTH_A_LOG_SECONDS = 60
_WORTH_ADVICE_SECONDS = 600
_UNITS = (("years", 365 * 86400), ("days", 86400), ("h", 3600), ("min", 60))

T = TypeVar("T")


class Stage:
    """Set `share` to the finished part of the work, or `forecast` to a function that gives the
    seconds left. `is_limit` marks a forecast that the work may well undercut, and `advice` is
    said while over ten minutes are left."""

    def __init__(self, doing: str) -> None:
        self.doing = doing
        self.share: float | None = None
        self.forecast: Callable[[], float | None] | None = None
        self.is_limit = False
        self.advice = ""
        self.inner: Stage | None = None
        self.cancel: threading.Event | None = None  # ends `over`, also in the stages within
        self._began = time.monotonic()
        self._step = 0.0

    def over(self, items: Collection[T]) -> Iterator[T]:
        """Go through items of about equal cost. A stage within an item refines the share."""
        for done, item in enumerate(items):
            check_cancel(self.cancel)
            self.share, self._step = done / len(items), 1 / len(items)
            yield item

    def expect(self, seconds: float) -> None:
        """For work that cannot report: a guess of its whole time, which grows once it is wrong."""
        self.forecast = lambda: max(seconds - self.elapsed, self.elapsed / 4)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def seconds_left(self) -> float | None:
        inner = self.inner
        if self.forecast:
            own = self.forecast()
            return own if own is None or not inner else own + (inner.seconds_left() or 0)
        if self.share is None:
            return inner.seconds_left() if inner else None
        share = self.share + self._step * ((inner and inner.share_done()) or 0)
        return self.elapsed * (1 - share) / share if share else None

    def share_done(self) -> float | None:
        left = self.seconds_left()
        return None if left is None else self.elapsed / max(self.elapsed + left, 1e-9)

    def activity(self) -> str:
        inner = self.inner
        return f"{self.doing}: {inner.activity()}" if inner else self.doing

    def __str__(self) -> str:
        left = self.seconds_left()
        if left is None:
            return self.activity()
        text = f"{self.activity()}; {'up to' if self.is_limit else 'about'} {duration(left)} left"
        return f"{text}; {self.advice}" if self.advice and left > _WORTH_ADVICE_SECONDS else text


Display = Callable[[Stage], AbstractContextManager[None]]


def duration(seconds: float) -> str:
    """
    >>> duration(0.2), duration(100), duration(200), duration(1e6)
    ('1 s', '100 s', '3 min', '12 days')
    """
    for unit, size in _UNITS:
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


@contextmanager
def ticking(tick: Callable[[], None], seconds: float) -> Iterator[None]:
    """Call `tick` from another thread, so that it is heard even while the work is silent."""
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(seconds):
            tick()

    thread = threading.Thread(target=repeat, name="polarlab-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        join(thread)


def _log_once(work: Stage) -> AbstractContextManager[None]:
    is_told = False

    def tick() -> None:
        nonlocal is_told
        if not is_told and (work.seconds_left() or 0) > _WORTH_A_LOG_SECONDS:
            is_told = True
            logging.getLogger("polarlab").warning("%s", work)

    return ticking(tick, FIRST_WORD_SECONDS)


_display: ContextVar[Display] = ContextVar("display", default=_log_once)
_innermost: ContextVar[Stage | None] = ContextVar("stage", default=None)


@contextmanager
def displayed_by(display: Display) -> Iterator[None]:
    """Send this thread's stages to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def stage(doing: str) -> Iterator[Stage]:
    outer, work = _innermost.get(), Stage(doing)
    token = _innermost.set(work)
    try:
        if outer:
            outer.inner, work.cancel = work, outer.cancel
            yield work
        else:
            with _display.get()(work):
                yield work
    finally:
        _innermost.reset(token)
        if outer:
            outer.inner = None
