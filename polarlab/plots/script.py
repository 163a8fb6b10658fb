"""A chart as a matplotlib script that holds its data, for users to change as they like."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from polarlab.plots.chart import Chart, Layout, Role
from polarlab.plots.drawing import line_style, paper_settings, tag_style
from polarlab.plots.style import GRIDS, plain


def script(chart: Chart, layout: Layout, axes: Axes, legend: dict[str, Any] | None) -> str:
    """Return the source of a script that draws the chart.

    `axes` has the chart drawn already, and supplies the limits, the labels and the height. `legend`
    holds the arguments that place the legend.
    """
    size = (layout.width, round(float(axes.figure.bbox.height / axes.figure.dpi), 2))
    lines = [
        "import matplotlib.pyplot as plt",
        "from numpy import nan",
        "",
        _call("plt.rcParams.update", [repr(paper_settings(layout))]),
        f"figure, ax = plt.subplots(figsize={size}, layout='constrained')",
    ]
    if chart.log_y:
        lines += ["ax.set_yscale('log')", "ax.yaxis.set_major_locator(plt.LogLocator(numticks=15))"]
    if chart.log_x:
        lines += ["ax.set_xscale('log', base=2)", "ax.xaxis.set_major_formatter('{x:g}')"]
    elif chart.whole_x:
        lines.append("ax.xaxis.set_major_locator(plt.MaxNLocator('auto', integer=True))")
    lines += [_call("ax.grid", [], {"which": which, **style}) for which, style in GRIDS.items()]
    for trace in chart.traces:
        style = line_style(trace)
        if trace.label:
            style["label"] = plain(trace.label)
        if trace.role is Role.RULE:
            lines += ["", _call("ax.axvline", [f"{trace.x[0]:.6g}"], style)]
            continue
        lines += ["", _wrapped(f"x = {_numbers(trace.x)}")]
        lines.append(_call("ax.plot", ["x", _numbers(trace.y)], style))
        if trace.low:
            ends = ["x", _numbers(trace.low), _numbers(trace.high), repr(style["color"])]
            lines.append(_call("ax.vlines", ends, {"linewidth": 0.7}))
        for tag, x, y in zip(trace.tags, trace.x, trace.y, strict=False):
            placed = [repr(tag), _numbers((x, y))]
            lines.append(_call("ax.annotate", placed, tag_style(trace)))
    lines.append("")
    for x, text in chart.notes:
        where = "transform=ax.get_xaxis_transform(), ha='center', size='small'"
        lines.append(f"ax.text({x:g}, 1.01, {text!r}, {where})")
    limits = [f"xlim={_numbers(axes.get_xlim())}", f"ylim={_numbers(axes.get_ylim())}"]
    lines.append(
        _call("ax.set", limits, {"xlabel": axes.get_xlabel(), "ylabel": axes.get_ylabel()})
    )
    if legend:
        lines.append(_call("ax.legend", [], legend))
    return "\n".join([*lines, "figure.savefig('figure.pdf')", ""])


def _numbers(values: Sequence[float]) -> str:
    return "[" + ", ".join(f"{value:.6g}" for value in values) + "]"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 96, subsequent_indent="    ", break_on_hyphens=False)


def _call(name: str, arguments: Sequence[str], keywords: Mapping[str, Any] | None = None) -> str:
    """The source of a call. Only lists of numbers are wrapped: no line may end within a string."""
    parts = [_wrapped(part) if part.startswith("[") else part for part in arguments]
    if keywords:
        parts.append(", ".join(f"{key}={value!r}" for key, value in keywords.items()))
    line = f"{name}({', '.join(parts)})"
    if len(line) <= 100:
        return line
    return f"{name}(\n    " + ",\n    ".join(parts) + ",\n)"
