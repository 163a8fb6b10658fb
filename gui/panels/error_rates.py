"""Block error rate curves: the current code's, growing live, and those pinned beside it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QListWidget

from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.decoders import DecoderSettings, parse_decoder
from polarlab.formats.files import write_csv
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Task
from polarlab.gui.model import CurveKey, Model
from polarlab.gui.plot_view import PlotView
from polarlab.gui.widgets import JobBar, View, button, choice, column, row, tipped
from polarlab.order.orbits import index_set_label
from polarlab.simulation.curves import waterfall
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DECODERS = (
    "ae-sc-8",
    "ae-sc-2",
    "ae-sc-4",
    "ae-sc-16",
    "ae-sc-32",
    "sc",
    "scl-2",
    "scl-8",
    "scl-32",
)

_ERRORS = 100


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.decoder = choice(
            "The default is AE-SC-8, or SCL-8 for a code with a CRC or one that breaks ≼",
            [("Default", None), *((name.upper(), name) for name in DECODERS)],
        )
        self.floor = choice(
            "The run ends below this block error rate", [(f"1e-{k}", 10.0**-k) for k in range(2, 7)]
        )
        self.floor.setCurrentIndex(2)
        self.per_bit = tipped(QCheckBox("Eb/N0"), "Plot against energy per bit, to compare rates")
        self.run = JobBar("Check BLER", "Simulate this code (Ctrl+R)", self._prepare)
        self.plot = PlotView()
        self.pin = tipped(QCheckBox("Pin"), "Keep this curve in the plot while you try other codes")
        self.pins = tipped(QListWidget(), "Pinned curves. Click one to go back to its code.")
        self.pins.setMaximumHeight(3 * self.fontMetrics().height() + 12)
        self.unpin = button("Unpin all", "Take the pinned curves out of the plot", self._unpin_all)
        self.exports = [
            export_button("table", self._export_table),
            export_button("figure", lambda: self.plot.export("bler")),
        ]
        self.setLayout(
            column(
                row("Decoder", self.decoder, "down to", self.floor, None, self.per_bit),
                self.run,
                self.plot,
                self.pins,
                row(self.pin, self.unpin, None, *self.exports),
            )
        )
        self.decoder.currentIndexChanged.connect(self.invalidate)
        self.per_bit.toggled.connect(self.invalidate)
        self.pin.clicked.connect(lambda pinned: model.set_pinned(self.key, pinned))
        self.pins.itemClicked.connect(lambda item: self._go_to(model.pins[self.pins.row(item)]))
        self.pins.itemActivated.connect(lambda item: self._go_to(model.pins[self.pins.row(item)]))
        self.run.job.progressed.connect(lambda _, __, curve: model.set_curve(*curve))
        self.run.job.finished.connect(lambda curve: model.set_curve(*curve))
        model.results_changed.connect(self.invalidate)

    @property
    def key(self) -> CurveKey:
        code = self.model.design.code
        return code, DecoderSettings(self.decoder.currentData()).name_for(code)

    def curves(self) -> dict[str, list[Point]]:
        """The curves on display, by label."""
        keys = dict.fromkeys([self.key, *self.model.pins])
        curves: dict[str, list[Point]] = {}
        for key in (key for key in keys if key in self.model.curves):
            label = _label(key) + " (pinned)" * (key != self.key)
            curves[label + " " * sum(name.startswith(label) for name in curves)] = (
                self.model.curves[key]
            )
        return curves

    def refresh(self) -> None:
        model, key, curves, per_bit = self.model, self.key, self.curves(), self.per_bit.isChecked()
        self.pin.setChecked(key in model.pins)
        self.pin.setEnabled(key in model.curves)
        labels = [_label(pin) for pin in model.pins]
        if labels != [self.pins.item(place).text() for place in range(self.pins.count())]:
            self.pins.clear()
            self.pins.addItems(labels)
        self.pins.setVisible(bool(labels))
        self.unpin.setVisible(bool(labels))
        for widget in self.exports:
            widget.setEnabled(bool(curves))
        if not curves:
            self.plot.show_note(f"Press Check BLER to simulate the {key[0]} code.")
            return

        def draw(figure: Figure) -> None:
            from polarlab.plots.error_rates import draw_error_rates

            draw_error_rates(figure, curves, per_bit=per_bit)

        self.plot.show_plot((key, model.pins), draw)

    def _prepare(self) -> Callable[[Task], tuple[CurveKey, list[Point]]]:
        key, floor = self.key, self.floor.currentData()

        def work(task: Task) -> tuple[CurveKey, list[Point]]:
            decoder = DecoderSettings(key[1]).build(key[0], quiet=True)

            def report(points: list[Point]) -> None:
                last = points[-1]
                text = f"{decoder}: {last}"
                reached = max(last.block_errors, 1) / last.frames
                task.report(text, min(math.log(reached) / math.log(floor), 1), (key, points))

            with Runner(cancel=task.cancel) as runner:
                return key, waterfall(decoder, runner, floor, _ERRORS, report)

        return work

    def _go_to(self, key: CurveKey) -> None:
        self.decoder.setCurrentIndex(max(self.decoder.findData(key[1]), 0))
        self.model.show(key[0], "show a pinned code")

    def _unpin_all(self) -> None:
        self.model.apply(self.model.design, "unpin", ())

    def _export_table(self) -> None:
        curves = self.curves()
        rows = ({"curve": name, **p.as_dict()} for name, points in curves.items() for p in points)
        export(self, "bler", (".csv",), lambda path: write_csv(path, rows))


def _label(key: CurveKey) -> str:
    code, name = key
    family, size = parse_decoder(name)
    name = name.upper()
    if family == "ae-sc" and code.follows_partial_order and size > code.sc_classes:
        name = f"AE-SC-{code.sc_classes} (all its classes)"
    return f"{code}{_generators(code)}, {name}"


def _generators(code: PolarCode) -> str:
    known = code.follows_partial_order and not code.crc
    return f" {index_set_label(code.generators, 3)}" if known else ""
