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
    """Prints a line now and then. One object serves all stages of a command, so that many short
    stages in a row are not silent."""

    def __init__(self) -> None:
        self._next_line_at = time.monotonic() + FIRST_WORD_SECONDS

    def __call__(self, work: Stage) -> AbstractContextManager[None]:
        """Return a context within which the stage's progress is printed whenever a line is due."""
        has_spoken = False
        gave_forecast = False  # in its last line

        def is_due(now: float, has_forecast: bool) -> bool:
            """Tell whether to print now. A stage's first forecast is printed ahead of schedule."""
            if not has_forecast:
                return now > self._next_line_at + _FORECAST_PATIENCE
            if has_spoken and not gave_forecast:
                return True
            if not has_spoken and work.elapsed > FIRST_WORD_SECONDS:
                return True
            return now > self._next_line_at

        def tick() -> None:
            nonlocal has_spoken, gave_forecast
            now = time.monotonic()
            has_forecast = work.seconds_left() is not None
            if is_due(now, has_forecast):
                click.echo(with_flags(str(work)), err=True)
                self._next_line_at = now + _LOG_SECONDS
                has_spoken = True
                gave_forecast = has_forecast

        return ticking(tick, _TICK_SECONDS)


@contextmanager
def _bar(work: Stage) -> Iterator[None]:
    """Show a progress bar for the stage, from the first tick on so that quick work shows none."""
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
