"""The orbits' weights against β."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from polarlab.codes.polar_code import PolarCode
from polarlab.design.breakpoints import MAX_DIFFERENCES, breakpoints, difference_count
from polarlab.design.expansion import weight_shares
from polarlab.order.layout import require_drawable
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile
from polarlab.plots.style import NEUTRAL, colour

_MOST_CROSSINGS = 600


def draw_weights(
    figure: Figure,
    profile: BlockProfile,
    *,
    beta: float | None = None,
    code: PolarCode | None = None,
    selected: int | None = None,
) -> None:
    """Draw one curve an orbit, with dots where two cross. The orbits of `code` are coloured."""
    require_drawable(profile)
    axes = figure.add_subplot(
        xlabel="β", ylabel="Weight / largest weight", xlim=(1, 2), ylim=(-0.02, 1.02)
    )
    nodes, betas = np.unique(orbit_nodes(profile)), np.linspace(1, 2, 41)
    curves = [np.column_stack([betas, shares]) for shares in weight_shares(profile, nodes, betas)]
    held = code.information_mask[nodes] if code else np.ones(len(nodes), dtype=bool)
    shades = [colour(0) if inside else NEUTRAL for inside in held]
    axes.add_collection(
        LineCollection(curves, colors=shades, linewidths=min(1.0, 8 / len(nodes) ** 0.5))
    )
    keys = [
        Line2D([], [], color=colour(0), label="information"),
        Line2D([], [], color=NEUTRAL, label="frozen"),
    ] * bool(code)
    if difference_count(profile) <= MAX_DIFFERENCES and (points := breakpoints(profile)):
        values = [float(point.beta) for point in points]
        ties = [
            (value, node)
            for value, point in zip(values, points, strict=True)
            for node, _ in point.tied_orbits()
        ]
        if len(ties) <= _MOST_CROSSINGS:
            across, tied = map(np.array, zip(*ties, strict=True))
            heights = weight_shares(profile, tied, across).diagonal()
            keys += axes.plot(across, heights, "o", color=colour(1), ms=2.5, label="tie")
        else:
            keys += axes.plot(
                values, [0] * len(values), "|", color=colour(1), mew=0.5, label="breakpoint"
            )
    if selected is not None:
        (shares,) = weight_shares(profile, np.array([selected]), betas)
        keys += axes.plot(betas, shares, color=colour(4), lw=2.5, label=f"channel {selected}")
    if beta is not None:
        keys.append(axes.axvline(beta, color=colour(2), ls="--", label=f"β = {beta:.6g}"))
    if keys:
        figure.legend(
            handles=keys,
            loc="outside upper center",
            ncols=5,
            fontsize="small",
            frameon=False,
            columnspacing=1,
            handlelength=1.2,
        )
