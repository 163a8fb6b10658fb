"""Drawing a chart with matplotlib, and finding its legend a free place."""

import math
from contextlib import AbstractContextManager
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.path import Path
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from polarlab.errors import InputError
from polarlab.formats.palette import NEUTRAL
from polarlab.plots.chart import CORNERS, Chart, Layout, Limits, Role, Trace
from polarlab.plots.style import GRIDS, colour, curves_on, marker, plain

LEGEND_STYLE: dict[str, Any] = {
    "fontsize": "small",
    "handlelength": 1.8,
    "labelspacing": 0.3,
    "columnspacing": 1.0,
    "handletextpad": 0.5,
    "borderaxespad": 0.4,
}
ABOVE: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.0), "frameon": False}

_QUANTITIES: WeakKeyDictionary[Axes, object] = WeakKeyDictionary()  # users may relabel axes
_LEGEND_INCHES = 0.45  # of a figure's height; a taller legend adds to that
_ROOM = 1.12  # another program sets the same legend up to this much larger


def line_style(trace: Trace) -> dict[str, Any]:
    """The arguments of matplotlib's `plot` for a trace."""
    shade = NEUTRAL if trace.style is None else colour(trace.style)
    own = {"marker": marker(trace.style or 0), "ms": 1.5 if trace.is_dense else 3.5, "lw": 1}
    styles: dict[Role, dict[str, Any]] = {
        Role.CURVE: own,
        Role.ESTIMATE: {**own, "ms": 2.5 if trace.is_dense else 4, "mfc": "none", "mew": 0.7},
        Role.UNCONVERGED: {"ls": "", "marker": "x", "ms": 5},
        Role.LINK: {"lw": 1},
        Role.BOUND: {"ls": ":", "marker": ".", "ms": 3.5, "lw": 1},
        Role.LIMIT: {"ls": "", "marker": "v", "ms": 5, "mfc": "none"},
        Role.REFERENCE: {"ls": "--", "lw": 0.9, "marker": "_" if len(trace.x) == 1 else ""},
        Role.UNION: {"ls": (0, (7, 2)), "lw": 0.9},
        Role.SPHERE: {"ls": "-.", "lw": 0.9},
        Role.COUNTS: {**own, "ls": ""},
        Role.CURRENT: {"ls": "", "marker": "o", "ms": 10, "mfc": "none", "mew": 1.5},
        Role.PUBLISHED: {"ls": "", "marker": "o", "ms": 4, "mfc": "none", "mew": 0.5},
        Role.WORST: {"ls": ":", "marker": "|", "ms": 4, "lw": 0.7},
        Role.THIN: {"lw": min(0.9, 45 / math.sqrt(len(trace.x) + 1))},
        Role.BOLD: {"lw": 2.5},
        Role.DOTS: {"ls": "", "marker": "o", "ms": 2.5},
        Role.RULE: {"ls": "--", "lw": 1},
    }
    style = {"color": shade, **styles[trace.role]}
    if trace.role is Role.ESTIMATE and len(trace.x) == 0:  # the legend's key for a hollow marker
        style["ls"] = ""
    return style


def tag_style(trace: Trace) -> dict[str, Any]:
    """The arguments of matplotlib's `annotate` for the tags beside a trace's points."""
    side = 1 if trace.has_tags_above else -1
    style = {
        "color": line_style(trace)["color"],
        "size": "x-small",
        "xytext": (3 * side, 2 * side),
        "textcoords": "offset points",
    }
    if not trace.has_tags_above:
        style |= {"ha": "right", "va": "top"}
    return style


def draw_chart(axes: Axes, chart: Chart) -> None:
    """Draw the chart's traces, labels, grid and limits on the axes, but no legend."""
    axes.set(xlabel=chart.xlabel, ylabel=chart.ylabel)
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=15))  # every decade, however low the axes
        axes.yaxis.set_minor_locator(LogLocator(subs="auto", numticks=15))
    if chart.log_x:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif chart.whole_x:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    for which, style in GRIDS.items():
        axes.grid(which=which, **style)
    labelled = {line.get_label() for line in axes.lines}
    for trace in chart.traces:
        style = {**line_style(trace), "gid": trace.role.name}
        is_repeated_key = trace.style is None and plain(trace.label) in labelled
        if trace.label and not is_repeated_key:
            style["label"] = plain(trace.label)
        if trace.role is Role.RULE:
            axes.axvline(trace.x[0], **style)
        else:
            axes.plot(trace.x, trace.y, **style)
        if trace.low:
            axes.vlines(trace.x, trace.low, trace.high, style["color"], linewidth=0.7)
        for tag, x, y in zip(trace.tags, trace.x, trace.y, strict=False):
            axes.annotate(tag, (x, y), **tag_style(trace)).set_in_layout(False)
    for x, text in chart.notes:
        axes.text(x, 1.01, text, transform=axes.get_xaxis_transform(), ha="center", size="small")
    set_limits(axes, *chart.limits)


def add_chart(axes: Axes, chart: Chart) -> None:
    """Draw on a user's axes, unless that would put earlier curves under another quantity."""
    # The label of K also names the length, which may differ between curves.
    across = "dimension" if chart.columns[0] == "dimension" else chart.xlabel
    quantities = (across, chart.ylabel)
    if curves_on(axes) and _QUANTITIES.get(axes, quantities) != quantities:
        raise InputError(
            f"the axes show {axes.get_ylabel()} against {axes.get_xlabel()}, but this plot has "
            f"{chart.ylabel} against {chart.xlabel}; give it axes of its own"
        )
    _QUANTITIES[axes] = quantities
    draw_chart(axes, chart)
    place_legend(axes, is_full=chart.is_full)


def set_limits(axes: Axes, xlim: Limits | None, ylim: Limits | None) -> None:
    if xlim:
        axes.set_xlim(xlim)
    if ylim:
        axes.set_ylim(ylim)


def place_legend(
    axes: Axes, place: str = "auto", *, is_full: bool = False
) -> dict[str, Any] | None:
    """Add the legend, by default where it covers nothing. Return the arguments that place it."""
    count = len(axes.get_legend_handles_labels()[0])
    if place == "none" or not count:
        return None
    if place in CORNERS:
        options, _ = _legend_in_corner(axes, place)
        return options
    if place == "auto" and not is_full:
        for corner in CORNERS:
            options, legend = _legend_in_corner(axes, corner)
            if not covers_data(legend):
                return options
    return _legend_above(axes, count)


def _legend_in_corner(axes: Axes, corner: str) -> tuple[dict[str, Any], Legend]:
    options = {**LEGEND_STYLE, "loc": corner, "framealpha": 1, "fancybox": False}
    legend = axes.legend(**options)
    legend.set_in_layout(False)
    return options, legend


def _legend_above(axes: Axes, count: int) -> dict[str, Any]:
    """Put `count` entries above the axes, in as many columns as fit. Return the arguments."""
    for columns in range(min(count, 5), 0, -1):
        options = {**LEGEND_STYLE, **ABOVE, "ncols": columns}
        has_notes = any(text.get_in_layout() for text in axes.texts)
        options["bbox_to_anchor"] = (0.5, 1.06 if has_notes else 1.0)
        if _ROOM * axes.legend(**options).get_window_extent().width <= axes.bbox.width:
            break
    return options


def fit_ylabel(axes: Axes) -> None:
    """Break a label that is longer than the figure is tall, and shrink it if need be."""
    label = axes.yaxis.label
    room = 0.8 * axes.figure.bbox.height
    if label.get_window_extent().height > room:
        label.set_text(label.get_text().replace(" at BLER", "\nat BLER"))
        shrink = min(max(room / label.get_window_extent().height, 0.7), 1)
        label.set_fontsize(float(label.get_fontsize()) * shrink)


def covers_data(legend: Legend) -> bool:
    """Whether a legend, with some room around it, hides a point, a line or an error bar."""
    axes = legend.axes
    assert axes
    axes.get_xlim(), axes.get_ylim()  # settles the automatic limits
    box = legend.get_window_extent().expanded(2 * _ROOM - 1, 2 * _ROOM - 1)
    if box.width > 1.1 * axes.bbox.width:
        return True
    bars = []
    for collection in axes.collections:
        if isinstance(collection, LineCollection):
            bars += collection.get_segments()
    paths = [Path(axes.transData.transform(ends)) for ends in bars if len(ends)]
    for line in axes.lines:
        points = line.get_transform().transform(np.asarray(line.get_xydata()))
        if box.count_contains(points[np.isfinite(points).all(axis=1)]):
            return True
        if line.get_linestyle() != "None" and len(points) > 1:
            paths.append(Path(points))
    return any(path.intersects_bbox(box, filled=False) for path in paths)


def paper_settings(layout: Layout) -> dict[str, Any]:
    is_serif = layout.font == "serif"
    return {
        # DejaVu supplies the characters that STIX, a Times, lacks.
        "font.family": ["STIXGeneral", "DejaVu Sans"] if is_serif else ["DejaVu Sans"],
        "mathtext.fontset": "stix" if is_serif else "dejavusans",
        "font.size": layout.font_size,
        "axes.linewidth": 0.6,
        "pdf.fonttype": 42,
    }


def on_paper(layout: Layout) -> AbstractContextManager[None]:
    """Make and save a `paper_figure` within this."""
    return matplotlib.rc_context(paper_settings(layout))  # type: ignore[arg-type]


def paper_figure(chart: Chart, layout: Layout) -> tuple[Figure, dict[str, Any] | None]:
    """Return the chart as a laid-out figure, and the arguments of its legend if it has one."""
    figure = Figure((layout.width, layout.height), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    draw_chart(axes, chart)
    ylim = layout.ylim
    if ylim is None and chart.log_y:
        ylim = _decades(axes)
    set_limits(axes, layout.xlim, ylim)
    if layout.xlabel is not None:
        axes.set_xlabel(plain(layout.xlabel))
    if layout.ylabel is not None:
        axes.set_ylabel(plain(layout.ylabel))
    fit_ylabel(axes)
    figure.draw_without_rendering()
    legend = place_legend(axes, layout.legend, is_full=chart.is_full)
    drawn = axes.get_legend()
    is_above = legend is not None and "ncols" in legend
    if drawn and is_above:
        excess = drawn.get_window_extent().height / figure.dpi - _LEGEND_INCHES
        figure.set_figheight(layout.height + max(excess, 0))
    figure.draw_without_rendering()
    return figure, legend


def _decades(axes: Axes) -> Limits:
    """Whole decades around the data."""
    low, high = np.log10([axes.dataLim.minposy, axes.dataLim.y1]).tolist()
    top = math.ceil(high - 1e-9)
    return 10.0 ** min(math.floor(low), top - 1), 10.0**top
