"""The best codes of one K: SC's union bound against the lightest words, for each distance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from polarlab.codes.polar_code import PolarCode
from polarlab.design.front import Front
from polarlab.errors import InputError, brief
from polarlab.order.orbits import index_set_label
from polarlab.plots.chart import Chart, Role, Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_front(front: Front, code: PolarCode | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the best codes, with one colour for each distance.

    Parameters
    ----------
    front : Front
    code : PolarCode, optional
        A code to mark among them. It must follow ≼ and have no CRC.
    ax : matplotlib.axes.Axes, optional
        By default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> front = pl.best_codes([1] * 7, 60, design_snr=1)
    >>> pl.plot_front(front, ax=Figure().add_subplot()).get_ylabel()
    'SC’s union bound at $E_s/N_0$ = 1 dB'
    """
    from polarlab.plots.drawing import add_chart
    from polarlab.plots.style import axes_or_new

    if not isinstance(front, Front):
        raise InputError(f"expected what best_codes gives, not {brief(front)}")
    chart = front_chart(front, code)
    ax = axes_or_new(ax)
    add_chart(ax, chart)
    return ax


def by_distance(front: Front) -> dict[str, list[PolarCode]]:
    """The codes of each trace, by its name."""
    groups: dict[str, list[PolarCode]] = {}
    for code in front.codes:
        groups.setdefault(f"d = {code.minimum_distance}", []).append(code)
    return groups


def front_chart(front: Front, marked: PolarCode | None = None) -> Chart:
    """Return the chart of a front, with a trace for each distance and a ring around `marked`."""
    traces = [
        _trace(front, codes, name, Role.COUNTS, style)
        for style, (name, codes) in enumerate(by_distance(front).items())
    ]
    if marked:
        name = f"this code, d = {marked.minimum_distance}"
        traces.append(_trace(front, [marked], name, Role.CURRENT, None))
    return Chart(
        f"Lightest words, $\\log_{{10}} A_d$, for {front.codes[0]}",
        f"SC’s union bound at $E_s/N_0$ = {front.design_snr:g} dB",
        traces,
        ("log10_minimum_weight_count", "sc_bound"),
        log_y=True,
    )


def _trace(
    front: Front, codes: Sequence[PolarCode], name: str, role: Role, style: int | None
) -> Trace:
    """Return a trace of these codes: SC's union bound against log10 of their lightest words."""
    bounds = [front.sc_bound(code) for code in codes]
    tips = [
        f"Generators {index_set_label(code.generators, 6)}\n"
        f"{code.minimum_weight_count:,} words of weight {code.minimum_distance}\n"
        f"SC’s bound {bound:.3e}\nSC classes: {code.sc_classes:,}"
        for code, bound in zip(codes, bounds, strict=True)
    ]
    words = [math.log10(code.minimum_weight_count) for code in codes]
    return Trace(name, role, words, bounds, style, name, tips=tips)
