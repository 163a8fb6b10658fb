"""Showing long work: a bar on a terminal, and otherwise a line now and then."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

import click

from polarlab.cli.flags import with_flags
from polarlab.progress import FIRST_WORD_SECONDS, Display, Stage, ticking

_TICK_SECONDS = 0.2
_LOG_SECONDS = 20
_FORECAST_PATIENCE = 1.0  # how long the first line waits for a time to give


def command_display() -> Display:
    return _bar if sys.stderr.isatty() else _Log()


class _Log:
    """The pauses run across a command's stages, so that many short ones are not silent."""

    def __init__(self) -> None:
        self._due = time.monotonic() + FIRST_WORD_SECONDS

    def __call__(self, work: Stage) -> AbstractContextManager[None]:
        said_left: float | None = None
        has_spoken = False

        def tick() -> None:
            nonlocal said_left, has_spoken
            now, left = time.monotonic(), work.seconds_left()
            if left is None:
                is_due = now > self._due + _FORECAST_PATIENCE
            elif has_spoken and said_left is None:
                is_due = True
            else:
                is_news = not has_spoken and work.elapsed > FIRST_WORD_SECONDS
                is_due = now > self._due or is_news
            if is_due:
                click.echo(with_flags(str(work)), err=True)
                self._due, said_left, has_spoken = now + _LOG_SECONDS, left, True

        return ticking(tick, _TICK_SECONDS)


@contextmanager
def _bar(work: Stage) -> Iterator[None]:
    """The bar appears at the first tick, so that quick work does not flicker."""
    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.text import Text

    live = Live(
        console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False
    )

    def tick() -> None:
        share = work.share_done()
        bar = ProgressBar(None if share is None else 1, share or 0, width=40)
        live.update(Group(Text(with_flags(str(work))), bar), refresh=True)
        if not live.is_started:
            stack.enter_context(live)

    with ExitStack() as stack, ticking(tick, _TICK_SECONDS):
        yield
