"""A chart as a pgfplots picture, with the size, limits and legend that matplotlib found for it."""

import math
from typing import Any

from matplotlib.axes import Axes

from polarlab.formats.latex import latex_text
from polarlab.formats.palette import COLOURS, MARKS
from polarlab.plots.chart import Chart, Layout, Role, Trace

_STYLES = {
    Role.UNCONVERGED: "only marks, mark=x, mark size=2.5pt",
    Role.LINK: "thick",
    Role.BOUND: "densely dotted, semithick, mark=*, mark size=0.6pt, mark options=solid",
    Role.LIMIT: "only marks, mark=triangle, mark size=2.5pt, mark options={rotate=180}",
    Role.REFERENCE: "densely dashed, semithick",
    Role.UNION: "dash pattern=on 6pt off 2pt, semithick",
    Role.SPHERE: "dashdotted, semithick",
    Role.CURRENT: "only marks, mark=o, mark size=4pt, thick",
    Role.PUBLISHED: "only marks, mark=o, mark size=1.8pt, very thin",
    Role.WORST: "densely dotted, thin, mark=|, mark size=2pt, mark options=solid",
    Role.THIN: "very thin",
    Role.BOLD: "line width=2pt",
    Role.DOTS: "only marks, mark=*, mark size=0.9pt",
    Role.RULE: "densely dashed",
}
_CORNERS = {
    "lower left": "at={(0.015, 0.015)}, anchor=south west",
    "upper right": "at={(0.985, 0.985)}, anchor=north east",
    "upper left": "at={(0.015, 0.985)}, anchor=north west",
    "lower right": "at={(0.985, 0.015)}, anchor=south east",
}
_LABEL_ROOM = 8  # pgfplots sets labels this many points further out than matplotlib


def picture(chart: Chart, layout: Layout, axes: Axes, legend: dict[str, Any] | None) -> str:
    """A tikzpicture to \\input, in the document's own typeface.

    Each legend entry brings its own image, because pgfplots drops an empty plot and would hand its
    entry to the next.
    """
    lines = [
        r"% Needs \usepackage{pgfplots}.",
        rf"\begin{{tikzpicture}}[font={_font(layout, 1)}]",
        *(rf"\definecolor{{curve{n}}}{{HTML}}{{{rgb[1:]}}}" for n, rgb in enumerate(COLOURS)),
        r"\begin{axis}[",
        *(f"  {option}," for option in _options(chart, layout, axes, legend)),
        "]",
    ]
    for trace in chart.traces:
        lines += _plot(trace, axes.get_ylim())
        for tag, x, y in zip(trace.tags, trace.x, trace.y, strict=False):
            anchor = "south west" if trace.has_tags_above else "north east"
            style = f"{_shade(trace)}, anchor={anchor}, inner sep=2pt, font={_font(layout, 0.7)}"
            lines.append(rf"\node[{style}] at (axis cs:{x:.6g},{y:.6g}) {{{latex_text(tag)}}};")
        if trace.label and legend:
            lines.append(rf"\addlegendimage{{{_style(trace)}}}")
            lines.append(rf"\addlegendentry{{{latex_text(trace.label)}}}")
    for x, text in chart.notes:
        where = f"{{axis cs:{x:g},{axes.get_ylim()[1]:.6g}}}"
        lines.append(
            rf"\node[anchor=north east, font={_font(layout, 0.8)}] at ({where}) {{{text}}};"
        )
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}", ""])


def _options(chart: Chart, layout: Layout, axes: Axes, legend: dict[str, Any] | None) -> list[str]:
    """The options of the axis environment."""
    width, height = (side * 72 / axes.figure.dpi for side in axes.bbox.size)
    options = [
        "compat=1.16",
        f"scale only axis, width={width - _LABEL_ROOM:.0f}pt, height={height:.0f}pt",
        "grid=both, major grid style={black!22}, minor grid style={black!7}",
        "unbounded coords=jump, scaled ticks=false",
        # Ticks would round to two decimals, and repeat themselves on a narrow axis.
        "tick label style={/pgf/number format/.cd, fixed, precision=5, 1000 sep={}}",
    ]
    xmin, xmax = axes.get_xlim()
    xlabel = _axis_label(chart.xlabel, layout.xlabel)
    options.append(f"xlabel={{{xlabel}}}, xmin={xmin:.6g}, xmax={xmax:.6g}")
    ymin, ymax = axes.get_ylim()
    ylabel = _axis_label(chart.ylabel, layout.ylabel)
    if "\n" in axes.get_ylabel():  # matplotlib had to break it
        options.append("ylabel style={align=center}")
        ylabel = ylabel.replace(" at BLER", r"\\at BLER")
    options.append(f"ylabel={{{ylabel}}}, ymin={ymin:.6g}, ymax={ymax:.6g}")
    if chart.log_y:
        options.append(f"ymode=log, {_log_ticks(ymin, ymax)}")
    if chart.log_x:
        options.append("xmode=log, log basis x=2")
    else:
        ticks = ", ".join(f"{round(tick, 9):g}" for tick in axes.get_xticks())
        options.append(f"xtick={{{ticks}}}")
    if legend:
        place = _CORNERS.get(legend["loc"], "at={(0.5, 1.01)}, anchor=south, draw=none")
        options.append(f"legend cell align=left, legend columns={legend.get('ncols', 1)}")
        options.append(
            f"legend style={{font={_font(layout, 0.833)}, {place}, inner sep=1.5pt, "
            "nodes={inner xsep=2pt, inner ysep=0.6pt}}, legend image post style={xscale=0.8}"
        )
    return options


def _axis_label(own: str, given: str | None) -> str:
    """Return an axis label in LaTeX: the user's `given` one, or else the chart's `own`.

    A user's label is all text. In the chart's, what stands between dollars is mathematics.
    """
    if given is not None:
        return _spaced(given)
    parts = own.split("$")
    parts[::2] = [_spaced(text) for text in parts[::2]]
    return "$".join(parts)


def _log_ticks(low: float, high: float) -> str:
    """A tick at each decade, unless the axis spans less than one, or too many."""
    if high < 10 * low:
        return "log ticks with fixed point"
    if high >= 1e23 * low:
        return "ytick={}"
    return f"ytickten={{{math.floor(math.log10(low))},...,{math.ceil(math.log10(high))}}}"


def _spaced(text: str) -> str:
    """As latex_text, but keeping the spaces beside mathematics."""
    before = " " if text.startswith(" ") else ""
    after = " " if text.endswith(" ") else ""
    return before + latex_text(text) + after


def _font(layout: Layout, scale: float) -> str:
    size = layout.font_size * scale
    family = r"\sffamily" if layout.font == "sans-serif" else ""
    return rf"\fontsize{{{size:.0f}}}{{{1.2 * size:.0f}}}\selectfont{family}"


def _shade(trace: Trace) -> str:
    return "gray" if trace.style is None else f"curve{trace.style % len(COLOURS)}"


def _style(trace: Trace) -> str:
    """The options of a trace's plot, and of its image in the legend."""
    if trace.role in _STYLES:
        return f"{_shade(trace)}, {_STYLES[trace.role]}"
    mark = list(MARKS.values())[(trace.style or 0) % len(MARKS)]
    if trace.is_dense:
        size = 0.6
    elif mark in ("*", "square*"):
        size = 1.5
    else:
        size = 2.2
    is_hollow = trace.role is Role.ESTIMATE
    mark_options = "{thin, fill=white}" if is_hollow else "thin"
    style = f"{_shade(trace)}, thick, mark={mark}, mark size={size}pt, mark options={mark_options}"
    is_key = is_hollow and len(trace.x) == 0
    if is_key or trace.role is Role.COUNTS:
        style += ", only marks"
    return style


def _plot(trace: Trace, ylim: tuple[float, float]) -> list[str]:
    """The lines that draw one trace. A rule spans `ylim`."""
    x, y = trace.x, trace.y
    if trace.role is Role.RULE:
        x, y = [trace.x[0], trace.x[0]], ylim
    if len(x) == 0:
        return []
    options = "forget plot"
    table = "x=x, y=y"
    columns = {"x": x, "y": y}
    if trace.low:
        options += ", error bars/.cd, y dir=both, y explicit, error mark=none"
        options += ", error bar style={solid, thin}"
        table += r", y error minus expr=\thisrow{y}-\thisrow{low}"
        table += r", y error plus expr=\thisrow{high}-\thisrow{y}"
        columns |= {"low": trace.low, "high": trace.high}
    header = " ".join(columns)
    rows = (
        " ".join(f"{value:.6g}" for value in row) for row in zip(*columns.values(), strict=True)
    )
    return [rf"\addplot[{_style(trace)}, {options}] table[{table}] {{", header, *rows, "};"]
