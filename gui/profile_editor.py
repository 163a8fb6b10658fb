"""The bits of an index, in blocks that a click on a gap splits or joins."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from polarlab.gui.theme import colours
from polarlab.order.profile import BlockProfile

_NARROW_CELL = 20  # pixels; in less, a bit's number of two digits needs a smaller font


class ProfileEditor(QWidget):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.profile = BlockProfile([1])
        self._gap = 1  # that a click would change; gap g lies between the bits g − 1 and g
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedHeight(self.fontMetrics().height() + 8)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Blocks of bits")
        self.setToolTip(
            "The bits of an index, least significant first. Click a gap to split or join blocks;\n"
            "or choose it with the arrow keys and press Space."
        )

    def set_profile(self, profile: BlockProfile) -> None:
        self.profile = profile
        self._point_at(self._gap)

    def gap_position(self, gap: float) -> float:
        return gap * self.width() / self.profile.bits

    def _cell_width(self) -> float:
        return self.width() / self.profile.bits

    def _point_at(self, gap: int) -> None:
        self._gap = max(min(gap, self.profile.bits - 1), 1)
        self.update()

    def _toggle(self) -> None:
        """Split the block at the gap, or join the two blocks that meet there."""
        if self.profile.bits > 1:
            cuts = self.profile.cuts ^ {self._gap}
            self.edited.emit(BlockProfile.from_cuts(self.profile.bits, cuts))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(round(event.position().x() / self._cell_width()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self._toggle()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Left:
            self._point_at(self._gap - 1)
        elif event.key() == Qt.Key.Key_Right:
            self._point_at(self._gap + 1)
        elif event.key() == Qt.Key.Key_Space:
            self._toggle()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            if self._cell_width() < _NARROW_CELL:
                font = painter.font()
                font.setPixelSize(9)
                painter.setFont(font)
            for block in self.profile.blocks:
                self._paint_block(painter, block)
            if self.isEnabled() and (self.hasFocus() or self.underMouse()):
                x = round(self.gap_position(self._gap))
                painter.setPen(QPen(QColor(colours().generator), 3))
                painter.drawLine(x, 0, x, self.height())

    def _paint_block(self, painter: QPainter, bits: range) -> None:
        """A block of several bits is filled with colour."""
        shades = colours()
        if len(bits) > 1:
            fill, ink = shades.information, shades.canvas
        else:
            fill, ink = shades.canvas, shades.text
        cell, height = self._cell_width(), self.height()
        painter.setPen(QColor(shades.edge))
        painter.setBrush(QColor(fill))
        outline = QRectF(bits.start * cell + 1.5, 1.5, len(bits) * cell - 3, height - 3)
        painter.drawRoundedRect(outline, 3, 3)
        painter.setPen(QColor(ink))
        for bit in bits:
            box = QRectF(bit * cell, 0, cell, height)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(bit))
