"""A copy of unsaved work on disk, which outlives a crash.

Each window has a file of its own, and locks it. A file whose lock can be taken has lost its window,
and is called an orphan.
"""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from polarlab.errors import RunError
from polarlab.gui.jobs import Job, Task
from polarlab.gui.storage.workspace import SUFFIX, Workspace, save_workspace
from polarlab.simulation.store import default_store
from polarlab.waiting import holding

_DELAY_MILLISECONDS = 2000


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, parent: QObject, snapshot: Callable[[], Workspace]) -> None:
        super().__init__(parent)
        self.path = default_store().parent / "recovery" / f"{secrets.token_hex(6)}{SUFFIX}"
        self._snapshot = snapshot
        self._lock = _lock_of(self.path)
        self._writing = threading.Lock()
        self._job = Job(self)
        self._job.failed.connect(self.failed)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._write)

    def keep_soon(self) -> None:
        """Write the copy in a moment, so that a burst of edits costs one writing."""
        if not self._timer.isActive():
            self._timer.start()

    def drop(self) -> None:
        """Delete the copy: the work is saved, or the user has let it go."""
        self._timer.stop()
        self._job.cancel()
        with holding(self._writing), suppress(OSError):
            self.path.unlink(missing_ok=True)
        self._lock.unlock()

    def orphans(self) -> list[Path]:
        """The files that crashed windows left, the newest first."""
        found = []
        with suppress(OSError):
            for path in self.path.parent.glob(f"*{SUFFIX}"):
                lock = _lock_of(path)
                if path != self.path and lock.tryLock(0):
                    lock.unlock()
                    found.append((path.stat().st_mtime, path))
        return [path for _, path in sorted(found, reverse=True)]

    def take_over(self, orphan: Path) -> None:
        """Make an orphan this window's own copy."""
        with suppress(OSError):
            self._lock_own_file()
            orphan.replace(self.path)

    def _lock_own_file(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _write(self) -> None:
        workspace = self._snapshot()
        with suppress(OSError):  # the writing will say why
            self._lock_own_file()

        def work(task: Task) -> None:
            with self._writing:
                task.report("writing")  # ends here if the copy has been dropped meanwhile
                try:
                    save_workspace(workspace, self.path)
                except RunError as error:
                    raise RunError(f"unsaved work would not outlive a crash: {error}") from None

        self._job.start(work)


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the end of its process frees it
    return lock
