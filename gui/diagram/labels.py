"""Choosing labels that fit between the nodes at the current zoom, so that none overlap."""

from collections.abc import Callable

from PySide6.QtGui import QFontMetricsF

from polarlab.gui.diagram.picture import Geometry

GAP = 4


def fitting_labels(
    shape: Geometry, metrics: QFontMetricsF, room: float, pitch: float
) -> list[list[str]] | None:
    """Give each node the fullest kind of label that fits a box of `room` by `pitch` pixels."""
    character = metrics.horizontalAdvance("0")
    kinds: tuple[Callable[[int], list[str]], ...] = (
        lambda place: [shape.labels[place], shape.index_labels[place]],
        lambda place: [f"{shape.labels[place]} {shape.index_labels[place]}"],
        lambda place: [shape.labels[place], _first_index(shape, place)],
        lambda place: [shape.labels[place]],
        lambda place: [str(shape.nodes[place])],
    )
    places = range(len(shape.nodes))
    for kind in kinds:
        if len(kind(0)) * line_height(metrics) <= pitch and all(
            len(line) * character <= room for place in reversed(places) for line in kind(place)
        ):
            return [kind(place) for place in places]
    return None


def line_height(metrics: QFontMetricsF) -> float:
    """Labels hold digits and braces, which need less than the font's full height."""
    return metrics.capHeight() + 4


def _first_index(shape: Geometry, place: int) -> str:
    return f"{{{shape.nodes[place]}{', …' * (len(shape.members[place]) > 1)}}}"
