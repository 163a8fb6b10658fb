"""The sequence as a table, best channel first."""

from bisect import bisect_right

from polarlab.codes.crc import degree_of
from polarlab.codes.sequence import brought_along
from polarlab.gui.diagram.geometry import unsent_name
from polarlab.gui.dialogs import export_button, export_sequence
from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import View, column, faint, row
from polarlab.order.orbits import bit_string, orbit_label


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.table = TableView(("Rank", "Index", "State", "Enters at", "Weight", "Orbit", "Bits"))
        self.caption = faint()
        self._layout: object = None
        hint = faint("Click a row to select its channel; double-click to end the code there.")
        exports = row(
            hint, export_button("sequence", lambda: export_sequence(self, model.design.sequence))
        )
        exports.setStretch(0, 1)
        self.setLayout(column(self.caption, self.table, exports))
        self.table.chosen.connect(lambda rank: model.select(model.design.sequence.order[rank]))
        self.table.entered_row.connect(self._end_code_at)
        model.selection_changed.connect(self._show_selection)
        SavedControls(self, model, "sequence", {"table": self.table})

    def refresh(self) -> None:
        design = self.model.design
        sequence, code, profile = design.sequence, design.code, design.profile
        largest = max(map(len, sequence.steps))
        caption = f"{len(sequence.steps)} nested codes, in steps of at most {largest}"
        self.caption.setText("; ".join([caption, *brought_along(sequence)]))
        if design.settings.is_uplink:
            self.caption.setText("5G's ranking at this N. Its codes of one E are not nested.")
        self.table.setColumnHidden(3, design.settings.is_uplink)

        def cells(rank: int) -> tuple[object, ...]:
            index = sequence.order[rank]
            is_sent = rank < sequence.dimensions[-1]
            state = "● info" if code.information_mask[index] else "○ frozen"
            return (
                rank,
                index,
                state if is_sent else unsent_name(code),
                sequence.dimensions[bisect_right(sequence.dimensions, rank)] if is_sent else "",
                f"{sequence.weights[index]:.4f}" if sequence.weights else "",
                orbit_label(index, profile),
                bit_string(index, code.bits),
            )

        if (layout := (profile, design.settings.construction, bool(code.matching))) == self._layout:
            self.table.update_cells(cells)
        else:
            self._layout = layout
            self.table.fill(sequence.length, cells)
        self.table.setColumnHidden(4, not sequence.weights)
        self.table.setColumnHidden(5, max(profile) == 1)
        self.table.setColumnHidden(6, max(profile) > 1 and code.bits > 8)  # no room for both
        edge = self.table.rows.index(self.table.rows.line(len(code.information_set) - 1), 0)
        self.table.scrollTo(edge, TableView.ScrollHint.PositionAtCenter)
        self._show_selection()

    def _show_selection(self) -> None:
        if self.isVisible():
            selected, order = self.model.selected, self.model.design.sequence.order
            self.table.point_at(None if selected is None else order.index(selected))
        else:
            self.invalidate()

    def _end_code_at(self, rank: int) -> None:
        sequence, size = self.model.design.sequence, rank + 1
        check = sequence.default_crc(size)
        if sequence.crcs:
            size = next((each for each in sequence.dimensions if each >= size), size)
            check = sequence.crcs.get(size)
        self.model.set_dimension(max(size - degree_of(check), 1))
