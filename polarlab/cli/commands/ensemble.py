"""`polarlab ensemble`."""

from pathlib import Path

import click

from polarlab.cli.measuring import draw_option
from polarlab.cli.output import (
    json_option,
    output_option,
    print_design,
    print_json,
    print_table,
    refuse_inputs_among,
    write_each,
    write_from_option,
)
from polarlab.cli.selection import code_options, selected_code
from polarlab.cli.unused import note_unused
from polarlab.decoding.ensemble import AEDecoder
from polarlab.decoding.settings import DecoderSettings, usual_ensemble
from polarlab.decoding.table import ae_sc
from polarlab.formats.ensembles import ENSEMBLE_SUFFIXES, ensemble_document, save_ensemble
from polarlab.formats.selection import Selection


@click.command("ensemble")
@code_options
@click.option(
    "-M",
    "size",
    type=click.IntRange(1),
    help="Members.  [default: 8, or as in the design's decoder]",
)
@draw_option
@click.option("--seed", "--ensemble-seed", type=int, help="Selects the draw.  [default: 0]")
@write_from_option
@output_option(ENSEMBLE_SUFFIXES)
@json_option
def command(
    selection: Selection,
    size: int | None,
    draw: str | None,
    seed: int | None,
    write_from: int | None,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> None:
    """Print or export the permutations of an ensemble decoder.

    Example: polarlab ensemble -N 128 -K 60 -M 8 -o ensemble.json
    """
    refuse_inputs_among(outputs, selection.file)
    code = selected_code(selection)
    code_family = selection.family  # what the code was taken from, such as a sequence
    default_decoder = usual_ensemble(code, code_family)
    if code_family and code_family.decoder:
        # A design names one decoder for all its codes, and this code may allow fewer members.
        default_decoder = default_decoder.fitted(code)
    settings = DecoderSettings(ae_sc(size or default_decoder.permutations or 1), draw=draw).seeded(
        seed
    )
    decoder = settings.build(code, code_family)
    assert isinstance(decoder, AEDecoder)
    if not (outputs or as_json):
        note_unused("without -o or --json", "write_from")
    write_each(
        outputs, lambda path: save_ensemble(decoder.permutations, path, write_from, code=code)
    )
    document = ensemble_document(decoder.permutations, write_from or 0, code)
    origin = selection.origin_of(code)
    if as_json:
        print_json(document | origin)
        return
    click.echo(
        f"{code}, an ensemble of {len(decoder.permutations)}: "
        "input i of a member is position A·i + b, least significant bit first"
    )
    print_design(origin)
    members = zip(document["matrices"], document["offsets"], strict=True)
    rows = [
        (number, " ".join(map(_bit_string, matrix)), _bit_string(offset))
        for number, (matrix, offset) in enumerate(members)
    ]
    print_table(("member", "rows of A", "b"), rows, left=("rows of A", "b"))


def _bit_string(bits: list[int]) -> str:
    return "".join(map(str, bits))
