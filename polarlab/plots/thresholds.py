"""The SNR that a target error rate requires, against K."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, ScalarFormatter

from polarlab.plots.style import COLOURS, NEUTRAL, add_grid, colour, marker, plain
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
    figure: Figure, curves: Curves, bler: float, *, published: bool = False
) -> Axes:
    """Draw each label in one colour for all lengths, with the meta-converse of each length.

    With `published`, the paper's points for those lengths lie beneath.
    """
    axes = figure.add_subplot(xlabel="Dimension $K$", ylabel=f"$E_s/N_0$ (dB) for BLER {bler:g}")
    labels = list(dict.fromkeys([*(_NAMES if published else ()), *(label for label, _ in curves)]))
    lengths = sorted({length for _, length in curves})
    keys: dict[str, Line2D] = {}
    for length in lengths:
        drawn = [k for (_, own), points in curves.items() if own == length for k in points]
        for name, shade in zip(_NAMES, COLOURS, strict=False) if published else ():
            points = published_curves().get((name, length), {})
            drawn += points
            axes.plot(
                list(points),
                list(points.values()),
                "o",
                color=shade,
                ms=3.5,
                mfc="none",
                mew=0.5,
                alpha=0.7,
            )
            keys["published"] = Line2D([], [], color=NEUTRAL, marker="o", ms=3.5, mfc="none", ls="")
        bound = bound_curve(length, min(drawn), max(drawn), bler)
        (keys["meta-converse"],) = axes.plot(
            list(bound),
            list(bound.values()),
            "--",
            color=NEUTRAL,
            lw=0.9,
            marker="_" * (len(bound) == 1),
        )
        if len(lengths) > 1:
            axes.annotate(
                f"$N$ = {length}",
                max(bound.items()),
                (0, 22),
                textcoords="offset points",
                ha="center",
                size="x-small",
            )
    for (label, _), points in curves.items():
        number, ordered = labels.index(label), sorted(points.items())
        (keys[_NAMES.get(label, label)],) = axes.plot(
            *zip(*ordered, strict=True),
            color=colour(number),
            lw=1,
            marker=marker(number),
            ms=3 * (len(ordered) < 35 or (len(curves) < 4 and not published)),
        )
    if len(lengths) > 1:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.margins(y=0.08)
    add_grid(axes)
    order = sorted(keys, key=lambda name: name in ("published", "meta-converse"))
    axes.legend(
        [keys[name] for name in order],
        [plain(name) for name in order],
        fontsize="small",
        loc="upper left",
    )
    return axes
