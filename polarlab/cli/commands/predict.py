"""`polarlab predict`."""

from pathlib import Path

import click

from polarlab.cli.measuring import awgn_only
from polarlab.cli.output import (
    json_option,
    output_option,
    print_design,
    print_json,
    print_table,
    refuse_inputs_among,
    save_record,
)
from polarlab.cli.selection import code_options, selected_code
from polarlab.codes.facts import defining_facts
from polarlab.design.density import METHODS, predicted_sc_bler, sc_bler_limits
from polarlab.formats.selection import Selection
from polarlab.progress import stage
from polarlab.simulation.snr import parse_snrs

_ESTIMATES = {
    "quantised": "from above",
    "gaussian": "from above, within the approximation's own error",
}


@click.command("predict")
@code_options
@awgn_only("density evolution")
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
    """Estimate SC's block error rate on AWGN from above, by density evolution.

    Example: polarlab predict -N 1024 -K 512 --construction de --esn0 -1:1:0.5
    """
    refuse_inputs_among(outputs, selection.file)
    code = selected_code(selection)
    snrs = parse_snrs(esn0)
    rows = []
    with stage(f"predicting {code}") as progress:
        for snr in progress.over(snrs):
            low, high = sc_bler_limits(code, snr, method)
            rate = predicted_sc_bler(code, snr, method)
            rows.append(
                {
                    "esn0_db": snr,
                    "bler": rate,
                    "worst_channel": low,
                    "union_bound": high,
                    "estimate": _ESTIMATES[method],
                }
            )
    setting = {**defining_facts(code), "method": method, **selection.origin_of(code)}
    document = {**setting, "points": rows}
    if as_json:
        print_json(document)
    else:
        click.echo(f"{code} under sc, from {method} densities: an estimate {_ESTIMATES[method]}")
        print_design(setting)
        rates = ("bler", "worst_channel", "union_bound")
        print_table(
            ("Es/N0", "BLER", "worst channel", "union bound"),
            [(f"{row['esn0_db']:.3f}", *(f"{row[name]:.2e}" for name in rates)) for row in rows],
        )
    save_record(outputs, document, [{**row, **setting} for row in rows])
