"""What singles nodes out: rings around them, and a band behind the channels of one orbit."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen

from polarlab.gui.diagram.scale import ScreenNodes
from polarlab.gui.diagram.styles import band_pen, line_pen
from polarlab.gui.theme import colours

# The nodes that a click would change, those that suit the next step of a merge, those of a
# counterexample, and the selected one.
RingKind = Literal["preview", "offered", "marked", "selected"]

# By how many pixels each stands out from a node.
_RING_MARGIN = 2
_BAND_MARGIN = 3.5


def no_rings() -> dict[RingKind, set[int]]:
    return {"preview": set(), "offered": set(), "marked": set(), "selected": set()}


def ring_pens() -> dict[RingKind, QPen]:
    """In the order of painting."""
    shades = colours()
    return {
        "preview": line_pen(shades.text, 1.3, style=Qt.PenStyle.DotLine),
        "offered": line_pen(shades.dynamic, 1.6),
        "marked": line_pen(shades.marked, 3.5),
        "selected": line_pen(shades.text, 2),
    }


def paint_rings(painter: QPainter, nodes: ScreenNodes, rings: Mapping[RingKind, set[int]]) -> None:
    """`rings` gives the places of the nodes that have each kind of ring."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for kind, pen in ring_pens().items():
        painter.setPen(pen)
        for place in rings[kind]:
            radius = nodes.radii[place] + _RING_MARGIN
            painter.drawEllipse(QPointF(*nodes.centres[place]), radius, radius)


def paint_bands(
    painter: QPainter, nodes: ScreenNodes, places: list[int], orbit_of_place: NDArray[np.int64]
) -> None:
    """A broad stroke over the nodes at `places`, and along their edges within one orbit."""
    edges = nodes.shape.edges
    worse, better = edges.T
    joins_two_places = np.isin(edges, places).all(axis=1)
    is_within_orbit = orbit_of_place[worse] == orbit_of_place[better]
    strokes = edges[joins_two_places & is_within_orbit].tolist()
    strokes += [(place, place) for place in places]  # a dot, since a node may have no such edge
    path = QPainterPath()
    for start, end in strokes:
        end_x, end_y = nodes.centres[end]
        path.moveTo(*nodes.centres[start])
        path.lineTo(end_x + 0.1, end_y)  # Qt leaves out a line of no length
    painter.strokePath(path, band_pen(2 * (nodes.radii.max() + _BAND_MARGIN)))
