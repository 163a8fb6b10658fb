"""The points of the error rate curves, as a table in the window and in a file."""

from collections.abc import Mapping, Sequence

from polarlab.channels.base import SNR
from polarlab.decoding.work import Work
from polarlab.display import probability_text
from polarlab.gui.curves import Curve
from polarlab.gui.table_view import TableView
from polarlab.plots.chart import Chart, Role
from polarlab.plots.estimates import role_of
from polarlab.simulation.interpolation import place_of, read_at
from polarlab.simulation.point import Point
from polarlab.simulation.remarks import WORK_COLUMNS, ml_limits, work_cells
from polarlab.simulation.splitting.estimate import Estimate, Rate

_PARAMETER_COLUMN = 1  # its title depends on the channel
_EFFORT_COLUMNS = (
    "Errors",
    "Decodings",
    "ML errors",
    "BER",
    "ML BLER",
    "Steps",  # a frame's passes, iterations or attempts, on average
    "99% within",
    "Operations",
    "At worst",
    "Undetected",
)
_BOUND_KINDS = [role.value for role in (Role.BOUND, Role.REFERENCE, Role.UNION, Role.SPHERE)]


class PointTable(TableView):
    """`owners` gives each row's place in the list of curves."""

    def __init__(self) -> None:
        super().__init__(["Curve", "", "BLER", "95% from", "to", *_EFFORT_COLUMNS])
        self.owners: list[int] = []
        self._listed: object = None

    def show_curves(self, curves: Sequence[Curve], parameter_name: str, per_bit: bool) -> None:
        """List the points of the ticked curves whose channel has this parameter.

        With `per_bit`, SNRs are Eb/N0.
        """
        if (curves, parameter_name, per_bit) == self._listed:
            return
        self._listed = (curves, parameter_name, per_bit)
        entries = [
            (place, point)
            for place, curve in enumerate(curves)
            if curve.shown and curve.parameter_name == parameter_name
            for point in curve.points
        ]
        self.owners = [place for place, _ in entries]
        is_snr = parameter_name == SNR
        snr_title = "Eb/N0" if per_bit else "Es/N0"
        self.rows.header[_PARAMETER_COLUMN] = snr_title if is_snr else "Probability"

        def cells(row: int) -> list[str]:
            place, point = entries[row]
            if is_snr:
                where = f"{place_of(point, per_bit):.2f}"
            else:
                beside = [other.parameter for other in curves[place].points]
                where = probability_text(point.parameter, beside)
            return [
                curves[place].name,
                where,
                *(f"{rate:.2e}" for rate in (point.bler, point.bler_low, point.bler_high)),
                *_effort_cells(point),
            ]

        scrolled_to = self.verticalScrollBar().value()
        self.fill(len(entries), cells)
        self.verticalScrollBar().setValue(scrolled_to)


def _effort_cells(point: Rate) -> list[str]:
    """A cell for each of `_EFFORT_COLUMNS`, with a dash where the point has no such figure."""
    cells = _estimate_cells(point) if isinstance(point, Estimate) else _count_cells(point)
    return [cells.get(column, "-") for column in _EFFORT_COLUMNS]


def _estimate_cells(estimate: Estimate) -> dict[str, str]:
    """An estimate has no count of errors, so that column says how it was found."""
    if not estimate.converged:
        how = f"not converged: {estimate.doubt}"
    elif estimate.populations:
        how = f"{estimate.populations} populations"
    else:
        how = "counted"
    cells = {"Errors": how, "Decodings": f"{estimate.decodings:,}"}
    if estimate.lower_bound:
        cells["ML BLER"] = f"at least {estimate.lower_bound:.2e}"
    return cells


def _count_cells(point: Point) -> dict[str, str]:
    cells = {
        "Errors": f"{point.block_errors:,}",
        "Decodings": f"{point.frames:,}",
        "BER": f"{point.ber:.2e}",
        "ML BLER": ml_limits(point).replace("..", " to "),
    }
    if point.ml_errors is not None:
        cells["ML errors"] = f"{point.ml_errors:,}"
    if point.undetected_errors is not None:
        cells["Undetected"] = f"{point.undetected_errors:,}"
    if point.work:
        cells |= _work_cells(point.work)
    return cells


def _work_cells(work: Work) -> dict[str, str]:
    if not work.counts:  # the decoder does the same work for every frame
        return {"Operations": str(work.worst_operations), "At worst": str(work.worst_operations)}
    cells = dict(zip(WORK_COLUMNS, work_cells(work), strict=True))
    return {
        "Steps": f"{cells['mean']} {work.step}",
        "99% within": cells["99%"],
        "Operations": cells["operations"],
        "At worst": cells["at-worst"],
    }


def table_rows(
    curves: Sequence[Curve],
    gaps: Sequence[Mapping[str, object]],
    target: float,
    per_bit: bool,
    chart: Chart,
) -> list[dict[str, object]]:
    """Every count of the curves, the bounds that the chart shows, and the readings at `target`.

    `gaps` has the further columns of each curve's reading.
    """
    rows: list[dict[str, object]] = []
    for curve in curves:
        description = curve.key.description() | curve.origin
        for point in curve.points:
            kind = role_of(point).value
            rows.append({"curve": curve.name, "kind": kind, **description, **point.as_dict()})
    for row in chart.rows():
        if row["kind"] in _BOUND_KINDS:
            row["bler_low"] = row.pop("low")
            row["bler_high"] = row.pop("high")
            rows.append(row)
    for curve, gap in zip(curves, gaps, strict=True):
        if found := read_at(curve.points, target, per_bit):
            row = {"curve": curve.name, "kind": "reading", "bler": target}
            row |= {chart.columns[0]: found.value, "plus_minus": found.half_width}
            rows.append({**row, **gap})
    return rows
