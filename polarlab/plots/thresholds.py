"""The SNR, or the probability, that a target error rate requires, against K."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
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
    add_chart(ax := axes_or_new(ax), chart)
    return ax


def results_chart(results: Sequence[Result], relative: bool = False, first_style: int = 0) -> Chart:
    found = [each.threshold for each in results if isinstance(each, Result) and each.threshold]
    if not found or len(found) < len(results):
        raise InputError("thresholds are plotted from the results of a campaign without a grid")
    if len({(each.bler, each.points[0].channel) for each in found}) > 1:
        raise InputError("the results differ in their channel or their target; plot them apart")
    sweeps = sweeps_of(results, first_style)
    return threshold_chart(sweeps, found[0].bler, found[0].points[0].channel, relative=relative)


def sweeps_of(results: Sequence[Result], first_style: int = 0) -> list[Sweep]:
    """A label has one style at all lengths."""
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
    return "E" if any("pattern" in row for row in rows) else "N"


def threshold_chart(
    sweeps: Sequence[Sweep],
    bler: float,
    channel: str = AWGN.name,
    *,
    relative: bool = False,
    marked: int | None = None,
) -> Chart:
    """`relative` subtracts the meta-converse, and `marked` is a K to point out."""
    if relative:
        require_awgn(channel, "the meta-converse")
    key = "esn0_db" if "esn0_db" in sweeps[0].rows[0] else "probability"
    lengths = sorted({sweep.length for sweep in sweeps})
    letter = size_letter(sweep.rows[0] for sweep in sweeps)
    traces: list[Trace] = []
    notes = []
    for place, sweep in enumerate(sweeps):
        is_first = all(sweep.label != other.label for other in sweeps[:place])
        label = sweep.label + (f", {letter} = {sweep.length}" if len(lengths) == 1 else "")
        shown = "" if sweep.is_published or not is_first else sweep.label
        if shown:
            alike = (other for other in sweeps if other.label == sweep.label)
            shown += baseline_suffix(row for other in alike for row in other.rows)
        traces += _traces(sweep, key, bler if relative else None, label, shown)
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
    return Chart(
        "Dimension $K$" + (f" at ${letter}$ = {lengths[0]}" if len(lengths) == 1 else ""),
        f"{quantity} at BLER {bler:g}{suffix}",
        traces,
        ("dimension", "gap_db" if relative else key),
        log_x=len(lengths) > 1,
        whole_x=True,
        notes=notes if len(lengths) > 1 else (),
    )


def _traces(
    sweep: Sweep, key: str, relative_at: float | None, title: str, label: str
) -> list[Trace]:
    draws: dict[float, list[Mapping[str, Any]]] = {}
    for row in sweep.rows:
        draws.setdefault(float(row["dimension"]), []).append(row)
    dimensions, unit = sorted(draws), " dB" if key == "esn0_db" else ""
    names = [key] if sweep.is_published else [key, "low", "high"]
    columns: list[list[float]] = [[], [], []]
    tips = []
    bounds = converse_curve(sweep.length, dimensions, relative_at) if relative_at else repeat(0)
    for k, bound in zip(dimensions, bounds, strict=False):
        values = [fmean(float(row[name]) for row in draws[k]) for name in names]
        for column, value in zip(columns, values, strict=False):
            column.append(value - bound)
        if key == "esn0_db":
            texts = [f"{value:.3f}" for value in values]
        else:
            texts = [probability_text(value, values) for value in values]
        if sweep.is_published:
            tip = f"{title}, published\nK = {k:g}: {texts[0]}{unit}"
        else:
            tip = f"{title}\nK = {k:g}: {texts[0]}{unit} ({texts[1]} to {texts[2]})"
            tip += f"\n{_effort(draws[k])}"
        tips.append(
            tip + (f"\n{values[0] - bound:.3f} dB above the meta-converse" if bound else "")
        )
    role = Role.PUBLISHED if sweep.is_published else Role.CURVE
    trace = Trace(
        sweep.label, role, dimensions, columns[0], sweep.style, label, columns[1], columns[2], tips
    )
    if sweep.is_published:
        return [trace]
    return split_by_role(trace, [role_of_rows(draws[k]) for k in dimensions])


def _effort(rows: Sequence[Mapping[str, Any]]) -> str:
    def total(name: str) -> int:
        return sum(int(row.get(name) or 0) for row in rows)

    if not total("populations"):
        return f"{total('block_errors'):,} errors in {total('frames'):,} frames"
    doubts = (f"\nnot converged: {row['doubt']}" for row in rows if row.get("doubt"))
    return f"{total('populations')} populations, {total('decodings'):,} decodings{next(doubts, '')}"


def _converse(length: int, low: float, high: float, bler: float, is_labelled: bool) -> Trace:
    """At enough K to draw it smoothly on a linear or a logarithmic axis."""
    spread = np.geomspace(1, length / 2, _BOUND_POINTS // 2)
    grid = np.rint([*spread, *(length - spread), *np.linspace(1, length, _BOUND_POINTS)])
    dimensions = sorted({low, high, *grid[(grid > low) & (grid < high)].tolist()})
    snrs, name = [meta_converse(length, k, bler) for k in dimensions], "meta-converse"
    tips = [f"{name}\nK = {k:g}: {snr:.3f} dB" for k, snr in zip(dimensions, snrs, strict=True)]
    label = name if is_labelled else ""
    return Trace(f"{name}, N = {length}", Role.REFERENCE, dimensions, snrs, label=label, tips=tips)
