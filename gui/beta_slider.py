"""The slider for β, with a mark at each breakpoint."""

from polarlab.gui.jobs import Job, Task
from polarlab.gui.marked_slider import MarkedSlider
from polarlab.gui.model import Model
from polarlab.order.profile import BlockProfile

STEPS = 1000  # the slider's value v stands for β = 1 + v / STEPS


class BetaSlider(MarkedSlider):
    def __init__(self, model: Model) -> None:
        super().__init__("The sequence changes only at the marks. The Weights panel lists them.")
        self.setRange(1, STEPS)
        self.setPageStep(20)
        self.job = Job(self)
        self._model = model
        self._profile: BlockProfile | None = None
        self.job.finished.connect(self.set_marks)
        model.design_changed.connect(self._follow_profile)
        self._follow_profile()

    def _follow_profile(self) -> None:
        settings = self._model.design.settings
        profile = settings.profile if settings.takes("beta") else None
        if profile != self._profile:
            self._profile = profile
            self.set_marks([])
            self.job.cancel()
            if profile:
                # The pause keeps sympy's import out of the way of the redraw that is due now.
                self.job.start(lambda task: _breakpoints(task, profile), delay=0.4)

    def share_of(self, mark: float) -> float:
        return mark - 1  # a mark is a β, and the slider runs from 1 to 2


def _breakpoints(task: Task, profile: BlockProfile) -> list[float]:
    from polarlab.design.breakpoints import breakpoints

    # Nobody reads the reports, but each is a chance to end a cancelled task.
    points = breakpoints(profile, lambda _share: task.report(""))
    return [float(point.beta) for point in points]
