"""The sequence as a table, best channel first."""

from bisect import bisect_right
from functools import partial

from polarlab.codes.crc import degree_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import crc_and_decoder_phrases
from polarlab.gui.design import Design
from polarlab.gui.diagram.geometry import unsent_name
from polarlab.gui.dialogs import export_button, export_sequence
from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import View, column, faint, row
from polarlab.order.orbits import bit_string, orbit_label

_COLUMNS = ("Rank", "Index", "State", "Enters at", "Weight", "Orbit", "Bits")
_MOST_BITS_BESIDE_ORBIT = 8  # with more, there is no room for both columns


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.table = TableView(_COLUMNS)
        self.caption = faint()
        self._filled_for: object = None  # what the rows and the columns' widths depend on
        hint = faint("Click a row to select its channel; double-click to end the code there.")
        exports = row(hint, export_button("sequence", lambda: export_sequence(self, model.design)))
        exports.setStretch(0, 1)
        self.setLayout(column(self.caption, self.table, exports))
        self.table.chosen.connect(lambda rank: model.select(model.design.sequence.order[rank]))
        self.table.entered_row.connect(self._end_code_at)
        model.selection_changed.connect(self._show_selection)
        SavedControls(self, model, "sequence", {"table": self.table})

    def refresh(self) -> None:
        design = self.model.design
        self.caption.setText(_caption(design))
        self._show_column("Enters at", not design.settings.is_uplink)
        code = design.code
        shape = (
            design.profile,
            design.settings.construction,
            bool(code.matching),
            bool(code.dynamic),
        )
        if shape == self._filled_for:
            self.table.update_cells(partial(_cells, design))
        else:
            self._filled_for = shape
            self.table.fill(design.sequence.length, partial(_cells, design))
        has_orbits = max(design.profile) > 1
        self._show_column("Weight", bool(design.sequence.weights))
        self._show_column("Orbit", has_orbits)
        self._show_column("Bits", not has_orbits or design.code.bits <= _MOST_BITS_BESIDE_ORBIT)
        self._scroll_to_rank(len(design.code.information_set) - 1)  # where the code ends
        self._show_selection()

    def _show_column(self, title: str, is_shown: bool) -> None:
        self.table.setColumnHidden(_COLUMNS.index(title), not is_shown)

    def _scroll_to_rank(self, rank: int) -> None:
        rows = self.table.rows
        self.table.scrollTo(rows.index(rows.line(rank), 0), TableView.ScrollHint.PositionAtCenter)

    def _show_selection(self) -> None:
        if self.isVisible():
            selected = self.model.selected
            order = self.model.design.sequence.order
            self.table.point_at(None if selected is None else order.index(selected))
        else:
            self.invalidate()

    def _end_code_at(self, rank: int) -> None:
        """Take the K whose code has the channels up to this rank. Its CRC takes some of them."""
        sequence = self.model.design.sequence
        channel_count = rank + 1
        if sequence.crcs:  # each of its codes has a CRC of its own
            large_enough = [size for size in sequence.dimensions if size >= channel_count]
            channel_count = min(large_enough, default=channel_count)
            crc = sequence.crcs.get(channel_count)
        else:
            crc = sequence.default_crc(channel_count)
        self.model.set_dimension(max(channel_count - degree_of(crc), 1))


def _caption(design: Design) -> str:
    if design.settings.is_uplink:
        return "5G's ranking at this N. Its codes of one E are not nested."
    steps = design.sequence.steps
    nesting = f"{len(steps)} nested codes, in steps of at most {max(map(len, steps))}"
    return "; ".join([nesting, *crc_and_decoder_phrases(design.sequence)])


def _state(code: PolarCode, index: int) -> str:
    if code.information_mask[index]:
        return "● info"
    return "⊕ dynamic" if index in code.dynamic else "○ frozen"


def _cells(design: Design, rank: int) -> tuple[object, ...]:
    """The row of the channel that is at this rank in the sequence."""
    sequence, code = design.sequence, design.code
    index = sequence.order[rank]
    is_sent = rank < sequence.dimensions[-1]  # the others come last, and are in no code
    if is_sent:
        state = _state(code, index)
        # The size of the smallest code that has the channel.
        enters_at = str(sequence.dimensions[bisect_right(sequence.dimensions, rank)])
    else:
        state = unsent_name(code)
        enters_at = ""
    weight = f"{sequence.weights[index]:.4f}" if sequence.weights else ""
    orbit = orbit_label(index, design.profile)
    return rank, index, state, enters_at, weight, orbit, bit_string(index, code.bits)
