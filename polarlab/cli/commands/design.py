"""`polarlab design`."""

from pathlib import Path

import click

from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_table,
    write_from_option,
    wrote,
)
from polarlab.cli.selection import Selection, sequence_options
from polarlab.codes.sequence import CodeSequence
from polarlab.formats.writing import DESIGN_SUFFIXES, save
from polarlab.order.orbits import index_set_label, orbit_label
from polarlab.order.profile import BlockProfile, bits_of_length

_SHOWN_INDICES = 12


@click.command("design")
@sequence_options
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
    for path in outputs:
        save(sequence, path, first_index=write_from)
        wrote(path)
    if as_json:
        print_json(
            {
                "length": sequence.length,
                "profile": sequence.profile,
                "parameters": sequence.parameters,
                "dimensions": sequence.dimensions,
                "steps": sequence.steps,
            }
        )
    else:
        _print_steps(sequence)


def _print_steps(sequence: CodeSequence) -> None:
    profile = sequence.profile or BlockProfile.all_ones(bits_of_length(sequence.length))
    largest = max(map(len, sequence.steps))
    click.echo(f"{sequence}\n{len(sequence.steps)} dimensions, in steps of at most {largest}\n")
    rows = []
    distance = sequence.length
    for step, dimension in zip(sequence.steps, sequence.dimensions, strict=True):
        distance = min(distance, *(1 << index.bit_count() for index in step))
        weight = f"{sequence.weights[step[0]]:.6f}" if sequence.weights else "-"
        labels = " ".join(dict.fromkeys(orbit_label(index, profile) for index in step))
        added = index_set_label(reversed(step), _SHOWN_INDICES)
        rows.append((dimension, distance, weight, labels, added))
    print_table(("K", "distance", "weight", "orbit", "adds"), rows, left=("orbit", "adds"))
