"""`polarlab design`."""

from pathlib import Path

import click

from polarlab.cli import note
from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_table,
    write_each,
    write_from_option,
)
from polarlab.cli.selection import no_pretransform, sequence_options, tell_of_symmetry
from polarlab.cli.unused import note_unused
from polarlab.codes.crc import degree_of
from polarlab.codes.matching import matching_facts
from polarlab.codes.sequence import CodeSequence
from polarlab.codes.steps import StepFacts, step_facts
from polarlab.design.origin import baseline_remark
from polarlab.formats.design_json import crc_and_decoder_keys
from polarlab.formats.selection import Selection
from polarlab.formats.writing import DESIGN_SUFFIXES, save
from polarlab.order.orbits import index_set_label

_SHOWN_INDICES = 12


@click.command("design")
@sequence_options
@no_pretransform("a sequence only ranks the channels; polarlab code and sweep take it")
@write_from_option
@output_option(DESIGN_SUFFIXES)
@json_option
def command(
    selection: Selection, write_from: int | None, outputs: tuple[Path, ...], as_json: bool
) -> None:
    """Print or export a nested sequence of codes.

    Example: polarlab design --profile 1,1,1,4 --beta 1.1 -o sequence.csv
    """
    sequence = selection.sequence()
    if not outputs:
        note_unused("without -o", "write_from")
    write_each(outputs, lambda path: save(sequence, path, first_index=write_from))
    if as_json:
        print_json(
            {
                "length": sequence.length,
                "transmitted": sequence.transmitted,
                **matching_facts(sequence.matching),
                "profile": sequence.profile,
                "parameters": sequence.parameters,
                "dimensions": sequence.dimensions,
                "steps": sequence.steps,
                **crc_and_decoder_keys(sequence),
                **({"payloads": sequence.reachable()} if sequence.crcs else {}),
            }
        )
    else:
        _print_steps(sequence)
    tell_of_symmetry(sequence)
    if remark := baseline_remark(sequence, sequence.reachable()):
        note(remark)


def _print_steps(sequence: CodeSequence) -> None:
    """Print a heading, and a table with one row for each step of the sequence."""
    largest = max(map(len, sequence.steps))
    click.echo(f"{sequence}\n{len(sequence.steps)} dimensions, in steps of at most {largest}")
    if any(size <= degree_of(crc) for size, crc in sequence.crcs.items()):
        click.echo("A step without K has no room for a payload beside its CRC.")
    click.echo()
    size_columns = (
        ("K", "CRC", "positions", "distance before CRC") if sequence.crcs else ("K", "distance")
    )
    value_column = "stopping" if sequence.stopping else "weight"
    rows = [_step_cells(sequence, step) for step in step_facts(sequence)]
    print_table((*size_columns, value_column, "orbit", "adds"), rows, left=("CRC", "orbit", "adds"))


def _step_cells(sequence: CodeSequence, step: StepFacts) -> list[object]:
    """Return the row of one step in the table of `_print_steps`."""
    cells: list[object] = []
    if sequence.crcs:
        crc = sequence.crcs.get(step.dimension)
        payload = step.dimension - degree_of(crc)
        cells += [payload if payload > 0 else "-", crc or "none"]
    cells += [step.dimension, step.distance]
    if step.dimension in sequence.stopping:
        cells.append(sequence.stopping[step.dimension])
    elif step.weight is None:
        cells.append("-")
    else:
        cells.append(f"{step.weight:.6f}")
    return [*cells, " ".join(step.orbits), index_set_label(step.indices, _SHOWN_INDICES)]
