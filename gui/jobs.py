"""Work off the UI thread. Threads never touch a widget: a timer collects what they leave."""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from polarlab.errors import PolarlabError, check_cancel
from polarlab.progress import Stage, displayed_by
from polarlab.waiting import POLL_SECONDS, join

# matplotlib's settings and text caches are global, so one task at a time may draw.
MATPLOTLIB = threading.Lock()

_POLL_MILLISECONDS = 25
_LIBRARY_MODULES = 50  # work that imports more modules than this has loaded a large library


class Task(threading.Thread):
    """One run of some work, which receives the task to report progress and to see `cancel`."""

    def __init__(self, work: Callable[["Task"], Any], must_finish: bool, delay: float) -> None:
        super().__init__(daemon=not must_finish)
        self.must_finish = must_finish
        self.cancel = threading.Event()
        # The latest report: a text, the share that is done, and a partial result.
        self.news: tuple[str, float | None, Any] | None = None
        self.stage: Stage | None = None
        self.result: Any = None
        self.error: str | None = None
        self._work = work
        self._delay = delay

    def report(self, text: str, share: float | None = None, partial: Any = None) -> None:
        """Leave news for the window, or end the work if it has been cancelled."""
        check_cancel(self.cancel)
        self.news = (text, share, partial)

    @contextmanager
    def _showing(self, stage: Stage) -> Iterator[None]:
        """While the library is in a stage of long work, let the window see and cancel it."""
        stage.cancel = None if self.must_finish else self.cancel
        self.stage = stage
        try:
            yield
        finally:
            self.stage = None

    def run(self) -> None:
        modules_before = len(sys.modules)
        try:
            is_cancelled_early = self._delay > 0 and self.cancel.wait(self._delay)
            if not is_cancelled_early:
                with displayed_by(self._showing):
                    self.result = self._work(self)
        except PolarlabError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "there is not enough memory for this"
        except Exception:
            logging.getLogger("polarlab").exception("background work failed")
            self.error = "polarlab has a fault here; please report what its terminal shows"
        if len(sys.modules) > modules_before + _LIBRARY_MODULES:
            gc.freeze()  # a library's objects would only make each collection pause longer


class Job(QObject):
    """A slot for one task at a time. A replaced or cancelled task is never heard from again."""

    progressed = Signal(str, object, object)
    finished = Signal(object)
    failed = Signal(str)
    running_changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._collect)

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def stage(self) -> Stage | None:
        """What the running work says of itself."""
        return self._task.stage if self._task else None

    def start(
        self, work: Callable[[Task], Any], *, must_finish: bool = False, delay: float = 0
    ) -> None:
        """Run `work`, after `delay` seconds in which a newer task may replace it.

        With `must_finish`, the program waits for it before it exits.
        """
        if self._task:
            self._task.cancel.set()
        self._task = Task(work, must_finish, delay)
        self._task.start()
        self._timer.start()
        self.running_changed.emit(True)

    def cancel(self) -> None:
        if self._task:
            self._task.cancel.set()
            self._release()

    def _release(self) -> None:
        self._task = None
        self._timer.stop()
        self.running_changed.emit(False)

    def _collect(self) -> None:
        """Pass on the task's news and, once it has ended, its outcome."""
        task = self._task
        if task is None:
            return
        has_ended = not task.is_alive()  # asked first, so that its last news is not missed
        news, task.news = task.news, None
        if news:
            self.progressed.emit(*news)
        if not has_ended or task is not self._task:  # a receiver of the news may have replaced it
            return
        self._release()
        if task.cancel.is_set():  # by the program's end
            return
        if task.error is None:
            self.finished.emit(task.result)
        else:
            self.failed.emit(task.error)


def finish_tasks(timeout: float) -> bool:
    """Cancel every task, and tell whether they all ended in time."""
    tasks = [thread for thread in threading.enumerate() if isinstance(thread, Task)]
    deadline = time.monotonic() + timeout
    for task in tasks:
        task.cancel.set()
    for task in tasks:
        if task.must_finish:
            join(task)
        else:
            while task.is_alive() and time.monotonic() < deadline:
                task.join(POLL_SECONDS)
    return not any(task.is_alive() for task in tasks)
