"""Block error rate against the channel's parameter."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from polarlab.channels.awgn import AWGN
from polarlab.channels.table import channel_suffix, parameter_label, require_awgn
from polarlab.display import probability_text
from polarlab.errors import InputError, NotApplicableError
from polarlab.plots.chart import Chart, Role, Trace
from polarlab.plots.estimates import bound_traces, estimate_traces, legend_keys
from polarlab.plots.spectra import checked_spectrum, upper_bound_traces
from polarlab.simulation.bounds import meta_converse
from polarlab.simulation.campaign import Result
from polarlab.simulation.interpolation import place_of
from polarlab.simulation.point import FEWEST_ML_ERRORS, Point, binomial_interval
from polarlab.simulation.snr import rate_loss_db
from polarlab.simulation.splitting.estimate import Estimate, Rate
from polarlab.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves = Mapping[str, Sequence[Rate]]

Styled = tuple[str, int, Sequence[Rate]]  # a label, a style and the points
Counted = tuple[str, int, Sequence[Point]]

T = TypeVar("T", Point, Estimate)


def plot_error_rates(
    curves: Curves | Iterable[Rate] | Iterable[Result],
    *,
    ax: Axes | None = None,
    per_bit: bool = False,
    with_bound: bool = False,
    with_ml_bound: bool = True,
    spectra: Iterable[Spectrum] = (),
) -> Axes:
    """Draw block error rates with their 95% intervals. A point without errors is an upper limit.

    Estimates are hollow, and crosses where they have not converged.

    Parameters
    ----------
    curves : list of Point, list of Result, or dict from a label to a list of Point
        Points, or estimates, make one curve for each code, decoder and channel.
    ax : matplotlib.axes.Axes, optional
        By default a new pyplot figure. Further calls on the same axes take further colours.
    per_bit : bool
        Plot against Eb/N0 and not Es/N0.
    with_bound : bool
        Add the meta-converse for each N and K. It exists only for AWGN.
    with_ml_bound : bool
        Add each code's lower bound on ML decoding, where it rests on ten events or more; for
        estimates, that from its lightest words.
    spectra : list of Spectrum
        Add their union and tangential-sphere bounds on ML decoding, over AWGN. Those of a partial
        spectrum are called estimates.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> points = pl.simulate(pl.SCDecoder(pl.PolarCode(4, [3])), [-6, -3])
    >>> pl.plot_error_rates(points, ax=Figure().add_subplot()).get_ylabel()
    'Block error rate'
    """
    from polarlab.plots.drawing import add_chart
    from polarlab.plots.style import axes_or_new, curves_on

    named = named_curves(curves).items()
    styled = [(label, style, points) for style, (label, points) in enumerate(named, curves_on(ax))]
    if not isinstance(spectra, Iterable):
        spectra = [spectra]
    given = [checked_spectrum(each) for each in spectra]
    chart = error_rate_chart(styled, per_bit, with_bound, with_ml_bound, given)
    ax = axes_or_new(ax)
    add_chart(ax, chart)
    return ax


def error_rate_chart(
    curves: Sequence[Styled],
    per_bit: bool,
    with_bound: bool,
    with_ml_bound: bool,
    spectra: Sequence[Spectrum] = (),
) -> Chart:
    """Return the chart of the curves, each given as (label, style number, points).

    The other arguments are those of `plot_error_rates`.
    """
    curves = [
        (name, style, sorted(points, key=lambda point: point.parameter))
        for name, style, points in curves
        if points
    ]
    everything = [point for _, _, points in curves for point in points]
    xlabel, x_column = _abscissa(everything, per_bit)
    traces = [trace for curve in curves for trace in _curve_traces(*curve, per_bit)]
    traces += legend_keys(traces)
    counted, estimated = _of_kind(curves, Point), _of_kind(curves, Estimate)
    if with_ml_bound:
        traces += bound_traces(estimated, per_bit)
        bounds = _ml_bounds(counted, per_bit)
        if len(bounds) > 1:  # each has its curve's colour, so one entry does for all
            bounds = [
                *(replace(b, label="") for b in bounds),
                Trace("", Role.BOUND, label="ML lower bounds"),
            ]
        traces += bounds
    on_awgn = [point for point in everything if point.channel == AWGN.name]
    if spectra:
        require_awgn((on_awgn or everything)[0].channel, "a bound from the spectrum")
        traces += upper_bound_traces(spectra, curves, per_bit)
    if with_bound:
        require_awgn((on_awgn or everything)[0].channel, "the meta-converse")
        traces += _converses(on_awgn, per_bit)
    if not all(point.block_errors for _, _, points in counted for point in points):
        traces.append(Trace("", Role.LIMIT, label="no errors: upper limit"))
    return Chart(xlabel, "Block error rate", traces, (x_column, "bler"), log_y=True)


def with_size_on_axis(chart: Chart, points: Sequence[Rate]) -> Chart:
    """If all points have one N and K, name those once, which leaves a shorter legend."""
    sizes = {f"({point.transmitted}, {point.dimension})" for point in points}
    if len(sizes) > 1:
        return chart
    (size,) = sizes
    named = rf"^(|ML bound from |meta-converse)(?: for )?{re.escape(size)}(?: |$)"
    traces = [replace(trace, label=re.sub(named, r"\1", trace.label)) for trace in chart.traces]
    return replace(chart, traces=traces, ylabel=f"{chart.ylabel} for {size}")


def named_curves(curves: Curves | Iterable[Rate] | Iterable[Result]) -> Curves:
    """Sort what the user gave into curves, each under a label of its own."""
    if isinstance(curves, Mapping):
        return curves
    items = [curves] if isinstance(curves, Rate | Result) else curves
    groups: dict[object, tuple[str, list[Rate]]] = {}
    for item in items:
        if isinstance(item, Rate):
            label = (
                item.subject
                or f"({item.transmitted}, {item.dimension}){channel_suffix(item.channel)}"
            )
            _, members = groups.setdefault(item.fingerprint or label, (label, []))
            members.append(item)
        elif isinstance(item, Result) and not item.threshold:
            groups[id(item)] = (item.curve_name, list(item.points))
        else:
            raise InputError(
                f"error rates are plotted from points, not from a {type(item).__name__}; for "
                "several lists, give a dict from a label to each"
            )
    named: dict[str, Sequence[Rate]] = {}
    seen: Counter[str] = Counter()
    for label, points in groups.values():
        seen[label] += 1
        if seen[label] == 1:
            named[label] = points
        else:
            named[f"{label} ({seen[label]})"] = points
    return named


def _abscissa(points: Sequence[Rate], per_bit: bool) -> tuple[str, str]:
    """The label of the x axis, and the name of its column in a table."""
    if not points:
        raise InputError("there are no points to plot")
    has_snr = [point.probability is None for point in points]
    if all(has_snr):
        if per_bit:
            return "$E_b/N_0$ (dB)", "ebn0_db"
        return "$E_s/N_0$ (dB)", "esn0_db"
    if any(has_snr):
        raise InputError("SNRs and probabilities do not share an axis; plot them apart")
    if per_bit:
        raise NotApplicableError("a channel with a probability has no Eb/N0")
    labels = {parameter_label(point.channel) for point in points}
    label = labels.pop() if len(labels) == 1 else "Probability"
    return label, "probability"


def _where(point: Point, curve: Sequence[Point], per_bit: bool) -> str:
    """A point's channel as text, with enough digits to tell it from the others of its curve."""
    if point.probability is not None:
        beside = [other.probability for other in curve]
        return f"probability {probability_text(point.probability, beside)}"
    return f"{'Eb' if per_bit else 'Es'}/N0 {place_of(point, per_bit):.2f} dB"


def _remarks(point: Point, role: Role) -> str:
    """Further lines for a point's tip, each after a line break."""
    lines = [""]
    if role is not Role.BOUND and point.work and point.work.mean_steps:
        lines.append(f"{point.work.mean_steps:.2f} {point.work.step} a frame on average")
    if point.near_ml:
        lines.append(f"as good as ML, which lies from {point.ml_low:.2e} to {point.bler_high:.2e}")
    return "\n".join(lines)


def _counted(
    name: str, role: Role, style: int, counts: Sequence[tuple[Point, int]], per_bit: bool
) -> Trace:
    """Return a trace of events over frames, with intervals. `counts` pairs points with events.

    For `Role.LIMIT`, the trace has only the intervals' upper ends.
    """
    what = "ML errors" if role is Role.BOUND else "errors"
    rates = [events / point.frames for point, events in counts]
    ends = [binomial_interval(events, point.frames) for point, events in counts]
    curve = [point for point, _ in counts]
    tips = [
        f"{name}\n{_where(point, curve, per_bit)}\nBLER {rate:.2e} ({low:.2e} to {high:.2e})\n"
        f"{events:,} {what} in {point.frames:,} frames{_remarks(point, role)}"
        for (point, events), rate, (low, high) in zip(counts, rates, ends, strict=True)
    ]
    places = [place_of(point, per_bit) for point in curve]
    lows = [low for low, _ in ends]
    highs = [high for _, high in ends]
    if role is Role.LIMIT:
        return Trace(name, role, places, highs, style, tips=tips)
    return Trace(name, role, places, rates, style, name, lows, highs, tips)


def _of_kind(curves: Sequence[Styled], kind: type[T]) -> list[tuple[str, int, Sequence[T]]]:
    """The curves that have points of one class, with only those."""
    found: list[tuple[str, int, Sequence[T]]] = []
    for name, style, points in curves:
        own = [point for point in points if isinstance(point, kind)]
        if own:
            found.append((name, style, own))
    return found


def _curve_traces(name: str, style: int, points: Sequence[Rate], per_bit: bool) -> list[Trace]:
    """Return the traces of one curve: those of its counted points, then those of its estimates."""
    counted = _measured(name, style, [p for p in points if isinstance(p, Point)], per_bit)
    estimated = estimate_traces(
        name, style, [p for p in points if isinstance(p, Estimate)], per_bit
    )
    if counted:  # it has the curve's entry in the legend
        estimated = [replace(trace, label="") for trace in estimated]
    return counted + estimated


def _measured(name: str, style: int, points: Sequence[Point], per_bit: bool) -> list[Trace]:
    """A curve through the points that have errors, and upper limits for those that have none."""
    with_errors = [(point, point.block_errors) for point in points if point.block_errors]
    without = [(point, 0) for point in points if not point.block_errors]
    traces = []
    if with_errors:
        traces.append(_counted(name, Role.CURVE, style, with_errors, per_bit))
    if without:
        limits = _counted(name, Role.LIMIT, style, without, per_bit)
        if not with_errors:
            limits = replace(limits, label=name)
        traces.append(limits)
    return traces


def _ml_bounds(curves: Sequence[Counted], per_bit: bool) -> list[Trace]:
    """Return a trace of the ML lower bound for each code and channel.

    It comes from the decoder with the largest share of ML errors among its errors.
    """
    best_shares: dict[object, float] = {}  # of ML errors among a decoder's errors
    traces: dict[object, Trace] = {}
    for name, style, points in curves:
        counts = [
            (point, point.ml_errors)
            for point in points
            if point.ml_errors is not None and point.ml_errors >= FEWEST_ML_ERRORS
        ]
        share = sum(count for _, count in counts) / max(sum(p.block_errors for p in points), 1)
        key = (points[0].code_digest or name, points[0].channel)
        if counts and share > best_shares.get(key, 0):
            best_shares[key] = share
            title = "ML lower bound" if _is_one_code(curves) else f"ML bound from {name}"
            traces[key] = _counted(title, Role.BOUND, style, counts, per_bit)
    return list(traces.values())


def _is_one_code(curves: Sequence[Counted]) -> bool:
    return len({(p[0].code_digest or name, p[0].channel) for name, _, p in curves}) == 1


def _converses(points: Sequence[Rate], per_bit: bool) -> list[Trace]:
    """The meta-converse of each size, down to a decade below the points' least error rate."""
    first = min(place_of(point, per_bit) for point in points)
    lowest = min(min(point.bler or point.bler_high for point in points), 1e-2)
    wanted = [
        rate for rate in (0.3, 0.1, 0.03, *(10.0**-k for k in range(2, 13))) if rate > lowest / 10
    ]
    sizes = dict.fromkeys((point.transmitted, point.dimension) for point in points)
    traces: list[Trace] = []
    for length, dimension in sizes:
        shift = rate_loss_db(length, dimension) if per_bit else 0
        places = [meta_converse(length, dimension, rate) + shift for rate in wanted]
        # Begin just left of the data, but keep at least three points.
        start = min(bisect_left(places, first) - 1, len(places) - 3)
        start = max(start, 0)
        places, rates = places[start:], wanted[start:]
        name = f"meta-converse for ({length}, {dimension})"
        tips = [f"{name}\n{x:.2f} dB at BLER {y:g}" for x, y in zip(places, rates, strict=True)]
        # They all look alike, so they share one entry.
        if traces:
            label = ""
        elif len(sizes) == 1:
            label = name
        else:
            label = "meta-converse of each size"
        traces.append(Trace(name, Role.REFERENCE, places, rates, label=label, tips=tips))
    return traces
