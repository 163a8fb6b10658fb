"""`polarlab sweep`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from polarlab.cli import note
from polarlab.cli.campaigns import run_campaign
from polarlab.cli.measuring import (
    Measuring,
    bler_option,
    campaign_options,
    channel_option,
    check_ensemble_options,
    errors_option,
    max_frames_option,
    method_option,
    probability_option,
    refuse_errors_with,
)
from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_table,
    refuse_inputs_among,
    write_each,
)
from polarlab.cli.selection import family_options, tell_of_recorded_design
from polarlab.cli.unused import is_given
from polarlab.decoding.table import NAME_FORMS
from polarlab.decoding.work import ATTEMPTS, ITERATIONS, PASSES
from polarlab.display import probabilities_beside, probability_text
from polarlab.errors import InputError
from polarlab.formats.plans import (
    campaign_of,
    files_named_in,
    read_plan,
    series_of,
    warn_of_idle_choices,
)
from polarlab.formats.ranges import parse_range
from polarlab.formats.selection import Selection
from polarlab.plots.campaigns import RESULT_SUFFIXES, result_rows, save_results
from polarlab.simulation.campaign import Result
from polarlab.simulation.costs import beside_5g, lacks_adaptive_list, only_code, usual_decoders
from polarlab.simulation.point import Point
from polarlab.simulation.remarks import ml_limits, near_ml_remark
from polarlab.simulation.series import Series, schemes_of

_PROBABILITY = "probability"  # a format of its own, since the digits depend on the neighbours

# The columns of the table: heading, key and format. Those that no row has are left out.
Column = tuple[str, str, str]
_CODES = [
    ("curve", "curve", "s"),
    ("N", "length", "d"),
    ("E", "transmitted", "d"),
    ("K", "dimension", "d"),
    ("decoder", "decoder", "s"),
    ("Es/N0", "esn0_db", ".3f"),
    ("probability", "probability", _PROBABILITY),
]
_CURVES = [
    ("errors", "block_errors", "d"),
    ("BLER", "bler", ".2e"),
    ("low", "bler_low", ".2e"),
    ("high", "bler_high", ".2e"),
]
_STEPS = [(step, f"mean_{step}", ".2f") for step in (PASSES, ITERATIONS, ATTEMPTS)]
_COSTS = [("operations", "mean_operations", ".0f"), ("worst", "worst_operations", "d")]
_MATCHES = [("5G", "baseline_esn0_db", ".3f"), ("matches 5G", "verdict", "s")]

# Beside those of `Selection`, the options that a plan gives for each series.
_SERIES_OPTIONS = ("dimensions", "decoders", "rule", "draw", "ensemble_seed")


@click.command("sweep")
@click.argument("plan", required=False, type=click.Path(path_type=Path))
@family_options
@click.option("-K", "dimensions", metavar="K", help="Such as 16:112 or 19,35.  [default: every K]")
@click.option(
    "--decoder",
    "decoders",
    metavar="D",
    multiple=True,
    help=f"{NAME_FORMS}; may be repeated.",
)
@click.option("--with-5g", is_flag=True, help="Add the 5G baseline at the same K.")
@click.option("--match-5g", is_flag=True, help="Find the smallest ensemble that matches 5G.")
@click.option("--cost", is_flag=True, help="Compare decoders of one code, and 5G's lists, by cost.")
@channel_option
@bler_option
@click.option(
    "--tolerance",
    type=float,
    help="Half-width of the 95% interval: in dB or, for curves by splitting, as a share of the "
    "rate.  [default: 0.05; 0.2]",
)
@method_option
@click.option(
    "--esn0", metavar="DB", multiple=True, help="Measure curves on this grid, such as -2:1:0.5."
)
@probability_option
@errors_option
@max_frames_option
@campaign_options
@output_option(RESULT_SUFFIXES)
@json_option
def command(
    plan: Path | None,
    selection: Selection,
    dimensions: str | None,
    decoders: tuple[str, ...],
    cost: bool,
    measuring: Measuring,
    outputs: tuple[Path, ...],
    as_json: bool,
    **settings: Any,
) -> int:
    """Measure thresholds for every K, or error rate curves.

    PLAN is a TOML file with several designs. Counts are stored, so a rerun resumes.

    Example: polarlab sweep -N 128 --with-5g -o sweep.csv -o sweep.pdf
    """
    settings |= {"seed": measuring.seed, "precision": measuring.precision}
    given = {name: value for name, value in settings.items() if is_given(name)}
    given |= {name: list(given[name]) for name in ("esn0", "probability") if name in given}
    _refuse_target_beside_grid(given)
    measuring.refuse_store_among(outputs)
    refuse_inputs_among(outputs, selection.file, plan)
    if plan is None:
        series = _series_of_options(selection, dimensions, decoders, measuring, cost)
        if cost:
            given.pop("with_5g", None)  # 5G is among them already
        check_ensemble_options(schemes_of(each).decoder_name for each in series)
        campaign = campaign_of(series, given)
    elif selection != Selection() or any(map(is_given, _SERIES_OPTIONS)):
        raise InputError("the plan names the designs and decoders; leave out those options")
    else:
        campaign = read_plan(plan, given)
        refuse_inputs_among(outputs, *files_named_in(plan))
    refuse_errors_with(campaign.method)
    if cost:
        only_code(campaign.series)  # refuses several
        if campaign.esn0_db or campaign.probability:
            raise InputError("--cost compares thresholds, so it takes no grid")

    results, status = run_campaign(campaign, measuring)
    if plan is None and dimensions is None and selection.source is None:
        results = _with_recorded_design(results, selection)
    rows = result_rows(results)
    if as_json:
        print_json({"interrupted": bool(status), "results": rows})
    else:
        _print_rows(rows, cost)
        _print_ml_curves(results)
    if cost and lacks_adaptive_list(results):
        note(
            "scl-L and scal-L run on every frame; with a CRC, the adaptive list ascl-L needs far "
            "fewer operations on average"
        )
    if results:
        write_each(outputs, lambda path: save_results(results, path, cost=cost))
    return status


def _series_of_options(
    selection: Selection,
    dimensions: str | None,
    decoders: Sequence[str],
    measuring: Measuring,
    cost: bool,
) -> list[Series]:
    """Return the series that the options describe, one for each decoder.

    With `cost`, 5G's list decoders are added, and a standard set of decoders is used if none is
    named.
    """
    if dimensions and dimensions.isdecimal():  # one K also settles a design SNR
        selection = replace(selection, dimension=parse_range("K", dimensions)[0])
    codes = selection.codes()

    def series_for(names: Sequence[str]) -> list[Series]:
        settings = [measuring.decoder(name) for name in dict.fromkeys(names)]
        if not settings:
            settings = [measuring.decoder(None)]  # the design's default
        return series_of(codes, settings, dimensions, selection.crc)

    series = series_for(decoders)
    warn_of_idle_choices(selection, series[0])
    if not cost:
        return series
    if not decoders:
        series = series_for(usual_decoders(only_code(series), selection.family))
    return beside_5g(series, measuring.rule)


def _with_recorded_design(results: Sequence[Result], selection: Selection) -> list[Result]:
    """Add the design that the code's file records to each result that names no design.

    The campaign was given only the code, so it could not record that itself.
    """
    code = selection.code()
    tell_of_recorded_design(selection, code)
    origin = selection.origin_of(code)
    return [
        result if result.setting["design"] else replace(result, setting=result.setting | origin)
        for result in results
    ]


def _refuse_target_beside_grid(given: dict[str, Any]) -> None:
    for grid in ("esn0", "probability"):
        if grid in given and "bler" in given:
            raise InputError(f"--bler asks for thresholds, and --{grid} for curves; give only one")


def _print_ml_curves(results: Sequence[Result]) -> None:
    """For each curve that comes near ML decoding, print the limits on ML's error rate."""
    for result in results:
        points = [point for point in result.points if isinstance(point, Point)]
        if remark := near_ml_remark(points):
            click.echo(f"\n{result.curve_name}: {remark}")
            near = [(f"{p.parameter:g}", ml_limits(p)) for p in points if p.near_ml]
            print_table(("at", "ML-BLER"), near)


def _cell(row: dict[str, Any], key: str, style: str, table: list[dict[str, object]]) -> str:
    """Format `row[key]`. A probability gets enough digits to differ from the others in `table`."""
    value = row.get(key)
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if style == _PROBABILITY:
        return probability_text(value, probabilities_beside(row, table))
    return format(value, style)


def _columns(rows: list[dict[str, object]], cost: bool) -> list[Column]:
    """Return the columns to print: those for thresholds or for curves that some row has."""
    keys = {key for row in rows for key in row}
    if "pattern" not in keys:  # without rate matching, E is N
        keys.discard("transmitted")
    columns = list(_CODES)
    has_thresholds = "low" in keys
    if has_thresholds:
        style = _PROBABILITY if "probability" in keys else ".3f"
        columns += [("low", "low", style), ("high", "high", style), ("Eb/N0", "ebn0_db", ".3f")]
        columns += _MATCHES
    else:
        columns += _CURVES
    columns += [("converged", "converged", ""), *_STEPS]
    if cost:
        columns += _COSTS
    return [(heading, key, style) for heading, key, style in columns if key in keys]


def _print_rows(rows: list[dict[str, object]], cost: bool) -> None:
    if not rows:
        return
    columns = _columns(rows, cost)
    headings = [heading for heading, _, _ in columns]
    cells = [[_cell(row, key, style, rows) for _, key, style in columns] for row in rows]
    print_table(headings, cells, left=("curve", "decoder", "matches 5G"))
