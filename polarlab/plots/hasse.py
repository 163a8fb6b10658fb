"""The Hasse diagram as a figure, and its export in every format."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from polarlab.codes.facts import defining_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError
from polarlab.formats import diagrams
from polarlab.formats.files import FIGURE_SUFFIXES, PathLike, output_suffix, write_text
from polarlab.progress import stage
from polarlab.provenance import records_call

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TEXT_FORMATS = {
    ".tex": diagrams.tikz,
    ".tikz": diagrams.tikz,
    ".dot": diagrams.dot,
    ".gv": diagrams.dot,
    ".graphml": diagrams.graphml,
}
DIAGRAM_SUFFIXES = (*FIGURE_SUFFIXES, *_TEXT_FORMATS)

_INK = "#444444"
_FILLS = {diagrams.INFORMATION: "#BFE0F5", diagrams.SHORTENED: "#A6A6A6", None: "white"}
_SECONDS_A_NODE = 3e-3
_POINTS_PER_INCH = 72


@records_call
def save_diagram(order: nx.DiGraph[int], path: PathLike, code: PolarCode | None = None) -> None:
    """Write a Hasse diagram as PDF, SVG, PNG, TikZ, DOT or GraphML.

    Parameters
    ----------
    order : networkx.DiGraph
    path : str or path
        Its extension selects the format.
    code : PolarCode, optional
        Its nodes are filled, and shortened ones are grey.

    Examples
    --------
    >>> pl.save_diagram(pl.symmetric_order([1, 1, 3]), "hasse.tex")
    """
    suffix = output_suffix(path, DIAGRAM_SUFFIXES)
    fills = _filled(order, code)
    setting: dict[str, object] = {"profile": list(order.graph["profile"])}
    if code is not None:
        setting |= defining_facts(code)
    with stage(f"drawing {len(order):,} orbits") as work:
        if suffix in _TEXT_FORMATS:
            work.expect(len(order) * _SECONDS_A_NODE / 30)
            write_text(path, _TEXT_FORMATS[suffix](order, fills, [setting]))
        else:
            from polarlab.plots.style import save_figure

            work.expect(len(order) * _SECONDS_A_NODE)
            save_figure(diagram_figure(order, code), path, [setting])


def plot_diagram(
    order: nx.DiGraph[int], code: PolarCode | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a Hasse diagram as the paper does, from the worst channel on the left to the best.

    One that is too long for a page stands upright, with shorter labels.

    Parameters
    ----------
    order : networkx.DiGraph
        From `symmetric_order` or `partial_order`.
    code : PolarCode, optional
        Its nodes are filled, and shortened ones are grey.
    ax : matplotlib.axes.Axes, optional
        The diagram is scaled to fit. By default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> pl.plot_diagram(pl.symmetric_order([1, 1, 3]), ax=Figure().add_subplot()).axison
    False
    """
    fills = _filled(order, code)
    page = diagrams.sheet(order)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_inches(page, 1.5)).add_axes((0, 0, 1, 1))
    _draw(ax, order, page, fills)
    return ax


def diagram_figure(order: nx.DiGraph[int], code: PolarCode | None = None) -> Figure:
    from matplotlib.figure import Figure

    page = diagrams.sheet(order)
    figure = Figure(figsize=_inches(page, 1))
    _draw(figure.add_axes((0, 0, 1, 1)), order, page, _filled(order, code))
    return figure


def _filled(order: nx.DiGraph[int], code: PolarCode | None) -> diagrams.Fills:
    """The state of each node that has no frozen index among those that are sent."""
    if "profile" not in getattr(order, "graph", ()):
        raise InputError("`order` must come from symmetric_order or partial_order")
    if code is None:
        return {}
    order.graph["profile"].require_length(code.length)
    unsent = code.matching.copies == 0 if code.matching else np.zeros(code.length, dtype=bool)
    fills = {}
    for node in order:
        indices = list(order.nodes[node]["indices"])
        if (code.information_mask | unsent)[indices].all():
            fills[node] = diagrams.SHORTENED if unsent[indices].all() else diagrams.INFORMATION
    return fills


def _inches(page: diagrams.Sheet, zoom: float) -> tuple[float, float]:
    return zoom * page.width / _POINTS_PER_INCH, zoom * page.height / _POINTS_PER_INCH


def _arrow_head(
    tail: tuple[float, float], head: tuple[float, float], scale: float
) -> list[tuple[float, float]]:
    """The corners of a triangle at the head of an edge. Complex numbers do the turning."""
    tip = complex(*head)
    way = tip - complex(*tail)
    corners = [tip - scale * way / abs(way) * barb for barb in (0, 4 + 1.3j, 4 - 1.3j)]
    return [(corner.real, corner.imag) for corner in corners]


def _draw(axes: Axes, order: nx.DiGraph[int], page: diagrams.Sheet, fills: diagrams.Fills) -> None:
    from matplotlib.collections import LineCollection, PatchCollection
    from matplotlib.patches import FancyBboxPatch, Polygon

    axes.set(xlim=(0, page.width), ylim=(0, page.height), aspect="equal")
    axes.set_axis_off()
    room = [side * _POINTS_PER_INCH / axes.figure.dpi for side in axes.get_window_extent().size]
    scale = page.scale * min(room[0] / page.width, room[1] / page.height)

    edges = [page.edge(*edge) for edge in order.edges]
    axes.add_collection(LineCollection(edges, colors=_INK, linewidths=0.5 * scale))
    heads = []
    if not page.is_upright:
        heads = [Polygon(_arrow_head(tail, head, page.scale)) for tail, head in edges]
    axes.add_collection(PatchCollection(heads, facecolors=_INK, linewidths=0))
    shapes = [
        FancyBboxPatch(
            (box.x - box.width / 2, box.y - box.height / 2),
            box.width,
            box.height,
            boxstyle=f"round,pad=0,rounding_size={2 * page.scale}",
            facecolor=_FILLS[fills.get(node)],
            edgecolor="black",
            linewidth=scale * (0.4 if len(order.nodes[node]["indices"]) == 1 else 0.8),
        )
        for node, box in page.boxes.items()
    ]
    axes.add_collection(PatchCollection(shapes, match_original=True, zorder=2))
    for box in page.boxes.values():
        if not box.lines:
            continue
        text = "\n".join(box.lines)
        where = {"ha": "center", "va": "center" if len(box.lines) > 1 else "center_baseline"}
        axes.text(box.x, box.y, text, where, size=8 * scale, family="STIXGeneral", linespacing=1)
