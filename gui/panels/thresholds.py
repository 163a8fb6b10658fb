"""The SNR that a target block error rate requires, against K: published, shipped and measured."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from PySide6.QtCore import QEvent, QPointF
from PySide6.QtWidgets import QCheckBox

from polarlab.codes.family import size_label
from polarlab.data import read_table
from polarlab.decoding.settings import DecoderSettings
from polarlab.design.nr import nr_sequence
from polarlab.design.origin import NOT_THE_STANDARD, departs_from_the_standard
from polarlab.gui.curve_list import CurveList, Row
from polarlab.gui.curves import Thresholds, unused_name, unused_style
from polarlab.gui.jobs import Task
from polarlab.gui.model import Model
from polarlab.gui.panels.run_form import decoder_choice, method_of, splitting_tick
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.live import rate_text
from polarlab.gui.plots.view import PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.target_field import TargetField
from polarlab.gui.widgets import JobBar, TaskFunction, View, button, column, row, tipped
from polarlab.plots.chart import Chart
from polarlab.provenance import settings_in
from polarlab.simulation.runner import Runner
from polarlab.simulation.splitting.estimate import SPLITTING
from polarlab.simulation.store import default_store


@dataclass(frozen=True)
class Shipped:
    """A curve of some files in `data`, and the construction that it is of."""

    files: tuple[str, ...]
    curve: str
    name: str
    construction: str


_FIGURE_2 = ("reproduction.csv", "deep.csv")
_SHIPPED = (
    Shipped(_FIGURE_2, "beta-s-ae-sc-8", "Table II, AE-SC-8", "beta"),
    Shipped(_FIGURE_2, "5g-ca-scl-8", "5G, CA-SCL-8", "nr"),
    Shipped(("comparison.csv",), "searched", "Searched, AE-SC-8", "searched"),
    Shipped(("sequential.csv",), "sequential", "Sequential, its own decoder", "sequential"),
)
_PUBLISHED_BLER = 1e-3
_PUBLISHED = "Published"
_FIXED = [*(each.name for each in _SHIPPED), _PUBLISHED]


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.decoder = decoder_choice()
        self.target = TargetField("The block error rate that the thresholds are for")
        self.splitting = splitting_tick()
        self.relative = tipped(
            QCheckBox("Gap to bound"), "Subtract the meta-converse, to see small differences"
        )
        self.relative.setChecked(True)
        self.run = JobBar(
            "Measure",
            "Find the threshold of every code of the current sequence",
            self._prepare,
            beside=[self.splitting, self.relative],
            hint="Click a point to load its code.",
        )
        self.plot = PlotView()
        self.listing = CurveList(("Curve", "Length", "BLER", ""), number_columns=(1, 2))
        self.remove = button("Remove", "Take a measured curve off the list", self._remove)
        self.export = ExportButton(model, self.plot, "required-snr", self._export_table)
        bench = Workbench(self.plot, {"Curves": self.listing})
        top = row("Decoder", self.decoder, "Target BLER", self.target, None)
        layout = column(top, self.run, bench, row(self.remove, None, self.export))
        layout.setStretchFactor(bench, 1)
        self.setLayout(layout)
        self.hidden: set[str] = set()  # of the fixed rows
        for signal in (self.relative.toggled, self.target.changed, model.results_changed):
            signal.connect(self.invalidate)
        self.target.refused.connect(self.run.fail)
        self.target.changed.connect(lambda: self.run.say(""))
        self.run.job.progressed.connect(lambda _, __, found: self._take(found))
        self.run.job.finished.connect(self._take)
        self.listing.ticked.connect(self._tick)
        self.listing.renamed.connect(self._rename)
        self.listing.removal_asked.connect(self._remove)
        self.listing.currentItemChanged.connect(self._offer_removal)
        self.plot.clicked.connect(self._load_hovered)
        names = ("decoder", "target", "splitting", "relative", "plot")
        controls = {name: getattr(self, name) for name in names}
        SavedControls(self, model, "thresholds", {**controls, "hidden": self}, self.invalidate)

    def saved_value(self) -> list[str]:
        return sorted(self.hidden)

    def restore(self, value: Any) -> None:
        self.hidden = set(_FIXED).intersection(value)

    def refresh(self) -> None:
        code, bler, relative = self.model.design.code, self.target.value, self.relative.isChecked()
        length, rows = code.transmitted, self._rows()
        self.listing.set_rows(rows)
        self._offer_removal()
        is_drawn = [each.shown and not each.absence for each in rows]
        shipped = [(style, each) for style, each in enumerate(_SHIPPED) if is_drawn[style]]
        own = [
            t
            for t, drawn in zip(self.model.thresholds, is_drawn[len(_FIXED) :], strict=True)
            if drawn
        ]
        if not shipped and not own:
            self.plot.show_note(
                f"No ticked curve is for {size_label(code)} and BLER {rate_text(bler)}. "
                "Press Measure to find this sequence's."
            )
            return

        def chart() -> Chart:
            from polarlab.plots.thresholds import Sweep, threshold_chart
            from polarlab.simulation.published import published_rows

            sweeps = [
                Sweep(s.name, style, length, _shipped_rows(s, length, bler)) for style, s in shipped
            ]
            sweeps += [Sweep(each.name, each.style, length, each.rows) for each in own]
            for style, each in shipped if is_drawn[len(_SHIPPED)] else ():
                if points := published_rows(each.curve, length):
                    sweeps.append(Sweep(each.name, style, length, points, is_published=True))
            return threshold_chart(sweeps, bler, relative=relative, marked=code.dimension)

        self.plot.show_chart(f"{length} {bler} {relative}", chart)

    def _export_table(self) -> Table:
        """The chart's rows, each measured one with its code and decoder."""
        measured = {
            (t.name, row["dimension"]): row for t in self.model.thresholds for row in t.rows
        }

        def table(chart: Chart) -> list[dict[str, object]]:
            rows = chart.rows()
            for each in rows:
                own = measured.get((str(each["curve"]), each["dimension"]), {})
                for setting in settings_in([own]):
                    each |= {**setting, "curve": each["curve"]}
            return rows

        return table

    def _rows(self) -> list[Row]:
        length, bler = self.model.design.code.transmitted, self.target.value

        def listed(
            name: str, style: int | None, shown: bool, own_length: int, own_bler: float
        ) -> Row:
            cells = (str(own_length or "none"), rate_text(own_bler))
            absence = (
                ""
                if (own_length, own_bler) == (length, bler)
                else "It is for another length or target."
            )
            return Row(
                name,
                style,
                shown,
                (*cells, "not this plot's" * bool(absence)),
                absence,
                name in _FIXED,
            )

        rows = []
        for style, name in enumerate(_FIXED):
            shipped, shade = _SHIPPED[style % len(_SHIPPED)], None if name == _PUBLISHED else style
            has_target = shade is not None and _shipped_rows(shipped, length, bler)
            target = bler if has_target else _PUBLISHED_BLER
            is_known = bool(_shipped_rows(shipped, length, target))
            rows.append(listed(name, shade, name not in self.hidden, length * is_known, target))
        return rows + [
            listed(t.name, t.style, t.shown, t.sequence.transmitted, t.bler)
            for t in self.model.thresholds
        ]

    def _prepare(self) -> TaskFunction:
        sequence, decoder = self.model.design.sequence, self.decoder.currentData()
        bler, method = self.target.value, method_of(self.splitting)

        def work(task: Task) -> Thresholds:
            from polarlab.formats.plans import series_of
            from polarlab.simulation.campaign import Campaign, Result
            from polarlab.simulation.series import schemes_of

            series = series_of(sequence, [DecoderSettings(decoder)], None, None)
            used = schemes_of(series[0]).decoder_name
            name = f"{sequence.name}, {used.upper()}" + (
                ", splitting" if method == SPLITTING else ""
            )
            empty = Thresholds(sequence, used, bler, name, 0, method=method)

            def found(results: list[Result]) -> Thresholds:
                return replace(empty, rows=tuple(row for each in results for row in each.rows()))

            def report(results: list[Result], share: float) -> None:
                text = f"{sequence.name}: {len(results)} of {len(sequence.reachable())} codes"
                task.report(text, share, found(results))

            campaign = Campaign(series, bler, method=method)
            with Runner(store=default_store(), cancel=task.cancel) as runner:
                return found(campaign.run(runner, report))

        return work

    def _take(self, found: Thresholds) -> None:
        known = self.model.thresholds
        place = next((at for at, each in enumerate(known) if each.is_like(found)), None)
        if place is not None and len(found.rows) > len(known[place].rows):
            self.model.change_result("thresholds", place, rows=found.rows, shown=True)
        elif place is None and found.rows:
            style = unused_style([each.style for each in known], len(_SHIPPED))
            named = replace(found, name=self._unused(found.name), style=style)
            self.model.set_results(thresholds=(*known, named))

    def _unused(self, name: str) -> str:
        return unused_name(name, [*_FIXED, *(each.name for each in self.model.thresholds)])

    def _tick(self, place: int, shown: bool) -> None:
        if place < len(_FIXED):
            self.hidden ^= {_FIXED[place]}
            self.model.touch()
            self.invalidate()
        else:
            self.model.change_result("thresholds", place - len(_FIXED), shown=shown)

    def _rename(self, place: int, name: str) -> None:
        self.model.change_result("thresholds", place - len(_FIXED), name=self._unused(name))

    def _offer_removal(self) -> None:
        self.remove.setEnabled((self.listing.chosen or 0) >= len(_FIXED))

    def _remove(self) -> None:
        if (place := (self.listing.chosen or 0) - len(_FIXED)) >= 0:
            self.model.remove_result("thresholds", place)

    def _load_hovered(self, _: QPointF) -> None:
        if spot := self.plot.hovered:
            from polarlab.design.constructions import design_sequence

            sequences = {each.name: each.sequence for each in self.model.thresholds}
            for each in _SHIPPED:
                if each.name == spot.trace.name:
                    length = self.model.design.code.transmitted
                    sequences[each.name] = design_sequence(each.construction, length=length)
            if spot.trace.name in sequences:
                self.model.load_point(sequences[spot.trace.name], int(spot.trace.x[spot.place]))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()


@cache
def _shipped_rows(shipped: Shipped, length: int, bler: float) -> list[dict[str, str]]:
    rows = [
        dict(row)
        for file in shipped.files
        for row in _table(file)
        if (row["curve"], int(row["length"]), float(row["bler"])) == (shipped.curve, length, bler)
    ]
    if rows and shipped.construction == "nr":
        sequence = nr_sequence(length)
        for each in rows:
            if departs_from_the_standard(sequence, int(each["dimension"])):
                each["design"] = NOT_THE_STANDARD
    return rows


_table = cache(read_table)
