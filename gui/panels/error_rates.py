"""Block error rate curves: the current code's, growing live, and those pinned beside it."""

from __future__ import annotations

import math
from functools import cache, partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QComboBox, QListWidget

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.decoders import DecoderSettings, parse_decoder
from polarlab.design import nr
from polarlab.formats.files import write_csv
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Task
from polarlab.gui.model import OWN_ENSEMBLE, CurveKey, Model
from polarlab.gui.plot_view import PlotView
from polarlab.gui.widgets import JobBar, View, Work, button, choice, column, row, tipped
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

_nr_sequence = cache(nr.nr_sequence)


def decoder_choice() -> QComboBox:
    return choice(
        "The default is AE-SC-8, or SCL-8 for a code with a CRC or one that breaks ≼",
        [("Default", None), *((name.upper(), name) for name in DECODERS)],
    )


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.decoder = decoder_choice()
        self.floor = choice(
            "The run ends below this block error rate", [(f"1e-{k}", 10.0**-k) for k in range(2, 7)]
        )
        self.floor.setCurrentIndex(2)
        self.per_bit = tipped(QCheckBox("Eb/N0"), "Plot against energy per bit, to compare rates")
        self.baseline = tipped(
            QCheckBox("5G baseline"),
            "Also measure the 5G code of this N and K under CRC-aided SCL-8",
        )
        self.bound = tipped(
            QCheckBox("Meta-converse"), "Show the limit for any code of this N and K"
        )
        self.baseline.setChecked(True)
        self.bound.setChecked(True)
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
                row("Decoder", self.decoder, "down to", self.floor, None),
                row(self.baseline, self.bound, self.per_bit, None),
                self.run,
                self.plot,
                self.pins,
                row(self.pin, self.unpin, None, *self.exports),
            )
        )
        self.decoder.currentIndexChanged.connect(self.invalidate)
        for box in (self.per_bit, self.baseline, self.bound):
            box.toggled.connect(self.invalidate)
        self.pin.clicked.connect(lambda pinned: model.set_pinned(self.key, pinned))
        self.pins.itemClicked.connect(lambda item: self._go_to(model.pins[self.pins.row(item)]))
        self.pins.itemActivated.connect(lambda item: self._go_to(model.pins[self.pins.row(item)]))
        self.run.job.progressed.connect(lambda _, __, curves: model.set_curves(curves))
        self.run.job.finished.connect(model.set_curves)
        model.results_changed.connect(self.invalidate)

    @property
    def key(self) -> CurveKey:
        code, source = self.model.design.code, self.model.design.source
        settings = DecoderSettings(self.decoder.currentData())
        return code, settings.name_for(code) + OWN_ENSEMBLE * bool(
            settings.own_ensemble(code, source)
        )

    @property
    def baseline_key(self) -> CurveKey | None:
        code = self.model.design.code
        if not self.baseline.isChecked() or code.length > nr.MAX_LENGTH:
            return None
        sequence = _nr_sequence(code.length)
        return (
            (sequence.code(code.dimension), "scl-8")
            if code.dimension in sequence.reachable()
            else None
        )

    def curves(self) -> dict[str, tuple[int, list[Point]]]:
        """The curves on display by label, each with a style that stays its own."""
        own, known = self.key, self.model.curves
        entries = {
            pin: (2 + place % 4, f"{_label(pin)}, pinned")
            for place, pin in enumerate(self.model.pins)
        }
        if own in known and (baseline := self.baseline_key):
            entries[baseline] = (1, f"5G {_label(baseline)}")
        entries[own] = (0, _label(own))
        curves: dict[str, tuple[int, list[Point]]] = {}
        for key, (style, label) in sorted(entries.items(), key=lambda entry: entry[1][0]):
            if key in known:
                twins = sum(name.startswith(label) for name in curves)
                curves[label + f" ({twins + 1})" * bool(twins)] = (style, known[key])
        return curves

    def refresh(self) -> None:
        model, key, curves, per_bit = self.model, self.key, self.curves(), self.per_bit.isChecked()
        with_bound = self.bound.isChecked()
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
        prompt = f"Press Check BLER to simulate the {key[0]} code."
        if not curves:
            self.plot.show_note(prompt)
            return
        styles = [style for style, _ in curves.values()]
        points = {label: points for label, (_, points) in curves.items()}

        def draw(figure: Figure) -> None:
            from polarlab.plots.error_rates import draw_error_rates

            draw_error_rates(figure, points, per_bit=per_bit, with_bound=with_bound, styles=styles)
            if styles[0]:
                figure.suptitle(prompt, size="medium")

        self.plot.show_plot((key, model.pins), draw)

    def _prepare(self) -> Work:
        keys = list(dict.fromkeys(filter(None, (self.key, self.baseline_key))))
        floor, source = self.floor.currentData(), self.model.design.source
        return lambda task: _measure(task, keys, source, floor)

    def _go_to(self, key: CurveKey) -> None:
        self.decoder.setCurrentIndex(
            max(self.decoder.findData(key[1].removesuffix(OWN_ENSEMBLE)), 0)
        )
        self.model.show(key[0], "show a pinned code")

    def _unpin_all(self) -> None:
        self.model.apply(self.model.design, "unpin", ())

    def _export_table(self) -> None:
        curves = self.curves()
        rows = (
            {"curve": name, **p.as_dict()} for name, (_, points) in curves.items() for p in points
        )
        export(self, "bler", (".csv",), lambda path: write_csv(path, rows))


def _measure(
    task: Task, keys: list[CurveKey], source: CodeSequence | None, floor: float
) -> dict[CurveKey, list[Point]]:
    curves: dict[CurveKey, list[Point]] = {}

    def report(key: CurveKey, points: list[Point]) -> None:
        last = points[-1]
        depth = min(math.log(max(last.block_errors, 1) / last.frames) / math.log(floor), 1)
        task.report(
            f"{_label(key)}: {last}", (len(curves) + depth) / len(keys), {**curves, key: points}
        )

    with Runner(cancel=task.cancel) as runner:
        for key in keys:
            name, own_ensemble, _ = key[1].partition(OWN_ENSEMBLE)
            decoder = DecoderSettings(name).build(
                key[0], source if own_ensemble else None, quiet=True
            )
            curves[key] = waterfall(decoder, runner, floor, _ERRORS, partial(report, key))
    return curves


def _label(key: CurveKey) -> str:
    code, (name, own_ensemble, _) = key[0], key[1].partition(OWN_ENSEMBLE)
    family, size = parse_decoder(name)
    name = name.upper() + own_ensemble
    if family == "ae-sc" and code.follows_partial_order and size > code.sc_classes:
        name = f"AE-SC-{code.sc_classes} (all its classes)"
    return f"{code}{_generators(code)}, {name}"


def _generators(code: PolarCode) -> str:
    known = code.follows_partial_order and not code.crc
    return f" {index_set_label(code.generators, 3)}" if known else ""
