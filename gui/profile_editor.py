"""The bits of an index, in blocks that a click on a gap splits or joins."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from polarlab.gui.theme import colours
from polarlab.order.profile import BlockProfile


class ProfileEditor(QWidget):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.profile = BlockProfile([1])
        self._gap = 1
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

    def _point_at(self, gap: int) -> None:
        self._gap = max(min(gap, self.profile.bits - 1), 1)
        self.update()

    def _toggle(self) -> None:
        if self.profile.bits > 1:
            cuts = self.profile.cuts ^ {self._gap}
            self.edited.emit(BlockProfile.from_cuts(self.profile.bits, cuts))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(round(event.position().x() / self.gap_position(1)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self._toggle()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._point_at(self._gap + (1 if event.key() == Qt.Key.Key_Right else -1))
        elif event.key() == Qt.Key.Key_Space:
            self._toggle()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        shades, cell, height = colours(), self.gap_position(1), self.height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            if cell < 20:
                font = painter.font()
                font.setPixelSize(9)
                painter.setFont(font)
            for block in self.profile.blocks:
                joined = len(block) > 1
                painter.setPen(QColor(shades.edge))
                painter.setBrush(QColor(shades.information if joined else shades.canvas))
                outline = QRectF(block.start * cell + 1.5, 1.5, len(block) * cell - 3, height - 3)
                painter.drawRoundedRect(outline, 3, 3)
                painter.setPen(QColor(shades.canvas if joined else shades.text))
                for bit in block:
                    place = QRectF(bit * cell, 0, cell, height)
                    painter.drawText(place, Qt.AlignmentFlag.AlignCenter, str(bit))
            if self.isEnabled() and (self.hasFocus() or self.underMouse()):
                painter.setPen(QPen(QColor(shades.generator), 3))
                painter.drawLine(round(self._gap * cell), 0, round(self._gap * cell), height)
