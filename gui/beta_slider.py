"""The slider for β, with a mark at each breakpoint."""

from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QStyle

from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.theme import colours
from polarlab.order.profile import BlockProfile

STEPS = 1000


class BetaSlider(QSlider):
    def __init__(self, model: Model) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(1, STEPS)
        self.setPageStep(20)
        self.setMinimumHeight(26)
        self.setToolTip("The sequence changes only at the marks. The Weights panel lists them.")
        self.marks: list[float] = []
        self.job = Job(self)
        self._model = model
        self._profile: BlockProfile | None = None
        self.job.finished.connect(self._show_marks)
        model.design_changed.connect(self._follow_profile)
        self._follow_profile()

    def _follow_profile(self) -> None:
        settings = self._model.design.settings
        profile = settings.profile if settings.takes("beta") else None
        if profile != self._profile:
            self._profile = profile
            self._show_marks([])
            self.job.cancel()
            if profile:
                # The pause keeps sympy's import out of the way of the redraw that is due now.
                self.job.start(lambda task: _breakpoints(task, profile), delay=0.4)

    def _show_marks(self, marks: list[float]) -> None:
        self.marks = marks
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        places = (handle / 2 + (beta - 1) * (self.width() - handle) for beta in self.marks)
        shade = QColor(colours().error)
        shade.setAlphaF(1 if len(self.marks) < 40 else 0.2)
        with QPainter(self) as painter:
            painter.setPen(shade)
            painter.drawLines([QLineF(x, self.height() - 5, x, self.height()) for x in places])


def _breakpoints(task: Task, profile: BlockProfile) -> list[float]:
    from polarlab.design.breakpoints import breakpoints

    return [float(point.beta) for point in breakpoints(profile, lambda _: task.report(""))]
