"""Drawing what splitting estimated: hollow, and as crosses where it has not converged."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from polarlab.plots.chart import Role, Trace
from polarlab.simulation.interpolation import place_of
from polarlab.simulation.splitting.estimate import Estimate, Rate

_KEYS = {Role.ESTIMATE: "estimated by splitting", Role.UNCONVERGED: "not converged"}
_FAR_BELOW = 1e-3  # a bound further down would only stretch the axis


def split_by_role(trace: Trace, roles: Sequence[Role]) -> list[Trace]:
    """One trace for the points of each role. The first keeps the label."""
    traces: list[Trace] = []
    for role in (Role.CURVE, *_KEYS):
        places = [place for place, own in enumerate(roles) if own is role]
        if not places:
            continue
        columns: dict[str, Any] = {
            name: [getattr(trace, name)[place] for place in places]
            for name in ("x", "y", "low", "high", "tips", "tags")
            if getattr(trace, name)
        }
        label = "" if traces else trace.label
        traces.append(replace(trace, role=role, label=label, **columns))
    return traces


def legend_keys(traces: Sequence[Trace]) -> list[Trace]:
    """Empty traces whose legend entries explain the hollow markers and crosses that occur."""
    roles = {trace.role for trace in traces}
    return [Trace("", role, label=label) for role, label in _KEYS.items() if role in roles]


def estimate_traces(
    name: str, style: int, estimates: Sequence[Estimate], per_bit: bool
) -> list[Trace]:
    """One curve's counted, estimated and unconverged points, and a line between the first two."""
    shown = [each for each in estimates if each.bler]
    x = [place_of(each, per_bit) for each in shown]
    y = [each.bler for each in shown]
    low = [each.bler_low for each in shown]
    high = [each.bler_high for each in shown]
    tips = [_tip(name, each, per_bit) for each in shown]
    whole = Trace(name, Role.CURVE, x, y, style, name, low, high, tips)
    traces = split_by_role(whole, [role_of(each) for each in shown])
    if [trace.role for trace in traces[:2]] == [Role.CURVE, Role.ESTIMATE]:
        counted, estimated = traces[:2]
        ends = [counted.x[-1], estimated.x[0]], [counted.y[-1], estimated.y[0]]
        traces.append(Trace(name, Role.LINK, *ends, style))
    return traces


def bound_traces(
    curves: Sequence[tuple[str, int, Sequence[Estimate]]], per_bit: bool
) -> list[Trace]:
    """Return traces of the lower bound from the lightest words, at most one for each code.

    Points at which the bound lies far below the estimate are left out.
    """
    traces: dict[object, Trace] = {}
    for name, style, estimates in curves:
        near = [e for e in estimates if e.populations and e.lower_bound > _FAR_BELOW * e.bler]
        code = estimates[0].code_digest or name
        if near and (code not in traces or len(near) > len(traces[code].x)):
            title = f"lightest words of {name}"
            tips = [f"{title}\nno decoder is below {each.lower_bound:.2e}" for each in near]
            x, y = [place_of(each, per_bit) for each in near], [each.lower_bound for each in near]
            traces[code] = Trace(title, Role.BOUND, x, y, style, tips=tips)
    key = Trace("", Role.BOUND, label="bound from lightest words")
    if not traces:
        return []
    if len(traces) == 1:
        (only,) = traces.values()
        return [replace(only, label=key.label)]
    return [*traces.values(), key]


def role_of(estimate: Rate) -> Role:
    if not isinstance(estimate, Estimate):
        return Role.CURVE
    if not estimate.converged:
        return Role.UNCONVERGED
    return Role.ESTIMATE if estimate.populations else Role.CURVE


def role_of_rows(rows: Sequence[Mapping[str, Any]]) -> Role:
    if any(row.get("doubt") for row in rows):
        return Role.UNCONVERGED
    return Role.ESTIMATE if any(row.get("populations") for row in rows) else Role.CURVE


def _tip(name: str, estimate: Estimate, per_bit: bool) -> str:
    """Return the tooltip of one estimate on the curve `name`."""
    lines = [
        name,
        f"{'Eb' if per_bit else 'Es'}/N0 {place_of(estimate, per_bit):.2f} dB",
        f"BLER {estimate.bler:.2e} ({estimate.bler_low:.2e} to {estimate.bler_high:.2e})",
    ]
    if estimate.populations:
        lines.append(f"{estimate.populations} populations, {estimate.decodings:,} decodings")
    else:
        lines.append(f"counted in {estimate.decodings:,} frames")
    if estimate.doubt:
        lines.append(f"not converged: {estimate.doubt}")
    return "\n".join(lines)
