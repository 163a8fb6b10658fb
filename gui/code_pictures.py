"""Pictures of a code: its channels, its generator matrix and the block shape of its group."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from polarlab.gui.model import Model
from polarlab.gui.pretransform import describe_channel, dynamic_mask, partners
from polarlab.gui.theme import colours

_LONGEST_MATRIX = 1024


def indexed_image(bits: NDArray[np.generic], *shades: str) -> QImage:
    height, width = bits.shape
    pixels = bits.astype(np.uint8).tobytes()
    image = QImage(pixels, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable([QColor(shade).rgb() for shade in shades])
    return image.convertToFormat(QImage.Format.Format_RGB32)


class _Picture(QWidget):
    def __init__(self, model: Model, tip: str) -> None:
        super().__init__()
        self.model = model
        self.setToolTip(tip)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(56)
        model.design_changed.connect(self.update)
        model.selection_changed.connect(self.update)

    def draw_note(self, painter: QPainter, note: str) -> None:
        painter.setPen(QColor(colours().faint))
        painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, note)


class ChannelStrip(_Picture):
    """Every channel in index order, wrapped into rows.

    Dots mark the bits that the selected one sums, or the dynamic frozen bits that sum it.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model, "The channels in index order, row by row. Click to select one.")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumHeight(0)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        model.design_changed.connect(self.updateGeometry)

    @property
    def _shape(self) -> tuple[int, int]:
        length = self.model.design.code.length
        columns = min(length, 32 if length <= 128 else 64 if length <= 1024 else 256)
        return length // columns, columns

    def sizeHint(self) -> QSize:
        return QSize(200, min(max(9 * self._shape[0], 16), 64))

    def cell(self, index: int) -> QRectF:
        rows, columns = self._shape
        width, height = self.width() / columns, self.height() / rows
        return QRectF(index % columns * width, index // columns * height, width, height)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._select(self._index_at(event.position()))

    def _index_at(self, position: QPointF) -> int:
        rows, columns = self._shape
        row = min(int(position.y() * rows / self.height()), rows - 1)
        column = min(int(position.x() * columns / self.width()), columns - 1)
        return row * columns + column

    def event(self, event: QEvent) -> bool:
        """The tooltip begins with the channel under the pointer."""
        if event.type() != QEvent.Type.ToolTip or not isinstance(event, QHelpEvent):
            return super().event(event)
        channel = describe_channel(self.model.design.code, self._index_at(QPointF(event.pos())))
        QToolTip.showText(event.globalPos(), f"{channel}\n{self.toolTip()}", self)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, columns = Qt.Key, self._shape[1]
        moves = {key.Key_Left: -1, key.Key_Right: 1, key.Key_Up: -columns, key.Key_Down: columns}
        if step := moves.get(key(event.key())):
            self._select(0 if self.model.selected is None else self.model.selected + step)
        else:
            super().keyPressEvent(event)

    def _select(self, index: int) -> None:
        self.model.select(max(min(index, self.model.design.code.length - 1), 0))

    def paintEvent(self, event: QPaintEvent) -> None:
        shades, (rows, columns) = colours(), self._shape
        code = self.model.design.code
        frozen, information, unsent, dynamic = range(4)
        states = np.where(code.information_mask, information, frozen)
        if code.matching:
            states[code.matching.copies == 0] = unsent
        states[dynamic_mask(code)] = dynamic
        fills = (shades.canvas, shades.information, shades.faint, shades.dynamic)
        image = indexed_image(states.reshape(rows, columns), *fills)
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), image)
            painter.setPen(QColor(shades.window))
            if columns <= 32:
                for index in range(rows * columns):
                    painter.drawRect(self.cell(index))
            if self.model.selected is not None:
                painter.setPen(QPen(QColor(shades.text), 2))
                painter.drawRect(self.cell(self.model.selected))
                self._dot(painter, partners(code, self.model.selected))

    def _dot(self, painter: QPainter, indices: list[int]) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours().canvas))
        for index in indices:
            cell = self.cell(index)
            radius = min(cell.width(), cell.height()) / 4
            painter.drawEllipse(cell.center(), radius, radius)


class GeneratorPicture(_Picture):
    def __init__(self, model: Model) -> None:
        super().__init__(model, "The generator matrix. Click a row to select its channel.")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        code = self.model.design.code
        row = int(event.position().y() * code.dimension / self.height())
        self.model.select(code.payload_inputs[max(min(row, code.dimension - 1), 0)])

    def paintEvent(self, event: QPaintEvent) -> None:
        code, shades = self.model.design.code, colours()
        with QPainter(self) as painter:
            if code.length > _LONGEST_MATRIX:
                self.draw_note(painter, f"Shown up to N = {_LONGEST_MATRIX}")
                return
            # An odd stride keeps the pattern, which an even one would lock onto.
            stride = code.transmitted // 400 | 1
            matrix = code.generator_matrix[::stride, ::stride]
            image = indexed_image(matrix, shades.canvas, shades.text)
            if code.transmitted > self.width():
                smooth = Qt.TransformationMode.SmoothTransformation
                image = image.scaled(self.size() * self.devicePixelRatioF(), mode=smooth)
            painter.drawImage(self.rect(), image)
            if self.model.selected in code.payload_inputs:
                height = self.height() / code.dimension
                middle = (code.payload_inputs.index(self.model.selected) + 0.5) * height
                painter.setOpacity(0.7)
                painter.setPen(QPen(QColor(shades.information), max(height, 2)))
                painter.drawLine(QPointF(0, middle), QPointF(self.width(), middle))


class GroupPicture(_Picture):
    def __init__(self, model: Model) -> None:
        super().__init__(
            model,
            "The entries that an automorphism's matrix may use, least significant bit first.\n"
            "Grey ones change nothing for SC; coloured ones give new decoders.",
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        code, shades = self.model.design.code, colours()
        with QPainter(self) as painter:
            if not code.follows_partial_order:
                self.draw_note(painter, "Not applicable")
                return
            cell = min(self.width(), self.height()) // code.bits
            allowed, absorbed = (
                code.with_crc(None).automorphism_group.columns,
                code.absorbed_group.columns,
            )
            for row, column in product(range(code.bits), repeat=2):
                if allowed[column] >> row & 1:
                    shade = shades.edge if absorbed[column] >> row & 1 else shades.information
                    painter.fillRect(column * cell, row * cell, cell, cell, QColor(shade))
            painter.setPen(QColor(shades.window))
            for line in range(0, code.bits * cell + 1, max(cell, 1)):
                painter.drawLine(line, 0, line, code.bits * cell)
                painter.drawLine(0, line, code.bits * cell, line)
