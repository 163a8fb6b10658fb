"""`polarlab spectrum`."""

from dataclasses import replace
from pathlib import Path

import click

from polarlab.channels.base import checked_snr
from polarlab.cli import note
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
from polarlab.cli.tables import bound_row, print_bounds
from polarlab.codes.facts import defining_facts
from polarlab.formats.files import FIGURE_SUFFIXES
from polarlab.formats.selection import Selection
from polarlab.plots.chart import Chart
from polarlab.simulation.snr import parse_snrs, rate_loss_db
from polarlab.spectra.methods import DEFAULT_BUDGET, weight_spectrum
from polarlab.spectra.spectrum import (
    SPECTRUM_COLUMNS,
    Spectrum,
    full_remark,
    spectrum_cells,
    summary,
)


@click.command("spectrum")
@code_options
@click.option(
    "--up-to",
    type=int,
    metavar="W",
    help="The last weight; N or E for all.  [default: all if that is quick, else the lightest]",
)
@click.option(
    "--budget",
    default=DEFAULT_BUDGET,
    show_default=True,
    help="Seconds. A search ends there, and what is estimated to take longer is refused.",
)
@click.option(
    "--esn0", metavar="DB", help="Add the upper bounds on ML decoding at 0.5, or 0:3:0.5."
)
@click.option("--ebn0", metavar="DB", help="The same at these Eb/N0.")
@click.option("--polynomial", is_flag=True, help="Print the enumerator as a polynomial in x.")
@awgn_only("a bound from the spectrum")
@output_option((".csv", ".json", *FIGURE_SUFFIXES, ".tex"))
@json_option
def command(
    selection: Selection,
    up_to: int | None,
    budget: float,
    esn0: str | None,
    ebn0: str | None,
    polynomial: bool,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> None:
    """Count a code's words of each weight, exactly.

    Example: polarlab spectrum -N 128 -K 64 --construction nr
    """
    refuse_inputs_among(outputs, selection.file)
    code = selected_code(selection)
    snrs = [] if esn0 is None else parse_snrs(esn0)
    if ebn0 is not None:
        loss = rate_loss_db(code.transmitted, code.dimension)
        snrs += [checked_snr(snr - loss) for snr in parse_snrs(ebn0)]
    spectrum = weight_spectrum(code, up_to, budget=budget)
    if snrs and not spectrum.minimum_distance:
        snrs = []
        note(f"there is no word up to weight {spectrum.exact_up_to}, and so no bound")
    if snrs and any(path.suffix.lower() != ".json" for path in outputs):
        note("of the files, only .json holds the bounds; polarlab simulate --bounds plots them")
    setting = defining_facts(code) | selection.origin_of(code)
    document: dict[str, object] = {
        **setting,
        "method": spectrum.method,
        "exact_up_to": spectrum.exact_up_to,
        "complete": spectrum.is_complete,
        "minimum_distance": spectrum.minimum_distance,
        # Most readers of JSON would round the counts.
        "spectrum": [{"weight": w, "count": str(count)} for w, count in spectrum.counts.items()],
    }
    if snrs:
        document["bounds"] = [{"esn0_db": snr, **bound_row(spectrum, snr)} for snr in snrs]
    if polynomial:
        document["polynomial"] = _enumerator(spectrum)
    if as_json:
        print_json(document)
    else:
        click.echo(summary(spectrum))
        print_design(setting)
        if polynomial:
            click.echo(document["polynomial"])
        else:
            print_table(SPECTRUM_COLUMNS, spectrum_cells(spectrum))
        if snrs:
            print_bounds(spectrum, snrs)

    def chart() -> Chart:
        from polarlab.plots.spectra import spectrum_chart

        return replace(spectrum_chart(spectrum), settings=[setting])

    save_record(outputs, document, [{**row, **setting} for row in spectrum.rows()], chart)
    if up_to is None and (remark := full_remark(spectrum)):
        note(f"{remark}; ask with `up_to={code.transmitted}`")


def _enumerator(spectrum: Spectrum) -> str:
    """The weight enumerator as a polynomial in x, in Python's notation."""
    terms = [f"{count}*x**{weight}" if weight else "1" for weight, count in spectrum.counts.items()]
    if not spectrum.is_complete:
        terms.append(f"O(x**{spectrum.exact_up_to + 1})")
    return " + ".join(terms)
