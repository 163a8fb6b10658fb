"""The SNR, or the probability, that a target error rate requires, against K."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from polarlab.channels.awgn import AWGN
from polarlab.channels.table import channel_suffix, parameter_label, require_awgn
from polarlab.design.origin import baseline_suffix
from polarlab.display import probability_text
from polarlab.errors import InputError
from polarlab.plots.chart import Chart, Role, Trace
from polarlab.plots.estimates import legend_keys, role_of_rows, split_by_role
from polarlab.simulation.bounds import converse_curve, meta_converse
from polarlab.simulation.campaign import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOUND_POINTS = 24


@dataclass(frozen=True)
class Sweep:
    """One curve. Its rows are thresholds as `Result.rows` gives them; published ones have no
    interval. Rows that repeat a K are draws of an ensemble, and make one point. `length` counts
    the bits that are sent."""

    label: str
    style: int
    length: int
    rows: Sequence[Mapping[str, Any]]
    is_published: bool = False


def plot_thresholds(
    results: Iterable[Result], *, ax: Axes | None = None, relative: bool = False
) -> Axes:
    """Draw a campaign's thresholds against K: on AWGN, beside the meta-converse.

    Parameters
    ----------
    results : list of Result
        Of one channel and one target. Each label makes a curve for each N.
    ax : matplotlib.axes.Axes, optional
        By default a new pyplot figure. Further calls on the same axes take further colours.
    relative : bool
        Subtract the meta-converse.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> series = pl.Series("Table II", pl.preset(64).sequence(), dimensions=[19, 35])
    >>> results = pl.Campaign([series], bler=0.1, tolerance=0.2).run()
    >>> pl.plot_thresholds(results, ax=Figure().add_subplot()).get_xlabel()
    'Dimension $K$ at $N$ = 64'
    """
    from polarlab.plots.drawing import add_chart
    from polarlab.plots.style import axes_or_new, curves_on

    results = [results] if isinstance(results, Result) else list(results)
    chart = results_chart(results, relative, first_style=curves_on(ax))
    ax = axes_or_new(ax)
    add_chart(ax, chart)
    return ax


def results_chart(results: Sequence[Result], relative: bool = False, first_style: int = 0) -> Chart:
    """Return the chart of a campaign's thresholds, which must share a channel and a target.

    `relative` subtracts the meta-converse, and `first_style` numbers the first curve's colour.
    """
    found = [each.threshold for each in results if isinstance(each, Result) and each.threshold]
    if not found or len(found) < len(results):
        raise InputError("thresholds are plotted from the results of a campaign without a grid")
    if len({(each.bler, each.points[0].channel) for each in found}) > 1:
        raise InputError("the results differ in their channel or their target; plot them apart")
    sweeps = sweeps_of(results, first_style)
    return threshold_chart(sweeps, found[0].bler, found[0].points[0].channel, relative=relative)


def sweeps_of(results: Sequence[Result], first_style: int = 0) -> list[Sweep]:
    """One curve for each label and length. A label has one style at all lengths."""
    labels = list(dict.fromkeys(result.label for result in results))
    groups: dict[tuple[str, Any], list[Mapping[str, Any]]] = {}
    for result in results:
        sent = (result.threshold or result).points[0].transmitted
        groups.setdefault((result.label, sent), []).extend(result.rows())
    return [
        Sweep(label, first_style + labels.index(label), length, rows)
        for (label, length), rows in groups.items()
    ]


def size_letter(rows: Iterable[Mapping[str, Any]]) -> str:
    """What the bits that are sent are called: E if any row has rate matching, and otherwise N."""
    return "E" if any("pattern" in row for row in rows) else "N"


def threshold_chart(
    sweeps: Sequence[Sweep],
    bler: float,
    channel: str = AWGN.name,
    *,
    relative: bool = False,
    marked: int | None = None,
) -> Chart:
    """Return the chart of the sweeps' thresholds for `bler` against K.

    `relative` subtracts the meta-converse, and `marked` is a K to draw a vertical line at.
    """
    if relative:
        require_awgn(channel, "the meta-converse")
    key = "esn0_db" if "esn0_db" in sweeps[0].rows[0] else "probability"
    lengths = sorted({sweep.length for sweep in sweeps})
    letter = size_letter(sweep.rows[0] for sweep in sweeps)
    traces: list[Trace] = []
    notes = []
    for place, sweep in enumerate(sweeps):
        title = sweep.label
        if len(lengths) == 1:
            title += f", {letter} = {sweep.length}"
        traces += _traces(sweep, key, bler if relative else None, title, _entry(sweeps, place))
    traces += legend_keys(traces)
    for length in lengths:
        drawn = [float(row["dimension"]) for s in sweeps if s.length == length for row in s.rows]
        notes.append((max(drawn), f"${letter}$ = {length}"))
        if channel == AWGN.name and not relative:
            traces.append(_converse(length, min(drawn), max(drawn), bler, length == lengths[-1]))
    if any(sweep.is_published for sweep in sweeps):
        traces.append(Trace("", Role.PUBLISHED, label="published"))
    if marked is not None:
        traces.append(Trace("K", Role.RULE, [marked]))
    what = "Gap to the meta-converse" if relative else "$E_s/N_0$"
    quantity = f"{what} (dB)" if key == "esn0_db" else parameter_label(channel)
    suffix = channel_suffix(channel).replace("$", "")
    xlabel = "Dimension $K$"
    if len(lengths) == 1:
        xlabel += f" at ${letter}$ = {lengths[0]}"
    return Chart(
        xlabel,
        f"{quantity} at BLER {bler:g}{suffix}",
        traces,
        ("dimension", "gap_db" if relative else key),
        log_x=len(lengths) > 1,
        whole_x=True,
        notes=notes if len(lengths) > 1 else (),
    )


def _entry(sweeps: Sequence[Sweep], place: int) -> str:
    """The legend's entry for one sweep. Of those with one label, only the first has any."""
    sweep = sweeps[place]
    is_first = all(other.label != sweep.label for other in sweeps[:place])
    if sweep.is_published or not is_first or not sweep.label:
        return ""
    rows = [row for other in sweeps if other.label == sweep.label for row in other.rows]
    return sweep.label + baseline_suffix(rows)


def _traces(
    sweep: Sweep, key: str, relative_at: float | None, title: str, label: str
) -> list[Trace]:
    """Draw the column `key` of a sweep's rows, less the meta-converse at the BLER `relative_at`.

    `title` heads the points' tips, and `label` goes into the legend.
    """
    draws: dict[float, list[Mapping[str, Any]]] = {}
    for row in sweep.rows:
        draws.setdefault(float(row["dimension"]), []).append(row)
    dimensions = sorted(draws)
    bounds = [0.0] * len(dimensions)
    if relative_at:
        bounds = converse_curve(sweep.length, dimensions, relative_at)

    def heights(column: str) -> list[float]:
        return [_mean(draws[k], column) - b for k, b in zip(dimensions, bounds, strict=True)]

    tips = []
    for k, bound in zip(dimensions, bounds, strict=True):
        tip = _tip(title, k, draws[k], key, sweep.is_published)
        if bound:
            tip += f"\n{_mean(draws[k], key) - bound:.3f} dB above the meta-converse"
        tips.append(tip)
    trace = Trace(sweep.label, Role.CURVE, dimensions, heights(key), sweep.style, label, tips=tips)
    if sweep.is_published:
        return [replace(trace, role=Role.PUBLISHED)]
    trace = replace(trace, low=heights("low"), high=heights("high"))
    return split_by_role(trace, [role_of_rows(draws[k]) for k in dimensions])


def _mean(rows: Sequence[Mapping[str, Any]], column: str) -> float:
    return fmean(float(row[column]) for row in rows)


def _tip(
    title: str, k: float, rows: Sequence[Mapping[str, Any]], key: str, is_published: bool
) -> str:
    """Describe the point that the rows of one K make."""
    columns = [key] if is_published else [key, "low", "high"]
    values = [_mean(rows, column) for column in columns]
    if key == "esn0_db":
        texts = [f"{value:.3f}" for value in values]
        unit = " dB"
    else:
        texts = [probability_text(value, values) for value in values]
        unit = ""
    if is_published:
        return f"{title}, published\nK = {k:g}: {texts[0]}{unit}"
    middle, low, high = texts
    return f"{title}\nK = {k:g}: {middle}{unit} ({low} to {high})\n{_effort(rows)}"


def _effort(rows: Sequence[Mapping[str, Any]]) -> str:
    """Return a tooltip's line on the errors and frames, or the populations, behind a point."""

    def total(name: str) -> int:
        return sum(int(row.get(name) or 0) for row in rows)

    if not total("populations"):
        return f"{total('block_errors'):,} errors in {total('frames'):,} frames"
    text = f"{total('populations')} populations, {total('decodings'):,} decodings"
    doubts = [row["doubt"] for row in rows if row.get("doubt")]
    if doubts:
        text += f"\nnot converged: {doubts[0]}"
    return text


def _converse(length: int, low: float, high: float, bler: float, is_labelled: bool) -> Trace:
    """The meta-converse from K = `low` to `high`, smooth on a linear or a logarithmic axis."""
    spread = np.geomspace(1, length / 2, _BOUND_POINTS // 2)
    grid = np.rint([*spread, *(length - spread), *np.linspace(1, length, _BOUND_POINTS)])
    dimensions = sorted({low, high, *grid[(grid > low) & (grid < high)].tolist()})
    snrs = [meta_converse(length, k, bler) for k in dimensions]
    name = "meta-converse"
    tips = [f"{name}\nK = {k:g}: {snr:.3f} dB" for k, snr in zip(dimensions, snrs, strict=True)]
    label = name if is_labelled else ""
    return Trace(f"{name}, N = {length}", Role.REFERENCE, dimensions, snrs, label=label, tips=tips)
