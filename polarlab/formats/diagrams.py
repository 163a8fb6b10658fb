"""Hasse diagrams as TikZ, DOT and GraphML, and the geometry that TikZ and the plots share."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import networkx as nx

from polarlab.order.layout import layers, positions, require_drawable
from polarlab.order.orbits import index_set_label
from polarlab.provenance import Setting, provenance_comment, provenance_json

Fills = Mapping[int, str]  # the state of each node that is not frozen to 0
INFORMATION, SHORTENED = "information", "shortened"
DYNAMIC, PARTLY_DYNAMIC = "dynamic", "partly_dynamic"
# Each leads from the node of an information bit to that of a dynamic frozen bit that sums it.
Arrows = Sequence[tuple[int, int]]

_NO_FILLS: Fills = MappingProxyType({})
_TIKZ_FILLS = {
    INFORMATION: "blue!20",
    SHORTENED: "black!35",
    DYNAMIC: "magenta!45",
    PARTLY_DYNAMIC: "magenta!15",
    None: "white",
}
_DOT_FILLS = {
    INFORMATION: "lightblue",
    SHORTENED: "darkgray",
    DYNAMIC: "hotpink",
    PARTLY_DYNAMIC: "mistyrose",
}
_SHOWN_INDICES = 12
_LINE_CHARACTERS = 15

# In points: a page of two columns, and 8-point type.
_PAGE = (516, 660)
_LINE_HEIGHT = 9
_PADDING = 4
_SMALLEST_SCALE = 0.7
_NARROW = ", "
_EDGES_A_PATH = 20


@dataclass(frozen=True)
class Box:
    """A node's centre and size in points, and its text: the label, then the indices."""

    x: float
    y: float
    width: float
    height: float
    lines: list[str]


@dataclass(frozen=True)
class Sheet:
    """A diagram that fits a page. `scale` is the size of its type over 8 points."""

    boxes: dict[int, Box]
    width: float
    height: float
    scale: float
    is_upright: bool

    def edge(self, worse: int, better: int) -> tuple[tuple[float, float], tuple[float, float]]:
        """The two ends of a cover's line, on the borders of its boxes."""
        tail, head = self.boxes[worse], self.boxes[better]
        if self.is_upright:
            return (tail.x, tail.y + tail.height / 2), (head.x, head.y - head.height / 2)
        return (tail.x + tail.width / 2, tail.y), (head.x - head.width / 2, head.y)

    def arrow(self, term: int, dynamic: int) -> tuple[tuple[float, float], tuple[float, float]]:
        """The two ends of a line between any two boxes, where it crosses their borders."""
        tail, head = self.boxes[term], self.boxes[dynamic]
        return _border_towards(tail, head), _border_towards(head, tail)


def _border_towards(box: Box, other: Box) -> tuple[float, float]:
    across = other.x - box.x
    up = other.y - box.y
    half_sizes = max(abs(across) / (box.width / 2), abs(up) / (box.height / 2))
    return box.x + across / half_sizes, box.y + up / half_sizes


def node_lines(order: nx.DiGraph[int], node: int) -> list[str]:
    indices = index_set_label(order.nodes[node]["indices"], _SHOWN_INDICES)
    return [order.nodes[node]["label"], *textwrap.wrap(indices, _LINE_CHARACTERS)]


def sheet(order: nx.DiGraph[int]) -> Sheet:
    """Lay the Hasse diagram out to fit a page, from left (worst) to right if possible.

    If the type would get too small, the diagram stands upright. If it still would, the boxes show
    only their labels, then only their smallest indices, and at last nothing.
    """
    require_drawable(order.graph["profile"])
    places = positions(order)
    whole = {node: node_lines(order, node) for node in order}
    labels = {node: whole[node][:1] for node in order}
    smallest_indices = {node: [str(node)] for node in order}
    attempts = [(whole, False), (whole, True), (labels, True), (smallest_indices, True)]
    for lines, is_upright in attempts:
        laid = _laid_out(places, lines, is_upright)
        if laid.scale >= _SMALLEST_SCALE:
            return laid
    return _laid_out(places, {node: [] for node in order}, True)


def _laid_out(
    places: Mapping[int, tuple[int, float]], lines: Mapping[int, list[str]], is_upright: bool
) -> Sheet:
    """Place a box with its `lines` of text for each node, and shrink the whole to fit the page.

    `places` gives each node's rank, which is the number of its layer, and its offset within that
    layer. `along` is the axis on which the rank rises, and `across` is the other. A layer's depth
    is its extent along, and `spacing` is the distance between neighbours in a layer.
    """
    sizes = {node: _box_size(own) for node, own in lines.items()}
    along, across = (1, 0) if is_upright else (0, 1)
    depths = [0.0] * (max(rank for rank, _ in places.values()) + 1)
    for node, (rank, _) in places.items():
        depths[rank] = max(depths[rank], sizes[node][along])
    spacing = max(size[across] for size in sizes.values()) + 5
    largest_offset = max(offset for _, offset in places.values())
    # Wide layers have shallow edges, which need more room, and get what the page has left.
    spare = (_PAGE[along] - sum(depths)) / len(depths)
    least_gap = 4 if is_upright else 9
    gap = min(max(spare, least_gap), 14 + 3 * largest_offset)
    extent = (sum(depths) + gap * (len(depths) - 1) + 2, (2 * largest_offset + 1) * spacing)
    scale = min(1, _PAGE[along] / extent[0], _PAGE[across] / extent[1])
    boxes = {}
    for node, (rank, offset) in places.items():
        centre = (
            1 + sum(depths[:rank]) + rank * gap + depths[rank] / 2,
            (offset + largest_offset + 0.5) * spacing,
        )
        x, y, width, height = (scale * v for v in (centre[along], centre[across], *sizes[node]))
        boxes[node] = Box(x, y, width, height, lines[node])
    return Sheet(boxes, scale * extent[along], scale * extent[across], scale, is_upright)


def _box_size(lines: list[str]) -> tuple[float, float]:
    """The width and the height in points."""
    if not lines:
        return 5, 5
    width = max(sum(map(_character_width, line)) for line in lines)
    return width + _PADDING, len(lines) * _LINE_HEIGHT + 2


def _character_width(character: str) -> float:
    if character in _NARROW:
        return 2.6
    if character == "…":
        return 8
    return 4.3


def tikz(
    order: nx.DiGraph[int],
    fills: Fills = _NO_FILLS,
    settings: Sequence[Setting] = (),
    arrows: Arrows = (),
) -> str:
    """A tikzpicture to \\input, at most two columns wide. It needs no TikZ library."""
    page = sheet(order)
    rows = [
        f"% Hasse diagram for the block profile {order.graph['profile']}, worst channel first.",
        r"\begin{tikzpicture}[x=1pt, y=1pt, >=latex, very thin,",
        r"  orbit/.style={draw, rounded corners=1.5pt, align=center, inner sep=0pt, fill=white,",
        rf"    scale={page.scale:.3f}, font=\fontsize{{8}}{{{_LINE_HEIGHT}}}\selectfont}},",
        r"  shortened/.style={orbit, fill=black!35}, information/.style={orbit, fill=blue!20}]",
    ]
    for state in (DYNAMIC, PARTLY_DYNAMIC):
        if state in fills.values():
            rows.append(rf"\tikzset{{{state}/.style={{orbit, fill={_TIKZ_FILLS[state]}}}}}")
    edges = [
        " -- ".join(f"({x:.1f}, {y:.1f})" for x, y in page.edge(*edge)) for edge in order.edges
    ]
    # A path for each edge, or a node for each bare box, would exhaust TeX's memory at n = 12.
    arrow, step = ("", _EDGES_A_PATH) if page.is_upright else ("[->]", 1)
    rows += [
        rf"\draw{arrow} {' '.join(edges[at : at + step])};" for at in range(0, len(edges), step)
    ]
    for node, box in page.boxes.items():
        rows.append(_tikz_box(node, box, fills.get(node), page.scale))
    for term, dynamic in arrows:
        tail, head = (f"({x:.1f}, {y:.1f})" for x, y in page.arrow(term, dynamic))
        rows.append(rf"\draw[->, thin, dashed, magenta!70!black] {tail} to[bend left=20] {head};")
    return "\n".join([*rows, r"\end{tikzpicture}", provenance_comment("%", settings)])


def _tikz_box(node: int, box: Box, state: str | None, scale: float) -> str:
    """Return the TikZ command for a node's box, filled according to its `state`."""
    if not box.lines:
        corner = f"({box.x - box.width / 2:.1f}, {box.y - box.height / 2:.1f})"
        size = f"({box.width:.1f}, {box.height:.1f})"
        return rf"\draw[fill={_TIKZ_FILLS[state]}] {corner} rectangle +{size};"
    escaped = [
        line.replace("{", r"\{").replace("}", r"\}").replace("…", r"\dots") for line in box.lines
    ]
    text = r"\\".join(escaped).replace("--", "-{}-")
    width, height = box.width / scale, box.height / scale
    return (
        rf"\node[{state or 'orbit'}, "
        rf"minimum width={width:.1f}pt, minimum height={height:.1f}pt] (n{node}) "
        rf"at ({box.x:.1f}, {box.y:.1f}) {{{text}}};"
    )


def dot(
    order: nx.DiGraph[int],
    fills: Fills = _NO_FILLS,
    settings: Sequence[Setting] = (),
    arrows: Arrows = (),
) -> str:
    """Return the Hasse diagram in Graphviz's DOT language, with the worst channel on the left."""
    rows = ["digraph hasse {", "  rankdir=LR;", "  node [shape=box, style=rounded];"]
    for layer in layers(order):
        rows.append("  { rank=same;")
        for node in layer:
            label = r"\n".join(node_lines(order, node))
            shade = _DOT_FILLS.get(fills.get(node, ""))
            fill = f', style="rounded,filled", fillcolor={shade}' if shade else ""
            rows.append(f'    {node} [label="{label}"{fill}];')
        rows.append("  }")
    rows += [f"  {worse} -> {better};" for worse, better in order.edges]
    # Without a constraint, an arrow leaves the ranks as the order has them.
    style = "style=dashed, color=deeppink, constraint=false"
    rows += [f"  {term} -> {dynamic} [{style}];" for term, dynamic in arrows]
    return "\n".join([*rows, "}", provenance_comment("//", settings)])


def graphml(
    order: nx.DiGraph[int],
    fills: Fills = _NO_FILLS,
    settings: Sequence[Setting] = (),
    arrows: Arrows = (),
) -> str:
    """Return the Hasse diagram as GraphML.

    Only the covers of the order are edges. The `arrows` become an attribute `sums` of their target
    node, which lists the nodes that they come from.
    """
    flat: nx.DiGraph[int] = nx.DiGraph(profile=str(order.graph["profile"]))
    flat.graph["provenance"] = provenance_json(settings)
    for node, (rank, offset) in positions(order).items():
        flat.add_node(
            node,
            label=order.nodes[node]["label"],
            indices=index_set_label(order.nodes[node]["indices"]),
            rank=rank,
            x=100.0 * rank,
            y=60.0 * offset,
            **{state: fills.get(node) == state for state in sorted(set(fills.values()))},
        )
    terms_of: dict[int, list[int]] = {}
    for term, dynamic in arrows:
        terms_of.setdefault(dynamic, []).append(term)
    for dynamic, terms in terms_of.items():
        flat.nodes[dynamic]["sums"] = index_set_label(terms)
    flat.add_edges_from(order.edges)
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *nx.generate_graphml(flat), ""])
