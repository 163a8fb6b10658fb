"""The SNR that a target error rate requires, against K."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from polarlab.plots.style import NEUTRAL, add_grid, colour, marker, plain
from polarlab.simulation.bounds import meta_converse
from polarlab.simulation.published import BASELINE_CURVE, ENSEMBLE_CURVE, Curves, published_curves

_BOUND_POINTS = 24
_NAMES = {ENSEMBLE_CURVE: "Table II, AE-SC-8", BASELINE_CURVE: "5G, CA-SCL-8"}


def bound_curve(length: int, low: float, high: float, bler: float) -> dict[float, float]:
    """The meta-converse at enough K to draw it smoothly on a linear or a logarithmic axis."""
    spread = np.geomspace(1, length / 2, _BOUND_POINTS // 2)
    grid = np.rint([*spread, *(length - spread), *np.linspace(1, length, _BOUND_POINTS)])
    dimensions = sorted({low, high, *grid[(grid > low) & (grid < high)].tolist()})
    return {k: meta_converse(length, k, bler) for k in dimensions}


def draw_thresholds(
    figure: Figure,
    curves: Curves,
    bler: float,
    *,
    published: bool = False,
    relative: bool = False,
    marked: int | None = None,
) -> None:
    """Draw each label in one colour for all lengths, with the meta-converse of each length.

    `published` lays the paper's points beneath, `relative` subtracts the meta-converse, and
    `marked` is a K to point out.
    """
    what = "Gap to the meta-converse" if relative else "$E_s/N_0$"
    axes = figure.add_subplot(xlabel="Dimension $K$", ylabel=f"{what} (dB) at BLER {bler:g}")
    named = {
        (_NAMES.get(label, label), length): points for (label, length), points in curves.items()
    }
    labels = list(
        dict.fromkeys([*(_NAMES.values() if published else ()), *(key[0] for key in named)])
    )
    lengths = sorted({length for _, length in named})
    keys: dict[str, Line2D] = {}

    def plot(length: int, points: dict[float, float], **style: Any) -> Line2D:
        dimensions = sorted(points)
        heights = [
            points[k] - (meta_converse(length, k, bler) if relative else 0) for k in dimensions
        ]
        return axes.plot(dimensions, heights, **style)[0]

    for (label, length), points in named.items():
        number = labels.index(label)
        size = 0 if published and len(lengths) > 1 else 3 if len(points) < 60 else 1.5
        keys[label] = plot(
            length, points, color=colour(number), lw=1, marker=marker(number), ms=size, gid=label
        )
    hollow: dict[str, Any] = {"ls": "", "marker": "o", "ms": 4, "mfc": "none", "mew": 0.6}
    for length in lengths:
        drawn = [k for (_, own), points in named.items() if own == length for k in points]
        for number, name in enumerate(_NAMES):
            if published and (points := published_curves().get((name, length), {})):
                drawn += points
                plot(length, points, color=colour(number), zorder=1.5, **hollow)
                keys["published"] = Line2D([], [], color=NEUTRAL, **hollow)
        if not relative:
            bound = bound_curve(length, min(drawn), max(drawn), bler)
            keys["meta-converse"] = plot(
                length, bound, color=NEUTRAL, ls="--", lw=0.9, marker="_" * (len(bound) == 1)
            )
        if len(lengths) > 1:
            axes.text(
                max(drawn),
                1.01,
                f"$N$ = {length}",
                transform=axes.get_xaxis_transform(),
                ha="center",
                size="small",
            )
    if marked is not None:
        keys[f"K = {marked}"] = axes.axvline(marked, color=colour(4), lw=1.2, zorder=1)
    if len(lengths) > 1:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    add_grid(axes)
    entries = (list(keys.values()), list(map(plain, keys)))
    if relative:
        axes.set_ylim(bottom=0)
        figure.legend(
            *entries,
            loc="outside upper center",
            ncols=3,
            fontsize="small",
            frameon=False,
            columnspacing=1,
        )
    else:
        axes.legend(*entries, fontsize="small", loc="upper left")
