"""`polarlab predict`."""

from pathlib import Path

import click

from polarlab.cli.output import json_option, output_option, print_json, print_table, save_record
from polarlab.cli.selection import Selection, code_options
from polarlab.design.density import METHODS, predicted_sc_bler
from polarlab.simulation.snr import parse_snrs


@click.command("predict")
@code_options
@click.option("--esn0", metavar="DB", required=True, help="Es/N0: 0.5, or 0,1,2, or 0:3:0.5.")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    show_default=True,
    help="Quantised densities describe min-sum; the Gaussian approximation the exact rule.",
)
@output_option((".csv", ".json"))
@json_option
def command(
    selection: Selection, esn0: str, method: str, outputs: tuple[Path, ...], as_json: bool
) -> None:
    """Predict SC's block error rate by density evolution.

    Example: polarlab predict -N 1024 -K 512 --construction de --esn0 -1:1:0.5
    """
    code = selection.code()
    rows = [
        {"esn0_db": snr, "bler": predicted_sc_bler(code, snr, method)} for snr in parse_snrs(esn0)
    ]
    document = {
        "length": code.length,
        "dimension": code.dimension,
        "method": method,
        "points": rows,
    }
    if as_json:
        print_json(document)
    else:
        click.echo(f"{code} under sc, predicted from {method} densities")
        print_table(
            ("Es/N0", "BLER"), [(f"{row['esn0_db']:.3f}", f"{row['bler']:.2e}") for row in rows]
        )
    save_record(outputs, document, rows)
