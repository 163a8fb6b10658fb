"""Output streams that may break without ending the command, so that its files are still written."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast


class GuardedStream:
    """Passes text on until the stream fails, and from then on drops it. `failure` says why."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        if self.failure is None:
            try:
                self._stream.write(text)
            except OSError as error:
                self.failure = error
        return len(text)

    def flush(self) -> None:
        if self.failure is None:
            try:
                self._stream.flush()
            except OSError as error:
                self.failure = error

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard stdout and stderr, and yield the guard of stdout."""
    with open(os.devnull, "w", encoding="utf-8") as nowhere:  # noqa: PTH123
        # Python has None for a stream that was closed before it started.
        results = GuardedStream(sys.stdout or nowhere)
        notes = GuardedStream(sys.stderr or nowhere)
        with redirect_stdout(cast(TextIO, results)), redirect_stderr(cast(TextIO, notes)):
            yield results


def discard_unwritable_output() -> None:
    """Redirect a broken stdout or stderr to the null device.

    Python flushes both as it exits, and would otherwise report the failure a second time.
    """
    for stream in (sys.stdout, sys.stderr):
        if stream is None:
            continue
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
