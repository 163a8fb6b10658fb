"""The `polarlab` command: finding subcommands, and turning errors into one line and a status."""

import functools
import importlib
import io
import os
import pkgutil
import shlex
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from polarlab import __version__
from polarlab.cli import commands
from polarlab.cli.flags import with_flags
from polarlab.cli.progress_display import command_display
from polarlab.cli.streams import discard_unwritable_output, guarded_streams
from polarlab.cli.unused import check_repeats
from polarlab.errors import InputError, PolarlabError, PolarlabWarning
from polarlab.progress import displayed_by
from polarlab.provenance import running_command

INTERRUPTED = 130


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command is not None:
            check_repeats(command, click.Context(command, parent=ctx), words)
        return name, command, words


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
def polarlab() -> None:
    """Design, prove and simulate polar codes for automorphism ensemble decoding."""


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    words = sys.argv[1:] if arguments is None else arguments
    with guarded_streams() as results, running_command(shlex.join(["polarlab", *words])):
        status = _run_reporting_errors(arguments)
        results.flush()
        if results.failure is None:
            return status
        # A reader such as `head` closes its pipe on purpose, and wants no message.
        if not isinstance(results.failure, BrokenPipeError):
            fail(f"cannot print the results: {results.failure.strerror}", 1)
        return status or 1


def _run_reporting_errors(arguments: Sequence[str] | None) -> int:
    """Run the command and return its exit status. Warnings and errors print as one line each."""
    with warnings.catch_warnings(), displayed_by(command_display()):
        warnings.simplefilter("always", PolarlabWarning)
        # A command may build one code several times, and so meet the same warning again.
        note_once = functools.cache(note)
        warnings.showwarning = lambda message, *_, **__: note_once(str(message))
        try:
            status = polarlab.main(arguments, prog_name="polarlab", standalone_mode=False)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
            return 0
        except click.ClickException as error:
            return fail(error.format_message(), 2)
        except PolarlabError as error:
            return fail(str(error), 2 if isinstance(error, InputError) else 1)
        except click.Abort:
            return fail("interrupted", INTERRUPTED)
        except MemoryError:
            return fail("out of memory", 1)
        except OSError as error:
            return fail(str(error), 1)
    return status if isinstance(status, int) else 0


def note(message: str) -> None:
    # Unlike click.echo, print goes through a progress bar, which would otherwise overwrite it.
    print(f"note: {with_flags(message)}", file=sys.stderr, flush=True)


def fail(message: str, status: int) -> int:
    """Print the message as one line on standard error, and return `status`."""
    click.echo("error: " + " ".join(with_flags(message).split()), err=True)
    return status


def main() -> NoReturn:
    """Run the process's command line, and exit with its status."""
    # Our matrices are tiny, and idle BLAS threads would spin on the simulator's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a code page that lacks β and ≼.
        if isinstance(stream, io.TextIOWrapper) and "≼".encode(stream.encoding, "ignore") == b"":
            stream.reconfigure(encoding="utf-8")
    status = run()
    discard_unwritable_output()
    sys.exit(status)
