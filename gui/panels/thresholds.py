"""The SNR that a target block error rate requires, against K: published, shipped and measured."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from PySide6.QtCore import QEvent, QPointF
from PySide6.QtWidgets import QCheckBox

from polarlab.codes.family import size_label
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.pretransformed import PretransformedFamily
from polarlab.data import read_table
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.design.nr import nr_sequence
from polarlab.design.origin import NOT_THE_STANDARD, departs_from_the_standard
from polarlab.gui.curve_list import CurveList, Row
from polarlab.gui.curves import Thresholds, unused_name, unused_style
from polarlab.gui.decoder_fit import require_fit
from polarlab.gui.jobs import Task
from polarlab.gui.model import Model
from polarlab.gui.panels.run_form import decoder_choice, method_of, splitting_tick
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.live import rate_text
from polarlab.gui.plots.view import PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.target_field import TargetField
from polarlab.gui.widgets import JobBar, TaskFunction, View, button, column, faint, row, tipped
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
# The rows at the top of the list, which cannot be removed. The measured curves follow them.
_FIXED = [*(each.name for each in _SHIPPED), _PUBLISHED]


def _plain_only_remark(code: PolarCode) -> str:
    if code.dynamic and not code.precoder:
        return (
            "These dynamic frozen bits belong to one K, so Measure takes the sequence's plain "
            "codes. The Cost panel finds the current code's threshold."
        )
    return ""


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
        self.plain_only = faint()
        layout = column(top, self.plain_only, self.run, bench, row(self.remove, None, self.export))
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
        self.plain_only.say(_plain_only_remark(self.model.design.code))
        code = self.model.design.code
        length = code.transmitted
        bler = self.target.value
        relative = self.relative.isChecked()
        rows = self._rows()
        self.listing.set_rows(rows)
        self._offer_removal()
        is_drawn = [each.shown and not each.absence for each in rows]
        shipped = [(style, each) for style, each in enumerate(_SHIPPED) if is_drawn[style]]
        draws_published = is_drawn[_FIXED.index(_PUBLISHED)]
        measured = enumerate(self.model.thresholds, start=len(_FIXED))
        own = [each for place, each in measured if is_drawn[place]]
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
                Sweep(s.name, style, length, _shipped_points(s, length, bler))
                for style, s in shipped
            ]
            sweeps += [Sweep(each.name, each.style, length, each.rows) for each in own]
            if draws_published:
                for style, each in shipped:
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
        rows = [self._shipped_row(each, style) for style, each in enumerate(_SHIPPED)]
        # The paper has the lengths of its own design's curve, at one target.
        length = self.model.design.code.transmitted
        is_published = bool(_shipped_points(_SHIPPED[0], length, _PUBLISHED_BLER))
        published = Row(_PUBLISHED, None, _PUBLISHED not in self.hidden, is_fixed=True)
        rows.append(self._with_cells(published, length if is_published else None, _PUBLISHED_BLER))
        for each in self.model.thresholds:
            measured = Row(each.name, each.style, each.shown)
            rows.append(self._with_cells(measured, each.sequence.transmitted, each.bler))
        return rows

    def _shipped_row(self, shipped: Shipped, style: int) -> Row:
        """For the plot's target if the curve was measured there, and otherwise for the paper's."""
        length = self.model.design.code.transmitted
        entry = Row(shipped.name, style, shipped.name not in self.hidden, is_fixed=True)
        for bler in (self.target.value, _PUBLISHED_BLER):
            if _shipped_points(shipped, length, bler):
                return self._with_cells(entry, length, bler)
        return self._with_cells(entry, None, _PUBLISHED_BLER)

    def _with_cells(self, entry: Row, length: int | None, bler: float) -> Row:
        """Say which length and target a curve is for, and whether those are the plot's."""
        cells = (str(length or "none"), rate_text(bler))
        if (length, bler) == (self.model.design.code.transmitted, self.target.value):
            return replace(entry, cells=(*cells, ""))
        absence = "It is for another length or target."
        return replace(entry, cells=(*cells, "not this plot's"), absence=absence)

    def _prepare(self) -> TaskFunction:
        """Read the controls, and return the work for another thread."""
        sequence = self.model.design.sequence
        precoder = self.model.design.code.precoder
        codes = PretransformedFamily(sequence, precoder) if precoder else sequence
        decoder = self.decoder.currentData()
        if decoder and (precoder or parse_decoder(decoder).row.is_adaptive):
            # The current code may be edited, so the sequence's own of that K is asked.
            design = self.model.design
            require_fit(design.with_dimension(design.code.dimension).code, decoder)
        bler = self.target.value
        method = method_of(self.splitting)

        def work(task: Task) -> Thresholds:
            from polarlab.formats.plans import series_of
            from polarlab.simulation.campaign import Campaign, Result
            from polarlab.simulation.series import schemes_of

            series = series_of(codes, [DecoderSettings(decoder)], None, None)
            used = schemes_of(series[0]).decoder_name
            name = f"{codes.name}, {used.upper()}"
            if method == SPLITTING:
                name += ", splitting"
            empty = Thresholds(sequence, used, bler, name, 0, method=method, precoder=precoder)

            def found(results: list[Result]) -> Thresholds:
                return replace(empty, rows=tuple(row for each in results for row in each.rows()))

            def report(results: list[Result], share: float) -> None:
                text = f"{codes.name}: {len(results)} of {len(sequence.reachable())} codes"
                task.report(text, share, found(results))

            campaign = Campaign(series, bler, method=method)
            with Runner(store=default_store(), cancel=task.cancel) as runner:
                return found(campaign.run(runner, report))

        return work

    def _take(self, found: Thresholds) -> None:
        """List a new curve. A known one changes only once this run has come further."""
        known = self.model.thresholds
        for place, each in enumerate(known):
            if each.is_like(found):
                if len(found.rows) > len(each.rows):
                    self.model.change_result("thresholds", place, rows=found.rows, shown=True)
                return
        if found.rows:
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

    def _chosen_measured(self) -> int | None:
        """The chosen curve's place among the measured ones, if it is one of them."""
        chosen = self.listing.chosen
        if chosen is None or chosen < len(_FIXED):
            return None
        return chosen - len(_FIXED)

    def _offer_removal(self) -> None:
        self.remove.setEnabled(self._chosen_measured() is not None)

    def _remove(self) -> None:
        place = self._chosen_measured()
        if place is not None:
            self.model.remove_result("thresholds", place)

    def _load_hovered(self, _: QPointF) -> None:
        if spot := self.plot.hovered:
            from polarlab.design.constructions import design_sequence

            sequences = {each.name: each.sequence for each in self.model.thresholds}
            for each in _SHIPPED:
                if each.name == spot.trace.name:
                    length = self.model.design.code.transmitted
                    sequences[each.name] = design_sequence(each.construction, length=length)
            precoders = {each.name: each.precoder for each in self.model.thresholds}
            name = spot.trace.name
            if name in sequences:
                dimension = int(spot.trace.x[spot.place])
                self.model.load_point(sequences[name], dimension, precoders.get(name))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()


@cache
def _shipped_points(shipped: Shipped, length: int, bler: float) -> list[dict[str, str]]:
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
