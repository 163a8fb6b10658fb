"""The Hasse diagram as a figure, and its export in every format."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.facts import defining_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, PolarlabWarning
from polarlab.formats import diagrams
from polarlab.formats.files import FIGURE_SUFFIXES, PathLike, output_suffix, write_text
from polarlab.order.orbits import orbit_nodes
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
FEW_ARROWS = 40  # more arrows than these would hide the order in a picture

_GRAPH_SUFFIXES = (".dot", ".gv", ".graphml")  # no pictures, so they hold every arrow
_INK = "#444444"
_ARROW_INK = "#B0206B"
_FILLS = {
    diagrams.INFORMATION: "#BFE0F5",
    diagrams.SHORTENED: "#A6A6A6",
    diagrams.DYNAMIC: "#F08FC0",
    diagrams.PARTLY_DYNAMIC: "#FBDDEC",
    None: "white",
}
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
        Its nodes are filled, and shortened ones are grey. Dynamic frozen ones are pink, and paler
        where only part of an orbit is. Arrows lead to them from the bits that they sum; a picture
        leaves these out, with a warning, if there are more than 40.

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
            if suffix in _GRAPH_SUFFIXES:
                arrows = _arrows(order, code)
            else:
                arrows = _pictured_arrows(order, code)
            write_text(path, _TEXT_FORMATS[suffix](order, fills, [setting], arrows))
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
        Its nodes are filled, and shortened ones are grey. Dynamic frozen ones are pink, with
        arrows as in `save_diagram`.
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
    _draw(ax, order, page, fills, _pictured_arrows(order, code))
    return ax


def diagram_figure(order: nx.DiGraph[int], code: PolarCode | None = None) -> Figure:
    from matplotlib.figure import Figure

    page = diagrams.sheet(order)
    figure = Figure(figsize=_inches(page, 1))
    axes = figure.add_axes((0, 0, 1, 1))
    _draw(axes, order, page, _filled(order, code), _pictured_arrows(order, code))
    return figure


def sum_arrows(code: PolarCode, node_of_index: NDArray[np.int64]) -> NDArray[np.int64]:
    """A row for each pair of different nodes of which the second has a dynamic frozen bit that sums
    a bit of the first. `node_of_index` gives each channel's node, as a number below N."""
    if not code.dynamic:
        return np.empty((0, 2), dtype=np.int64)
    constraints = code.dynamic_constraints
    rows, terms = np.nonzero(constraints.terms)
    is_joined = np.zeros((code.length, code.length), dtype=bool)
    is_joined[node_of_index[terms], node_of_index[np.array(constraints.positions)[rows]]] = True
    np.fill_diagonal(is_joined, False)
    return np.argwhere(is_joined)


def _arrows(order: nx.DiGraph[int], code: PolarCode | None) -> diagrams.Arrows:
    if code is None:
        return []
    pairs = sum_arrows(code, orbit_nodes(order.graph["profile"])).tolist()
    return [(term, dynamic) for term, dynamic in pairs]


def _pictured_arrows(order: nx.DiGraph[int], code: PolarCode | None) -> diagrams.Arrows:
    """Return the arrows to dynamic frozen bits, or none and a warning if they are too many."""
    arrows = _arrows(order, code)
    if len(arrows) <= FEW_ARROWS:
        return arrows
    warnings.warn(
        f"the {len(arrows):,} arrows to the dynamic frozen bits would hide the order, and are left "
        "out; DOT and GraphML hold them all",
        PolarlabWarning,
        stacklevel=3,
    )
    return []


def _filled(order: nx.DiGraph[int], code: PolarCode | None) -> diagrams.Fills:
    """Map nodes to how they are filled: as information, shortened, dynamic or partly dynamic.

    A node that has a sent frozen index and no dynamic one is left out, and so stays white.
    """
    if "profile" not in getattr(order, "graph", ()):
        raise InputError("`order` must come from symmetric_order or partial_order")
    if code is None:
        return {}
    order.graph["profile"].require_length(code.length)
    unsent = code.matching.copies == 0 if code.matching else np.zeros(code.length, dtype=bool)
    fills = {}
    for node in order:
        indices = list(order.nodes[node]["indices"])
        is_dynamic = [index in code.dynamic for index in indices]
        if any(is_dynamic):
            fills[node] = diagrams.DYNAMIC if all(is_dynamic) else diagrams.PARTLY_DYNAMIC
        elif (code.information_mask | unsent)[indices].all():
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


def _draw(
    axes: Axes,
    order: nx.DiGraph[int],
    page: diagrams.Sheet,
    fills: diagrams.Fills,
    arrows: diagrams.Arrows,
) -> None:
    """Draw the diagram's edges, boxes, arrows and labels from `page`, scaled to fit the axes."""
    from matplotlib.collections import LineCollection, PatchCollection
    from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Polygon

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
    for term, dynamic in arrows:
        arrow = FancyArrowPatch(
            *page.arrow(term, dynamic),
            arrowstyle="-|>",
            connectionstyle="arc3,rad=-0.2",
            mutation_scale=7 * scale,
            shrinkA=0,
            shrinkB=0,
            color=_ARROW_INK,
            linewidth=0.6 * scale,
            zorder=2.5,  # over the boxes, and under their text
        )
        axes.add_patch(arrow)
    for box in page.boxes.values():
        if not box.lines:
            continue
        text = "\n".join(box.lines)
        where = {"ha": "center", "va": "center" if len(box.lines) > 1 else "center_baseline"}
        axes.text(box.x, box.y, text, where, size=8 * scale, family="STIXGeneral", linespacing=1)
