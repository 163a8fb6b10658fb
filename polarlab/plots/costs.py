"""The SNR, or the probability, that a target error rate requires, against the decoder's cost."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from polarlab.channels.table import channel_suffix, parameter_label
from polarlab.decoding.table import DecoderName
from polarlab.decoding.work import Work
from polarlab.design.origin import baseline_suffix
from polarlab.errors import InputError
from polarlab.plots.chart import Chart, Limits, Role, Trace
from polarlab.plots.estimates import legend_keys, role_of_rows, split_by_role
from polarlab.simulation.campaign import Result
from polarlab.simulation.costs import BASELINE, decoder_of, lacks_adaptive_list
from polarlab.simulation.splitting.estimate import Rate
from polarlab.simulation.thresholds import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FULL_LIST_NOTE = "SCL and SCAL run on every frame"

# Costs within this factor are about a marker's width apart on the usual axis.
_SAME_COST = 1.03


def plot_costs(results: Iterable[Result], *, ax: Axes | None = None) -> Axes:
    """Draw thresholds against the mean operations a frame, with a line out to the worst case.

    With a CRC, an adaptive list needs far fewer operations on average than one that runs on every
    frame. If a code has only the latter, a note on the plot says so.

    Parameters
    ----------
    results : list of Result
        Thresholds of one N, K, channel and target, under built-in decoders. Those of one code
        whose names differ only in their first number make a curve.
    ax : matplotlib.axes.Axes, optional
        By default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> code = pl.preset(64).sequence().code(19)
    >>> series = [pl.Series(name, code, name) for name in ("sc", "ae-sc-4", "seq-sc-4")]
    >>> results = pl.Campaign(series, bler=0.1, tolerance=0.2).run()
    >>> pl.plot_costs(results, ax=Figure().add_subplot()).get_xlabel()
    'Operations a frame for (64, 19), in units of SC’s 384'
    """
    from polarlab.plots.drawing import add_chart
    from polarlab.plots.style import axes_or_new, curves_on

    results = [results] if isinstance(results, Result) else list(results)
    chart = cost_chart(results, curves_on(ax))
    ax = axes_or_new(ax)
    across, _ = chart.limits
    if across:  # fixed limits would hide the other curves of the user's axes
        ax.update_datalim([(end, 0) for end in across], updatey=False)
    add_chart(ax, replace(chart, limits=(None, None)))
    return ax


def cost_chart(results: Sequence[Result], first_style: int = 0) -> Chart:
    measured = [_measured(result) for result in results]
    kinds = {(t.bler, p.transmitted, p.dimension, p.channel) for t, _ in measured for p in t.points}
    if not kinds:
        raise InputError("there are no results to plot")
    if len(kinds) > 1:
        raise InputError("costs compare at one N, K, channel and target; plot the others apart")
    ((bler, length, dimension, channel),) = kinds
    mother = measured[0][0].points[0].length
    unit = mother * (mother.bit_length() - 1)  # SC's operations
    traces: list[Trace] = []
    for style, (name, members) in enumerate(_families(results), start=first_style):
        name += baseline_suffix(member.setting for member in members)
        traces += _traces(name, style, members, unit)
    traces += legend_keys(traces)
    if any(trace.role is Role.WORST for trace in traces):
        traces.append(Trace("", Role.WORST, label="worst case"))
    takes_snr = measured[0][0].probability is None
    quantity = "$E_s/N_0$ (dB)" if takes_snr else parameter_label(channel)
    return Chart(
        f"Operations a frame for ({length}, {dimension}){_pretransform_of(results)}, "
        f"in units of SC’s {unit:,}",
        f"{quantity} at BLER {bler:g}{channel_suffix(channel).replace('$', '')}",
        traces,
        ("operations_over_sc", "esn0_db" if takes_snr else "probability"),
        log_x=True,
        limits=(_widened_span(traces), None),
        notes=_notes(results, traces),
    )


def _pretransform_of(results: Sequence[Result]) -> str:
    """What the axis adds to the size, if all codes but 5G's share a precoder or have constraints.

    The legend names no code in that case, and the figure could pass for the plain code's.
    """
    own = [result.setting for result in results if not result.label.startswith(BASELINE)]
    precoders = {setting.get("precoder") for setting in own}
    if len(precoders) == 1 and None not in precoders:
        return f" PAC {precoders.pop()}"
    if own and all(setting.get("dynamic") for setting in own):
        return " with dynamic bits"
    return ""


def _span(traces: Sequence[Trace]) -> Limits:
    """The lowest and the highest cost that is drawn."""
    costs = [cost for trace in traces for cost in trace.x if not math.isnan(cost)]
    return min(costs), max(costs)


def _widened_span(traces: Sequence[Trace]) -> Limits | None:
    """Limits for costs so close together that the axis, with a tick at each power of two, would
    show no scale. None leaves them to the plot."""
    lowest, highest = _span(traces)
    if highest >= 2 * lowest:
        return None
    return lowest / 2, highest * 2


def _notes(results: Sequence[Result], traces: Sequence[Trace]) -> list[tuple[float, str]]:
    """A list with a CRC could be skipped on most frames, so its full cost needs saying."""
    if not lacks_adaptive_list(results):
        return []
    lowest, highest = _span(traces)
    middle = math.sqrt(lowest * highest)  # the axis is logarithmic
    return [(middle, FULL_LIST_NOTE)]


def _measured(result: Result) -> tuple[Threshold, Work]:
    if not (isinstance(result, Result) and result.threshold):
        raise InputError("costs are plotted from the results of a campaign without a grid")
    work = result.threshold.work
    if not work:
        raise InputError(f"the operations of {result.setting['decoder']} are not known")
    return result.threshold, work


def _families(results: Sequence[Result]) -> list[tuple[str, list[Result]]]:
    """Group the results into named curves: one for each code and kind of decoder.

    A curve's name starts with its code's, unless that is the only code besides 5G. A decoder that
    a curve has already, with another ensemble or seed, makes a curve under its own label.
    """
    distinct = {(_first_point(r).fingerprint, r.setting["seed"]): r for r in results}
    code_names: dict[object, str] = {}  # a code's first label, up to the last comma
    for result in distinct.values():
        before_comma, _, _ = result.label.rpartition(", ")
        code_names.setdefault(_first_point(result).code_digest, before_comma or result.label)
    is_alone = sum(name != BASELINE for name in code_names.values()) == 1
    families: dict[tuple[object, str], list[Result]] = {}
    for result in distinct.values():
        code = _first_point(result).code_digest
        name = _family_name(result)
        if code_names[code] == BASELINE or not is_alone:
            name = f"{code_names[code]}, {name}"
        decoders_so_far = [other.setting["decoder"] for other in families.get((code, name), ())]
        if result.setting["decoder"] in decoders_so_far:
            name = result.label
        families.setdefault((code, name), []).append(result)
    return [(name, members) for (_, name), members in families.items()]


def _first_point(result: Result) -> Rate:
    threshold, _ = _measured(result)
    return threshold.points[0]


def _family_name(result: Result) -> str:
    """The decoder's name, with a letter for the number that its tag gives."""
    name = str(result.setting["decoder"])
    decoder = decoder_of(result)
    if decoder and "algorithm" not in result.setting:  # one that was renamed keeps that name
        name = _with_letter(decoder)
        chooses_by_crc = decoder.permutations or decoder.row.crc_prefix
        if result.setting["crc"] != "none" and chooses_by_crc:
            name = f"CA-{name}"
    if result.setting["rule"] == "exact":
        name += ", exact"
    return name


def _with_letter(decoder: DecoderName) -> str:
    """Such as SCL-L or AE-M-SCL-8: the letter stands for the name's first number."""
    name = str(decoder).upper().replace(":OFF", ":off")
    if decoder.members:
        return name.replace(str(decoder.members), "M", 1)
    if decoder.row.size:
        return name.replace(str(decoder.size), decoder.row.size, 1)
    return name


def _tag(result: Result) -> str:
    """The number that tells a point from the others of its curve."""
    decoder = decoder_of(result)
    if decoder is None:
        return ""
    return str(decoder.members or decoder.size or "")


def _with_joined_tags(curve: Trace) -> Trace:
    """Neighbours in the same place share one tag, such as 8–32, on the first of them.

    Their own would be unreadable. It happens where an adaptive list hardly ever gets that long.
    """
    tags = list(curve.tags)
    first = 0
    for place in range(1, len(tags)):
        has_same_cost = 1 / _SAME_COST < curve.x[place] / curve.x[first] < _SAME_COST
        has_same_threshold = curve.low[first] <= curve.y[place] <= curve.high[first]
        if has_same_cost and has_same_threshold:
            tags[first] = f"{curve.tags[first]}–{curve.tags[place]}"
            tags[place] = ""
        else:
            first = place
    return replace(curve, tags=tags)


def _traces(name: str, style: int, results: list[Result], unit: int) -> list[Trace]:
    """One curve at the mean operations, in `unit`s, and lines out to each point's worst case."""
    results = sorted(results, key=lambda result: _measured(result)[1].worst_operations)
    rows, reach = [], []
    for result in results:
        found, work = _measured(result)
        decoder = str(result.setting["decoder"])
        mean, worst = work.mean_operations or 0, work.worst_operations
        tip = f"{name}: {decoder}\n{found}\n{mean:,.0f} operations a frame"
        if work.step:
            tip += f" in {work.mean_steps:.2f} {work.step}\nat worst {worst:,}"
        if worst > mean:
            ends = [(mean / unit, found.parameter), (worst / unit, found.parameter)]
            reach += [*ends, (math.nan, math.nan)]
        rows.append((mean / unit, found.parameter, found.low, found.high, tip, _tag(result)))
    x, y, low, high, tips, tags = zip(*rows, strict=True)
    whole = _with_joined_tags(Trace(name, Role.CURVE, x, y, style, name, low, high, tips, tags))
    traces = split_by_role(whole, [role_of_rows(result.rows()) for result in results])
    if reach:
        x, y = zip(*reach, strict=True)
        traces.append(Trace(name, Role.WORST, x, y, style))
    return traces
