"""`polarlab reproduce`."""

from dataclasses import replace
from pathlib import Path

import click

from polarlab.cli.campaigns import run_campaign
from polarlab.cli.measuring import (
    Measuring,
    bler_option,
    campaign_options,
    method_option,
    tolerance_option,
)
from polarlab.cli.output import json_option, output_option, print_json, print_table, write_each
from polarlab.design.presets import preset, presets
from polarlab.errors import InputError
from polarlab.formats.files import output_suffix, write_csv
from polarlab.formats.writing import save
from polarlab.order.graphs import symmetric_order
from polarlab.order.orbits import index_set_label, orbit_label, orbits
from polarlab.plots.campaigns import RESULT_SUFFIXES, result_rows, save_results
from polarlab.plots.hasse import save_diagram
from polarlab.simulation.campaign import Campaign
from polarlab.simulation.published import (
    BLER,
    CLOSE_DB,
    Deviation,
    curves_of,
    deviations,
    figure2_series,
)

_TABLE_1 = (2, 2)
_FIGURE_1 = (1, 1, 3)


@click.command("reproduce")
@click.option("--quick", is_flag=True, help="Measure only four K on each curve.")
@click.option("-N", "lengths", type=int, multiple=True, help="Only this length; may be repeated.")
@click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduction",
    show_default=True,
    help="Where the tables and figures go.",
)
@bler_option
@method_option
@tolerance_option
@campaign_options
@output_option(RESULT_SUFFIXES)
@json_option
def command(
    quick: bool,
    lengths: tuple[int, ...],
    folder: Path,
    bler: float,
    method: str,
    tolerance: float,
    measuring: Measuring,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> int:
    """Compute the paper's tables and figures, and compare with it.

    Ensembles are drawn uniformly, as in the paper, unless --draw says otherwise. -o writes
    further copies of Fig. 2. Counts are stored, so a rerun resumes. At another --bler there is
    nothing to compare with.

    Example: polarlab reproduce --quick
    """
    known = [table.length for table in presets()]
    if unknown := set(lengths) - set(known):
        raise InputError(
            f"Fig. 2 has no N = {min(unknown)}; choose from {', '.join(map(str, known))}"
        )
    chosen = sorted(set(lengths)) or known
    settings = replace(measuring.decoder(None), draw=measuring.draw or "uniform")
    series = figure2_series(chosen, settings, quick)
    campaign = Campaign(
        series, bler, tolerance, seed=measuring.seed, precision=measuring.precision, method=method
    )
    figure2_paths = [folder / f"figure2{suffix}" for suffix in (".csv", ".pdf", ".png")]
    tables = [folder / f"table2-{length}.csv" for length in chosen]
    written = [*figure2_paths, *outputs, *tables, folder / "table1.csv", folder / "figure1.pdf"]
    measuring.refuse_store_among(written)
    folder.mkdir(parents=True, exist_ok=True)
    output_suffix(folder / "figure2.csv", RESULT_SUFFIXES)
    document = _report_designs(chosen, folder, quiet=as_json)

    results, status = run_campaign(campaign, measuring)
    rows = result_rows(results)
    found = deviations(curves_of(rows)) if bler == BLER else []
    if as_json:
        gaps = [{**vars(each), "mean": each.mean, "outliers": each.outliers} for each in found]
        print_json({**document, "interrupted": bool(status), "results": rows, "deviations": gaps})
    elif found:
        _print_deviations(found)
    if results:
        paths = (*figure2_paths, *outputs)
        write_each(paths, lambda path: save_results(results, path, published=True))
    return status


def _report_designs(lengths: list[int], folder: Path, quiet: bool) -> dict[str, object]:
    """Write Table I, Fig. 1 and Table II's sequences into `folder`.

    A summary is printed unless `quiet`, and returned for JSON.
    """
    groups = [
        (orbit_label(orbit[0], _TABLE_1), index_set_label(orbit)) for orbit in orbits(_TABLE_1)
    ]
    write_csv(folder / "table1.csv", ({"orbit": indices} for _, indices in groups))
    order = symmetric_order(_FIGURE_1)
    save_diagram(order, folder / "figure1.pdf")
    sequences = {length: preset(length).sequence() for length in lengths}
    for length, sequence in sequences.items():
        save(sequence, folder / f"table2-{length}.csv")
    if not quiet:
        click.echo(f"Table I: the orbits of {list(_TABLE_1)}")
        print_table(("bits", "indices"), groups, left=("bits", "indices"))
        click.echo(
            f"\nFig. 1: {list(_FIGURE_1)} has {len(order)} orbits and {len(order.edges)} covers"
        )
        click.echo("\nTable II")
        rows = [
            (n, s.profile, s.parameters["beta"], len(s.dimensions)) for n, s in sequences.items()
        ]
        print_table(("N", "profile", "β", "dimensions"), rows, left=("profile", "β"))
    return {
        "table1": orbits(_TABLE_1),
        "figure1": {"nodes": list(order), "edges": list(order.edges)},
        "table2": {length: sequence.dimensions for length, sequence in sequences.items()},
    }


def _print_deviations(found: list[Deviation]) -> None:
    click.echo("\nFig. 2: our Es/N0 minus the published one, in dB")
    rows = [
        (
            each.curve,
            each.length,
            len(each.by_dimension),
            len(each.by_dimension) - len(each.outliers),
            f"{each.mean:+.3f}",
            f"{each.worst[1]:+.3f} at K = {each.worst[0]:g}",
        )
        for each in found
    ]
    print_table(
        ("curve", "N", "points", f"within {CLOSE_DB}", "mean", "worst"),
        rows,
        left=("curve", "worst"),
    )
    for each in found:
        if each.outliers:
            listed = ", ".join(f"{k:g} ({gap:+.2f})" for k, gap in each.outliers.items())
            click.echo(f"Outliers of {each.curve}, N = {each.length}: K = {listed}")
