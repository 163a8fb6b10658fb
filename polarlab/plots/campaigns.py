"""Saving a campaign's results in the format that a file's name gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from polarlab.channels.table import channel_suffix
from polarlab.design.origin import baseline_suffix
from polarlab.formats import pgfplots
from polarlab.formats.files import (
    FIGURE_SUFFIXES,
    PathLike,
    output_suffix,
    write_csv,
    write_json,
    write_text,
)
from polarlab.plots.chart import Chart
from polarlab.plots.costs import cost_chart
from polarlab.plots.error_rates import error_rate_chart
from polarlab.plots.export import ROOMY, save_chart
from polarlab.plots.thresholds import Sweep, results_chart, size_letter, sweeps_of, threshold_chart
from polarlab.provenance import provenance_comment
from polarlab.simulation.campaign import Result
from polarlab.simulation.published import BLER, CURVE_NAMES, published_rows
from polarlab.simulation.splitting.estimate import Estimate

RESULT_SUFFIXES = (".csv", ".json", *FIGURE_SUFFIXES, ".tex", ".dat")


def result_rows(results: Sequence[Result]) -> list[dict[str, object]]:
    return [row for result in results for row in result.rows()]


def save_results(
    results: Sequence[Result], path: PathLike, *, published: bool = False, cost: bool = False
) -> None:
    """Write a table, a figure, or pgfplots input. `published` plots the paper's points too, and
    `cost` plots against the decoders' operations."""
    suffix = output_suffix(path, RESULT_SUFFIXES)
    rows = result_rows(results)
    settings = [{"curve": result.label, **result.setting} for result in results]
    if suffix == ".csv":
        write_csv(path, rows)
    elif suffix == ".json":
        write_json(path, {"results": rows})
    elif suffix == ".dat":
        write_text(path, _table(results, cost) + provenance_comment("#", settings))
    else:
        is_large = published and suffix != ".tex"
        layout = replace(ROOMY, width=8, height=5.2) if is_large else None
        save_chart(replace(_chart(results, published, cost), settings=settings), path, layout)


def _chart(results: Sequence[Result], published: bool, cost: bool) -> Chart:
    """Return the chart for the results: of costs, beside the paper, of thresholds or of rates."""
    if cost:
        return cost_chart(results)
    if published:
        return _beside_the_paper(results)
    if results[0].threshold:
        return results_chart(results)
    curves = [
        (each.curve_name + baseline_suffix([each.setting]), style, each.points)
        for style, each in enumerate(results)
    ]
    return error_rate_chart(curves, per_bit=False, with_bound=False, with_ml_bound=len(curves) == 1)


def _beside_the_paper(results: Sequence[Result]) -> Chart:
    """Our thresholds and, if they have the paper's target, its published ones."""
    sweeps = []
    first = results[0].threshold
    assert first
    for ours in sweeps_of(results):
        label = CURVE_NAMES[ours.label]
        rows = published_rows(ours.label, ours.length)
        sweeps.append(replace(ours, label=label))
        if first.bler == BLER:
            sweeps.append(Sweep(label, ours.style, ours.length, rows, is_published=True))
    return threshold_chart(sweeps, first.bler)


def _table(results: Sequence[Result], cost: bool) -> str:
    """The results as a table for pgfplots."""
    if results[0].threshold:
        return _threshold_table(results, cost)
    return _error_rate_table(results)


def _threshold_table(results: Sequence[Result], cost: bool) -> str:
    """One curve for each label and length, with a row for each K."""
    first = results[0].threshold
    assert first
    point = first.points[0]
    curves: dict[str, list[Mapping[str, object]]] = {}
    for result in results:
        sent = (result.threshold or result).points[0].transmitted
        size = f"{size_letter([result.setting])} = {sent}"
        name = f"{result.label}, {size}{channel_suffix(point.channel)}"
        curves.setdefault(name, []).extend(result.rows())
    if point.probability is None:
        columns = ["dimension", "esn0_db", "low", "high", "ebn0_db"]
    else:
        columns = ["dimension", "probability", "low", "high"]
    if cost:
        columns += ["mean_operations", "worst_operations"]
    if first.estimates:
        columns.append("converged")
    return pgfplots.table(curves, columns)


def _error_rate_table(results: Sequence[Result]) -> str:
    """One curve for each code and decoder, with a row for each point."""
    point = results[0].points[0]
    curves: dict[str, list[Mapping[str, object]]] = {}
    for result in results:
        curves.setdefault(result.curve_name, []).extend(result.rows())
    if point.probability is None:
        columns = ["esn0_db", "bler", "bler_low", "bler_high", "ebn0_db"]
    else:
        columns = ["probability", "bler", "bler_low", "bler_high"]
    if isinstance(point, Estimate):
        columns += ["lower_bound", "converged"]
    else:
        columns += ["ber", "ml_bound"]
    return pgfplots.table(curves, columns)
