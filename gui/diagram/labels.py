"""The nodes' labels: choosing texts that fit at the current zoom, placing and painting them."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from polarlab.gui.diagram.geometry import Geometry, State
from polarlab.gui.diagram.scale import LABEL_GAP, WIDEST_SLOT, Scale, ScreenNodes
from polarlab.gui.theme import colours

# A node this many pixels outside the viewport may still have its label inside.
_REACH_ACROSS = WIDEST_SLOT
_REACH_DOWN = 20


class Label(NamedTuple):
    box: QRectF  # in the viewport
    lines: list[str]


def is_labelled_on_left(shape: Geometry, place: int) -> bool:
    """Labels point outwards, away from most edges."""
    return bool(shape.points[place, 0] < 0)


def _bits_above_indices(shape: Geometry, place: int) -> list[str]:
    return [shape.labels[place], shape.index_labels[place]]


def _bits_beside_indices(shape: Geometry, place: int) -> list[str]:
    return [f"{shape.labels[place]} {shape.index_labels[place]}"]


def _bits_above_one_index(shape: Geometry, place: int) -> list[str]:
    ending = ", …}" if len(shape.members[place]) > 1 else "}"
    return [shape.labels[place], "{" + str(shape.nodes[place]) + ending]


def _bits_only(shape: Geometry, place: int) -> list[str]:
    return [shape.labels[place]]


def _index_only(shape: Geometry, place: int) -> list[str]:
    return [str(shape.nodes[place])]


# The forms that a label can take, the fullest first.
_Form = Callable[[Geometry, int], list[str]]
_FORMS: tuple[_Form, ...] = (
    _bits_above_indices,
    _bits_beside_indices,
    _bits_above_one_index,
    _bits_only,
    _index_only,
)


class Labels:
    """The labels of a diagram at one scale, in a font of fixed width.

    All nodes take the fullest form of label that fits beside each of them. If no form does, only
    the selected node and the code's generators get a label, which is their index.
    """

    def __init__(self, shape: Geometry, scale: Scale, font: QFont) -> None:
        metrics = QFontMetricsF(font)
        self._font = font
        self._character_width = metrics.horizontalAdvance("0")
        # Labels hold digits and braces, which need less than the font's full height.
        self._line_height = metrics.capHeight() + 4
        self._baseline = math.ceil(metrics.capHeight()) + 2
        self._texts = self._fullest_texts(shape, scale)

    @property
    def all_fit(self) -> bool:
        """Whether every node has a label."""
        return self._texts is not None

    def _fullest_texts(self, shape: Geometry, scale: Scale) -> list[list[str]] | None:
        for form in _FORMS:
            if self._fits(form, shape, scale):
                return [form(shape, place) for place in range(len(shape.nodes))]
        return None

    def _fits(self, form: _Form, shape: Geometry, scale: Scale) -> bool:
        line_count = len(form(shape, 0))
        if line_count * self._line_height > scale.rank_height:
            return False
        # The last nodes have the longest indices, so a misfit shows soonest from the end.
        return all(
            len(line) * self._character_width <= scale.label_width
            for place in reversed(range(len(shape.nodes)))
            for line in form(shape, place)
        )

    def placed(self, nodes: ScreenNodes, states: list[State], selected: set[int]) -> list[Label]:
        """The labels in and near the viewport."""
        places = _places_near_viewport(nodes)
        if self._texts is not None:
            return [self._label(nodes, place, self._texts[place]) for place in places]

        labels = [self._label(nodes, place, _index_only(nodes.shape, place)) for place in selected]
        for place in places:
            if states[place] is State.GENERATOR:
                label = self._label(nodes, place, _index_only(nodes.shape, place))
                if place in selected or _is_free(label.box, nodes, labels):
                    labels.append(label)
        return labels

    def _label(self, nodes: ScreenNodes, place: int, lines: list[str]) -> Label:
        x, y = nodes.centres[place]
        width = self._character_width * max(map(len, lines))
        height = self._line_height * len(lines)
        distance = nodes.radii[place] + LABEL_GAP
        left = x - distance - width if is_labelled_on_left(nodes.shape, place) else x + distance
        return Label(QRectF(left, y - height / 2, width, height), lines)

    def paint(self, painter: QPainter, labels: Iterable[Label], middle_x: float) -> None:
        """Labels to the left of `middle_x` are set flush right, so that they touch their nodes."""
        shades = colours()
        backing = QColor(shades.canvas)
        backing.setAlphaF(0.9)
        colour_of_line = (QColor(shades.text), QColor(shades.faint))
        painter.setFont(self._font)
        for box, lines in labels:
            painter.fillRect(box, backing)
            for number, text in enumerate(lines):
                x = box.left()
                if x < middle_x:
                    x += box.width() - self._character_width * len(text)
                y = box.top() + number * self._line_height + self._baseline
                painter.setPen(colour_of_line[number])
                painter.drawText(QPointF(x, y), text)


def _places_near_viewport(nodes: ScreenNodes) -> list[int]:
    top_left = (-_REACH_ACROSS, -_REACH_DOWN)
    bottom_right = (nodes.viewport.width() + _REACH_ACROSS, nodes.viewport.height() + _REACH_DOWN)
    is_near = ((nodes.centres > top_left) & (nodes.centres < bottom_right)).all(axis=1)
    places: list[int] = np.flatnonzero(is_near & nodes.shape.shown).tolist()
    return places


def _is_free(box: QRectF, nodes: ScreenNodes, others: list[Label]) -> bool:
    """Whether a box lies within the viewport, and covers no node and no other label."""
    if not QRectF(nodes.viewport).contains(box):
        return False
    # How far each node's rim is from the box's centre, across and down.
    distances = np.abs(nodes.centres - (box.center().x(), box.center().y())) - nodes.radii[:, None]
    is_covered = (distances < (box.width() / 2, box.height() / 2)).all(axis=1)
    if is_covered.any():
        return False
    return not any(box.intersects(other.box) for other in others)
