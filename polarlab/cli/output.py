"""Printing. Results go to stdout; notes and progress go to stderr."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import click

from polarlab import __version__
from polarlab.cli.bundles import Decorator
from polarlab.display import text_table
from polarlab.errors import InputError, PolarlabError
from polarlab.formats.files import output_suffix, write_csv, write_json
from polarlab.plots.chart import Chart

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

write_from_option = click.option(
    "--write-from",
    type=click.IntRange(0, 1),
    metavar="0|1",
    help="First index in written files.  [default: 0; 1 in .mat]",
)


def output_option(suffixes: Sequence[str], *names: str, subject: str = "") -> Decorator:
    """`-o FILE`, which may be repeated. Each name is checked before the command starts."""

    def check(_: click.Context, __: click.Parameter, paths: tuple[Path, ...]) -> tuple[Path, ...]:
        for path in paths:
            output_suffix(path, suffixes)
        return paths

    return click.option(
        *names or ("-o", "--output", "outputs"),
        type=click.Path(path_type=Path),
        multiple=True,
        callback=check,
        metavar="FILE",
        help=f"Write {subject}{' '.join(suffixes)}; may be repeated.",
    )


def refuse_inputs_among(outputs: Iterable[Path], *inputs: Path | None) -> None:
    """A result must not replace the file that it was made from. Call it before any long work."""
    for output in outputs:
        if any(_is_same_file(output, path) for path in inputs if path is not None):
            raise InputError(f"{output} is an input too; give the output another name")


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):  # a file that does not exist cannot be lost
        return False


def write_each(paths: Iterable[Path], write: Callable[[Path], object]) -> None:
    """Write every file that can be written, and only then report those that could not."""
    failures: list[PolarlabError] = []
    for path in paths:
        try:
            write(path)
        except PolarlabError as error:
            failures.append(error)
        else:
            click.echo(f"wrote {click.format_filename(path)}", err=True)
    if failures:
        raise type(failures[0])("; ".join(map(str, failures)))


def save_record(
    paths: Iterable[Path],
    document: Mapping[str, object],
    rows: Sequence[Mapping[str, object]],
    chart: Callable[[], Chart] | None = None,
) -> None:
    """Write `document` to .json files, `rows` to .csv files, and the chart to all others."""

    def write(path: Path) -> None:
        if path.suffix.lower() == ".json":
            write_json(path, document)
        elif path.suffix.lower() == ".csv":
            write_csv(path, list(rows))
        else:
            from polarlab.plots.export import save_chart

            assert chart is not None
            save_chart(chart(), path)

    write_each(paths, write)


def print_json(document: Mapping[str, object]) -> None:
    """Print the document as one line of JSON, with polarlab's version added.

    The command line is left out, so that two ways to ask for one result print the same.
    """
    click.echo(json.dumps({**document, "polarlab": __version__}, allow_nan=False))


def print_design(facts: Mapping[str, object]) -> None:
    """Say under a heading which design and which ensemble the numbers are of."""
    for key in ("design", "ensemble"):
        if facts.get(key):
            click.echo(f"{key.capitalize()}: {facts[key]}")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[str] = ()
) -> None:
    lines = text_table(header, rows, left)
    click.secho(lines[0], bold=True)
    if lines[1:]:
        click.echo("\n".join(lines[1:]))


def print_pairs(pairs: Iterable[tuple[str, object]], gap: int = 2) -> None:
    """Print labelled values, wrapping long ones under themselves."""
    entries = list(pairs)
    indent = max(len(label) for label, _ in entries) + gap
    for label, value in entries:
        click.echo(
            click.wrap_text(
                str(value),
                width=100,
                initial_indent=label.ljust(indent),
                subsequent_indent=" " * indent,
            )
        )
