"""The window's state. Views observe its signals, and change it only through its methods."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from polarlab.codes.matched_code import matched
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.settings import DecoderSettings
from polarlab.errors import InputError
from polarlab.gui.commands import NO_GESTURE, Removal, Replacement
from polarlab.gui.curves import Costs, Curve, CurveKey, Thresholds
from polarlab.gui.design import Design, Settings
from polarlab.gui.jobs import Job
from polarlab.gui.pretransform import (
    is_merged,
    is_pretransformed,
    loss_remark,
    with_merge_toggled,
    with_typed_dynamic,
)
from polarlab.gui.storage.workspace import Workspace
from polarlab.order.profile import BlockProfile

if TYPE_CHECKING:
    from polarlab.proofs.results import Verdict
    from polarlab.search.finding import Finding

# The model's lists of results in which a single entry can be changed or removed.
ResultList = Literal["curves", "thresholds", "findings", "costs"]

_RESULTS = ("curves", "thresholds", "verdicts", "findings", "costs")


class Model(QObject):
    design_changed = Signal()
    selection_changed = Signal()
    results_changed = Signal()
    touched = Signal()  # something that is saved has changed, outside the history
    collecting = Signal()  # before saving: the views put their settings into `views`
    reopened = Signal()  # after opening: the views take their settings from there
    rejected = Signal(str, str)  # the setting at fault, and why
    replaced = Signal(str)  # the origin of a design that an edit has put aside
    constraints_lost = Signal(str)  # what an edit has taken from the dynamic frozen bits
    message = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.design = Design.default()
        self.selected: int | None = None
        self.marked: frozenset[int] = frozenset()  # a counterexample's channels
        self.curves: tuple[Curve, ...] = ()
        self.thresholds: tuple[Thresholds, ...] = ()
        self.verdicts: tuple[Verdict, ...] = ()
        self.findings: tuple[Finding, ...] = ()
        self.costs: tuple[Costs, ...] = ()
        self.views: dict[str, dict[str, Any]] = {}
        self.history = QUndoStack(self)
        # Designs that take long are built in the background, by this job.
        self.building = Job(self)
        self._field_built = ""  # the setting whose change the job is building
        self.building.finished.connect(lambda edit: self._apply_from_controls(*edit))
        self.building.failed.connect(lambda reason: self.rejected.emit(self._field_built, reason))
        self._pending_changes: dict[str, Any] = {}  # settings that the design lacks so far
        self._gesture = 0  # a new number for each drag of a slider
        self._code_before_drag: PolarCode | None = None  # set while a slider is held

    def apply(self, design: Design, text: str) -> None:
        """Make an edit that can be undone. `text` names it in the Edit menu.

        If the code loses its precoder or a dynamic frozen bit on the way, the user is told.
        """
        old_code = self._code_before_drag or self.design.code
        self._push(design, text)
        if design.code_origin and is_pretransformed(design.code):
            return  # a file has brought constraints of its own
        if remark := loss_remark(old_code, design.code):
            self.constraints_lost.emit(remark)

    def _push(self, design: Design, text: str) -> None:
        self.building.cancel()
        if design == self.design and design.sequence.ensembles == self.design.sequence.ensembles:
            self.design_changed.emit()  # nothing to undo, but the controls go back to the design
            return
        gesture = self._gesture if self._code_before_drag else NO_GESTURE
        self.history.push(Replacement(text, self.restore, self.design, design, gesture))

    def _apply_from_controls(self, design: Design, text: str) -> None:
        """Apply an edit, and say so if it displaces a design from a file or a search."""
        old = self.design
        self.apply(design, text)
        if old.code_origin:
            self.replaced.emit(old.code_origin)
        elif old.sequence_origin and not design.sequence_origin:
            self.replaced.emit(old.sequence_origin)

    def set_dragging(self, dragging: bool) -> None:
        """While a slider is held, its edits merge into one."""
        self._code_before_drag = self.design.code if dragging else None
        self._gesture += 1

    def redesign(self, field: str, dimension: int | None = None, **changes: Any) -> None:
        """Change settings, and K if `dimension` is given.

        If they are refused, `rejected` blames `field` and the design stays.
        """
        if self.building.running:  # this build replaces that one, so it takes its changes along
            changes = {**self._pending_changes, **changes}
        self._pending_changes = changes
        design = self.design
        settings = design.changed_settings(**changes)
        text = f"change the {field}"
        if not settings.is_quick:
            self._field_built = field
            self.building.start(lambda _task: (design.with_settings(settings, dimension), text))
            return
        try:
            self._apply_from_controls(design.with_settings(settings, dimension), text)
        except InputError as error:
            self.building.cancel()
            self.rejected.emit(field, str(error))

    def set_dimension(self, dimension: int) -> None:
        design = self.design.with_dimension(dimension)
        self._apply_from_controls(design, "change K")
        if design.code.dimension != dimension:
            self.message.emit(
                f"The sequence has no K = {dimension}, so K is {design.code.dimension}."
            )

    def set_precoder(self, precoder: str | None) -> None:
        """Keep the information set. None gives the plain code."""
        is_wanted = precoder is not None and precoder.strip().lower() not in ("", "none")
        if is_wanted and self.design.code.dynamic and not self.design.code.precoder:
            reason = "a precoder sets every frozen bit; clear Dynamic first, or choose a preset"
            self.rejected.emit("precoder", reason)
            return
        try:
            code = self.design.code.with_precoder(precoder)
        except InputError as error:
            self.rejected.emit("precoder", str(error))
            return
        self._push(self.design.with_constraints(code), "change the precoder")

    def set_dynamic(self, dynamic: Mapping[int, Sequence[int]]) -> None:
        """Replace the dynamic frozen bits."""
        try:
            code = with_typed_dynamic(self.design.code, dynamic)
        except InputError as error:
            self.rejected.emit("dynamic", str(error))
            return
        self._push(self.design.with_constraints(code), "change the dynamic frozen bits")

    def toggle_merge(self, term: int, frozen: int) -> None:
        """Add an information bit to a frozen bit's sum, or take it out if it is there."""
        try:
            code = with_merge_toggled(self.design.code, term, frozen)
        except InputError as error:
            self.message.emit(f"Rows {term} and {frozen} cannot be merged: {error}.")
            return
        verb = "merge" if is_merged(code, term, frozen) else "separate"
        self._push(self.design.with_constraints(code), f"{verb} rows {term} and {frozen}")

    def show(self, design: PolarCode | CodeSequence, text: str, origin: str = "") -> None:
        if isinstance(design, PolarCode):
            self.apply(self.design.with_code(design, keep_order=False, origin=origin), text)
        else:
            self.apply(self.design.with_sequence(design, origin), text)

    def load_listed(self, code: PolarCode) -> None:
        """Show a code of the order, shortened and precoded as the current one is."""
        matching = self.design.code.matching
        if matching and matching.is_5g:
            matching = None
        try:
            precoded = code.with_precoder(self.design.code.precoder)
            self.show(matched(precoded, matching), "load a listed code")
        except InputError as error:
            self.message.emit(f"That code cannot be loaded: {error}.")

    def load_point(
        self, sequence: CodeSequence, dimension: int, precoder: str | None = None
    ) -> None:
        """Show the code behind a point of a plot against K."""
        design = self.design
        if sequence is not design.sequence:
            design = design.with_sequence(sequence)
        design = replace(design, settings=replace(design.settings, precoder=precoder))
        self.apply(design.with_dimension(dimension), "load a plotted code")

    def load_curve(self, key: CurveKey) -> None:
        """Show the code that a curve measured, with the ensemble that decoded it."""
        code = key.code
        design = self.design.with_code(code, keep_order=False)
        own = DecoderSettings(key.decoder).own_ensemble(code, design.source)
        if key.ensemble and key.ensemble != own:
            # Only a sequence can carry an ensemble.
            steps = [step for step in (code.information_set, code.frozen_set) if step]
            members = {len(code.information_set): key.ensemble}
            carrier = CodeSequence(
                steps, profile=code.block_profile, ensembles=members, matching=code.matching
            )
            design = design.with_sequence(carrier, "a curve, with its ensemble").with_code(code)
        self.apply(design, "load a curve's code")
        self.message.emit(f"The current code is now the {code} one.")

    def show_example(
        self,
        profile: BlockProfile,
        beta: str | None,
        code: PolarCode | None,
        indices: Iterable[int],
    ) -> None:
        """Show a counterexample, with its channels marked."""
        settings = Settings("beta", profile, beta or self.design.settings.beta)
        design = self.design.with_settings(settings)
        if code:
            design = design.with_code(code)
        self.apply(design, "show a counterexample")
        self.message.emit("The diagram shows the counterexample. Undo brings your design back.")
        self.marked = frozenset(indices)
        self.selection_changed.emit()

    def toggled(self, index: int, profile: BlockProfile) -> PolarCode:
        """The code that a click on a channel would give, in the order of `profile`."""
        code = self.design.code
        if code.matching and not code.matching.copies[index]:
            return code  # a channel that is not sent stays frozen
        if code.information_mask[index]:
            return code.freezing(index, profile)
        return code.including(index, profile)

    def toggle(self, index: int, profile: BlockProfile) -> None:
        try:
            self.apply(self.design.with_code(self.toggled(index, profile)), f"click on {index}")
        except InputError as error:
            self.message.emit(f"Channel {index} cannot be frozen: {error}.")

    def select(self, index: int | None) -> None:
        if index != self.selected:
            self.selected = index
            self.selection_changed.emit()

    def touch(self) -> None:
        """Mark the workspace as modified."""
        self.touched.emit()

    def set_results(self, **results: tuple[Any, ...]) -> None:
        """Replace whole lists of results, as in `set_results(curves=...)`. There is no undo."""
        for name, entries in results.items():
            setattr(self, name, entries)
        self.results_changed.emit()
        self.touch()

    def change_result(self, kind: ResultList, place: int, **changes: object) -> None:
        """Change fields of one result, such as its name."""
        entries = list(getattr(self, kind))
        entries[place] = replace(entries[place], **changes)
        self.set_results(**{kind: tuple(entries)})

    def remove_result(self, kind: ResultList, place: int) -> None:
        def assign(entries: tuple[Any, ...]) -> None:
            self.set_results(**{kind: entries})

        self.history.push(Removal(lambda: getattr(self, kind), assign, place))
        self.message.emit("Removed. Ctrl+Z brings it back.")

    def set_verdicts(self, verdicts: Iterable[Verdict]) -> None:
        """They take the place of the earlier ones, which Undo brings back."""

        def assign(entries: tuple[Verdict, ...]) -> None:
            self.set_results(verdicts=entries)

        self.history.push(Replacement("verify", assign, self.verdicts, tuple(verdicts)))

    def snapshot(self) -> Workspace:
        """All that is saved. A curve that has no point yet is left out."""
        self.collecting.emit()
        results = {name: getattr(self, name) for name in _RESULTS}
        results["curves"] = tuple(curve for curve in self.curves if curve.points)
        marked = tuple(sorted(self.marked))
        return Workspace(
            self.design, **results, views=dict(self.views), selected=self.selected, marked=marked
        )

    def adopt(self, workspace: Workspace) -> None:
        """Take on an opened workspace, and start a new history."""
        self.history.clear()
        self.restore(workspace.design)
        self.selected = workspace.selected
        self.marked = frozenset(workspace.marked)
        self.views = dict(workspace.views)
        self.selection_changed.emit()
        self.set_results(**{name: getattr(workspace, name) for name in _RESULTS})
        self.reopened.emit()

    def restore(self, design: Design) -> None:
        """Take on a design without touching the history."""
        self.building.cancel()
        if design.code.length != self.design.code.length:
            self.selected = None
        self.marked = frozenset()
        self.design = design
        self.design_changed.emit()
