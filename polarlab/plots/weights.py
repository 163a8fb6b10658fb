"""The orbits' weights against β."""

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.polar_code import PolarCode
from polarlab.design.breakpoints import MAX_DIFFERENCES, breakpoints, difference_count
from polarlab.design.expansion import weight_shares
from polarlab.order.layout import require_drawable
from polarlab.order.orbits import orbit_label, orbit_nodes
from polarlab.order.profile import BlockProfile
from polarlab.plots.chart import Chart, Role, Trace

_MOST_CROSSINGS = 600
_BETAS = np.linspace(1, 2, 33)


def weights_chart(
    profile: BlockProfile,
    *,
    beta: float | None = None,
    code: PolarCode | None = None,
    selected: int | None = None,
) -> Chart:
    """One curve an orbit, with dots where two cross. The orbits of `code` are coloured."""
    require_drawable(profile)
    nodes = np.unique(orbit_nodes(profile))
    if code:
        held = code.information_mask[nodes]
        traces = [
            _curves(profile, nodes[held], Role.THIN, 0, "information"),
            _curves(profile, nodes[~held], Role.THIN, None, "frozen"),
        ]
    else:
        traces = [_curves(profile, nodes, Role.THIN, 0, "")]
    if difference_count(profile) <= MAX_DIFFERENCES and breakpoints(profile):
        traces.append(_ties(profile))
    if selected is not None:
        traces.append(_curves(profile, np.array([selected]), Role.BOLD, 4, f"channel {selected}"))
    if beta is not None:
        traces.append(Trace("β", Role.RULE, [beta], style=2, label=f"β = {beta:.6g}"))
    limits = ((1, 2), (-0.02, 1.02))
    columns = ("beta", "weight_share")
    return Chart("β", "Weight / largest weight", traces, columns, is_full=True, limits=limits)


def _curves(
    profile: BlockProfile, nodes: NDArray[np.int64], role: Role, style: int | None, label: str
) -> Trace:
    """Many curves as one trace, with the pen lifted between them."""
    betas = np.append(_BETAS, np.nan)
    shares = weight_shares(profile, nodes, betas)
    x, y = np.tile(betas, len(nodes)).tolist(), shares.ravel().tolist()
    titles = [f"Channel {node}, bits {orbit_label(node, profile)}" for node in nodes.tolist()]
    tips = [
        f"{titles[at // len(betas)]}\nβ = {x[at]:.4g}: {y[at]:.4f} of the largest weight"
        for at in range(len(x))
    ]
    return Trace(label or "orbits", role, x, y, style, label, tips=tips)


def _ties(profile: BlockProfile) -> Trace:
    """A dot where two orbits' curves cross. If those are too many, only their β, on the axis."""
    points = breakpoints(profile)
    betas = [float(point.beta) for point in points]
    ties = [
        (beta, *pair) for beta, p in zip(betas, points, strict=True) for pair in p.tied_orbits()
    ]
    if len(ties) > _MOST_CROSSINGS:
        tips = [f"β = {beta:.6f}: {p.summary}" for beta, p in zip(betas, points, strict=True)]
        return Trace("breakpoints", Role.DOTS, betas, [0] * len(betas), 1, "breakpoint", tips=tips)
    across, tied, _ = map(np.array, zip(*ties, strict=True))
    heights = weight_shares(profile, tied, across).diagonal().tolist()
    tips = [f"Channels {first} and {second} tie at β = {beta:.6f}" for beta, first, second in ties]
    return Trace("ties", Role.DOTS, across.tolist(), heights, 1, "tie", tips=tips)
