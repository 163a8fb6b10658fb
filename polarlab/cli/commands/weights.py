"""`polarlab weights`."""

from pathlib import Path

import click

from polarlab.cli import note
from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_table,
    write_each,
)
from polarlab.cli.selection import bits_option, no_pretransform, profile_option
from polarlab.errors import InputError
from polarlab.formats.files import FIGURE_SUFFIXES, write_csv, write_json, write_text
from polarlab.order.profile import BlockProfile, profile_of
from polarlab.progress import stage
from polarlab.provenance import provenance_comment


@click.command("weights")
@profile_option
@bits_option
@no_pretransform("the weights only rank the channels; polarlab code takes it")
@click.option("--beta", metavar="B", help="Only the range of β that gives the same sequence as B.")
@click.option(
    "-K", "--dimension", type=int, help="With --beta: the range that gives the same code."
)
@click.option("--sequences", is_flag=True, help="List every sequence that the profile can yield.")
@click.option("--latex", is_flag=True, help="Print only the derivation, as LaTeX.")
@output_option((".tex", ".csv", ".json", *FIGURE_SUFFIXES))
@json_option
def command(
    profile_text: str | None,
    bits: int | None,
    beta: str | None,
    dimension: int | None,
    sequences: bool,
    latex: bool,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> None:
    """Derive the weights β_{s,l}, and find where designs change with β.

    A .tex file gets the derivation, a .csv file the table, and a figure the weights against β.

    Example: polarlab weights --profile 1,1,1,4
    """
    from polarlab.design.derivation import derive_weights

    profile = profile_of(bits, profile_text)
    if beta is None and dimension is not None:
        raise InputError("-K needs --beta, to name a design")
    choices = [beta is not None, sequences, latex]
    if choices.count(True) > 1 or (latex and as_json):
        raise InputError("--beta, --sequences and --latex each choose the output; give only one")
    derivation = derive_weights(profile)
    if beta is not None:
        key, rows = "intervals", _interval_rows(profile, beta, dimension)
    elif sequences:
        key, rows = "sequences", _sequence_rows(profile)
    elif latex and not outputs:  # nothing would show them, and they take long to find
        key, rows = "breakpoints", []
    else:
        key, rows = "breakpoints", _breakpoint_rows(profile)
    document: dict[str, object] = {
        "profile": profile,
        "expressions": list(map(str, derivation.expressions)),
        key: rows,
    }
    if sequences:
        document["breakpoints"] = _breakpoint_rows(profile)

    def write(path: Path) -> None:
        match path.suffix.lower():
            case ".tex":
                write_text(path, derivation.latex() + provenance_comment("%"))
                if key != "breakpoints":
                    note(f"{path} holds only the derivation; a .csv file gets the {key}")
            case ".json":
                write_json(path, document)
            case ".csv":
                write_csv(path, rows)
            case _:
                _save_plot(profile, beta, path)

    write_each(outputs, write)
    if as_json:
        print_json(document)
    elif latex:
        click.echo(derivation.latex(), nl=False)
    else:
        if key == "breakpoints":
            click.echo(derivation.text() + "\n")
        _print_rows(key, rows)


def _print_rows(key: str, rows: list[dict[str, object]]) -> None:
    """Print the rows as a table. `key` is their kind: breakpoints, intervals or sequences."""
    columns = {
        "breakpoints": {"β": "beta", "minimal polynomial": "polynomial", "tied orbits": "summary"},
        "intervals": {"range": "interval", "simplest β": "sample"},
        "sequences": {"range": "interval", "simplest β": "sample", "steps": "steps"},
    }[key]
    noun = key.removesuffix("s") if len(rows) == 1 else key
    click.echo(f"{len(rows)} {noun}")
    if rows:
        cells = [[_cell(row[name]) for name in columns.values()] for row in rows]
        print_table(list(columns), cells, left=list(columns))
    if key == "sequences":
        note("polarlab design prints the sequence of any of these β; --json holds them all")


def _cell(value: object) -> object:
    return f"{value:.9f}" if isinstance(value, float) else value


def _breakpoint_rows(profile: BlockProfile) -> list[dict[str, object]]:
    from polarlab.design.breakpoints import breakpoints

    return [point.as_dict() for point in breakpoints(profile)]


def _sequence_rows(profile: BlockProfile) -> list[dict[str, object]]:
    """Return a row for each sequence that some β yields, with its range of β."""
    from polarlab.design.breakpoints import all_sequences, beta_regions

    rows: list[dict[str, object]] = []
    total = len(beta_regions(profile))
    with stage(f"building {total} sequences") as work:
        for interval, sequence in all_sequences(profile):
            work.share = len(rows) / total
            order = {"dimensions": list(sequence.dimensions), "order": list(sequence.order)}
            rows.append({**interval.as_dict(), "steps": len(sequence.steps), **order})
    return rows


def _interval_rows(
    profile: BlockProfile, beta: str, dimension: int | None
) -> list[dict[str, object]]:
    """Return a row for each range of β that gives the same sequence as `beta`.

    With a `dimension`, only the code of that K has to be the same.
    """
    from polarlab.design.breakpoints import beta_intervals
    from polarlab.design.expansion import beta_sequence

    sequence = beta_sequence(profile, beta)
    design = sequence if dimension is None else sequence.code(dimension)
    return [interval.as_dict() for interval in beta_intervals(design, profile)]


def _save_plot(profile: BlockProfile, beta: str | None, path: Path) -> None:
    from polarlab.design.beta import exact_beta
    from polarlab.plots.export import save_chart
    from polarlab.plots.weights import weights_chart

    save_chart(weights_chart(profile, beta=None if beta is None else float(exact_beta(beta))), path)
