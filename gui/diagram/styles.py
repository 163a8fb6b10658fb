"""The pens and brushes that the diagram and its legend share."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPen

from polarlab.gui.diagram.geometry import State
from polarlab.gui.theme import Colours

# From the least weight to the most. One hue, so that the rings stay apart from it.
_WEIGHT_COLOURS = ("#F2F0F7", "#CBC9E2", "#9E9AC8", "#756BB1", "#54278F")
_BAND_COLOUR = "#9B8AFB"


@cache
def node_style(state: State, shades: Colours, by_weight: bool = False) -> tuple[QPen, QBrush]:
    """A node's outline and fill. With `by_weight` the fill will show the node's weight, so the
    outline alone has to tell the state."""
    # The outline's colour, its width, and the colour of the fill.
    styles = {
        State.UNSENT: (shades.text, 1.0, shades.faint),
        State.FROZEN: (shades.faint, 1.0, shades.frozen),
        State.ADDABLE: (shades.addable, 2.4, shades.canvas),
        State.SPLIT: (shades.error, 1.6, shades.information),
        State.GENERATOR: (shades.generator, 2.8, shades.information),
        State.INFORMATION: (shades.information, 1.0, shades.information),
    }
    if by_weight:
        styles[State.FROZEN] = (shades.edge, 1.0, shades.frozen)
        styles[State.INFORMATION] = (shades.text, 2.0, shades.canvas)
    outline, width, fill = styles[state]
    pattern = Qt.BrushStyle.Dense4Pattern if state is State.SPLIT else Qt.BrushStyle.SolidPattern
    return QPen(QColor(outline), width), QBrush(QColor(fill), pattern)


def weight_colour(standing: float) -> QColor:
    """The fill of a node, for a standing from 0 (the worst channel) to 1 (the best)."""
    # Staying below 1 leaves a next colour to blend with.
    position = min(standing, 0.9999) * (len(_WEIGHT_COLOURS) - 1)
    below = int(position)
    return _blend(
        QColor(_WEIGHT_COLOURS[below]), QColor(_WEIGHT_COLOURS[below + 1]), position - below
    )


def _blend(first: QColor, second: QColor, share_of_second: float) -> QColor:
    def between(start: int, end: int) -> int:
        return round(start + share_of_second * (end - start))

    return QColor(
        between(first.red(), second.red()),
        between(first.green(), second.green()),
        between(first.blue(), second.blue()),
    )


def band_pen(width: float) -> QPen:
    """For the band that joins the channels of one orbit."""
    return line_pen(_BAND_COLOUR, width, opacity=0.5)


def line_pen(
    colour: str, width: float, opacity: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine
) -> QPen:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    pen = QPen(shade, width, style)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    return pen
