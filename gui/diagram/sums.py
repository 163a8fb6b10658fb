"""Drawing dynamic frozen bits: a mark on their nodes, and arrows from the bits that they sum."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from polarlab.codes.polar_code import PolarCode
from polarlab.gui.diagram.geometry import Geometry
from polarlab.gui.diagram.labels import is_labelled_on_left
from polarlab.gui.diagram.scale import ScreenNodes
from polarlab.gui.diagram.styles import line_pen
from polarlab.gui.pretransform import dynamic_mask
from polarlab.gui.theme import colours
from polarlab.plots.hasse import FEW_ARROWS, sum_arrows

_FULL_TURN = 360 * 16  # Qt counts angles in sixteenths of a degree
_LEAST_RADIUS_FOR_PLUS = 3.5
# An arrow bends aside by this share of its length, or it would hide behind the nodes of a column.
_BEND = 0.22
# In pixels.
_DOT_RADIUS = 4
_HEAD_LENGTH = 9
_HEAD_GAP = 1.5  # between an arrow's tip and its node
_APPROACH = 14  # how far before its head an arrow has turned to the head's direction


@dataclass(frozen=True, eq=False)
class NodeSums:
    """A code's dynamic frozen bits, by the places of a diagram's nodes.

    `shares` has, for each node with such a bit, their share among its channels. `arrows` has a row
    for each pair of shown nodes: the place of a term, then that of a bit that sums it.
    """

    shares: dict[int, float] = field(default_factory=dict)
    arrows: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))

    @staticmethod
    def of(shape: Geometry, code: PolarCode) -> "NodeSums":
        if not code.dynamic:
            return NodeSums()
        counts = np.bincount(shape.place_of_index, weights=dynamic_mask(code))
        places = np.flatnonzero((counts > 0) & shape.shown).tolist()
        shares = {place: counts[place] / len(shape.members[place]) for place in places}
        arrows = sum_arrows(code, shape.place_of_index)
        return NodeSums(shares, arrows[shape.shown[arrows].all(axis=1)])

    @property
    def has_few_arrows(self) -> bool:
        return len(self.arrows) <= FEW_ARROWS

    def arrows_at(self, places: Iterable[int]) -> NDArray[np.int64]:
        """Those that start or end at one of these nodes."""
        return np.asarray(self.arrows[np.isin(self.arrows, list(places)).any(axis=1)])


def paint_mark(painter: QPainter, centre: QPointF, radius: float, share: float) -> None:
    """A disc with a plus, as in ⊕; or a slice of the disc, if only a share of an orbit is meant."""
    shades = colours()
    box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(shades.dynamic))
    if share < 1:
        painter.drawPie(box, _FULL_TURN // 4, -round(share * _FULL_TURN))
        return
    painter.drawEllipse(box)
    if radius >= _LEAST_RADIUS_FOR_PLUS:
        painter.setPen(line_pen(shades.canvas, max(radius / 5, 1.2)))
        for arm in (QPointF(0.55 * radius, 0), QPointF(0, 0.55 * radius)):
            painter.drawLine(centre - arm, centre + arm)


def paint_marks(painter: QPainter, nodes: ScreenNodes, sums: NodeSums, size: float) -> None:
    """`size` is a mark's radius over that of its node. The node's outline stays visible."""
    for place, share in sums.shares.items():
        radius = max(size * nodes.radii[place] - 0.8, 1)
        paint_mark(painter, QPointF(*nodes.centres[place]), radius, share)


def paint_arrows(
    painter: QPainter, nodes: ScreenNodes, arrows: NDArray[np.int64], width: float, opacity: float
) -> None:
    pen = line_pen(colours().dynamic, width, opacity)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for tail, head in arrows.tolist():
        # Points are complex numbers here, since a product with 1j turns by a right angle.
        start = complex(*nodes.centres[tail])
        end = complex(*nodes.centres[head])
        bend = (start + end) / 2 + _BEND * 1j * (end - start)
        radius = nodes.radii[head]
        label_side = -1 if is_labelled_on_left(nodes.shape, head) else 1
        arrival = _clear_of_label(_direction(bend, end), label_side, radius)
        tip = end - arrival * (radius + _HEAD_GAP)
        neck = tip - arrival * _HEAD_LENGTH
        line = QPainterPath(_point(start))
        line.cubicTo(_point(bend), _point(neck - arrival * _APPROACH), _point(neck))
        painter.strokePath(line, pen)
        _paint_head(painter, pen, tip, arrival * _HEAD_LENGTH)
        # The dot tells a node where an arrow starts from one that it only passes.
        dot_radius = min(_DOT_RADIUS, nodes.radii[tail] / 2)
        painter.setPen(line_pen(colours().canvas, 1))
        painter.drawEllipse(_point(start), dot_radius, dot_radius)


def paint_sample_arrow(painter: QPainter, pen: QPen, start: QPointF, length: float) -> None:
    """A short arrow to the right, for the legend."""
    tail = complex(start.x(), start.y())
    head_length = length / 2
    painter.setPen(pen)
    painter.drawLine(start, _point(tail + length - head_length))
    _paint_head(painter, pen, tail + length, head_length)


def _paint_head(painter: QPainter, pen: QPen, tip: complex, neck_to_tip: complex) -> None:
    barbs = [tip - neck_to_tip * barb for barb in (1 + 0.4j, 1 - 0.4j)]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(pen.color())
    painter.drawPolygon([_point(corner) for corner in (tip, *barbs)])


def _clear_of_label(arrival: complex, label_side: int, radius: float) -> complex:
    """Make an arrow's last direction steep enough that its node's label does not cover the head.

    `label_side` is -1 for a label on the left, and 1 for one on the right.
    """
    from_label = -arrival.real * label_side
    # Up to this, the whole head stays above or below the node.
    most = radius / (radius + _HEAD_GAP + _HEAD_LENGTH)
    if from_label <= most:
        return arrival
    vertical = math.copysign(math.sqrt(1 - most**2), arrival.imag)
    return complex(-label_side * most, vertical)


def _direction(start: complex, end: complex) -> complex:
    return (end - start) / abs(end - start)


def _point(value: complex) -> QPointF:
    return QPointF(value.real, value.imag)
