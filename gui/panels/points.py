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
from polarlab.simulation.remarks import WORK_COLUMNS, ml_limits, work_cells
from polarlab.simulation.splitting.estimate import Estimate, Rate


class PointTable(TableView):
    """`owners` gives each row's place in the list of curves."""

    def __init__(self) -> None:
        counts = ["Curve", "", "BLER", "95% from", "to", "Errors", "Decodings", "ML errors", "BER"]
        work = ["Steps", "99% within", "Operations", "At worst"]
        super().__init__([*counts, "ML BLER", *work, "Undetected"])
        self.owners: list[int] = []
        self._listed: object = None

    def show_curves(self, curves: Sequence[Curve], parameter_name: str, per_bit: bool) -> None:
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
        self.rows.header[1] = ("Eb/N0" if per_bit else "Es/N0") if is_snr else "Probability"

        def cells(at: int) -> list[str]:
            place, point = entries[at]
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

        top = self.verticalScrollBar().value()
        self.fill(len(entries), cells)
        self.verticalScrollBar().setValue(top)


def _effort_cells(point: Rate) -> list[str]:
    if isinstance(point, Estimate):
        how = f"{point.populations} populations" if point.populations else "counted"
        bound = f"at least {point.lower_bound:.2e}" if point.lower_bound else "-"
        how = how if point.converged else f"not converged: {point.doubt}"
        return [how, f"{point.decodings:,}", "-", "-", bound, *["-"] * 5]
    ml_errors = "-" if point.ml_errors is None else f"{point.ml_errors:,}"
    counts = (f"{point.block_errors:,}", f"{point.frames:,}", ml_errors)
    limits = ml_limits(point).replace("..", " to ")
    undetected = "-" if point.undetected_errors is None else f"{point.undetected_errors:,}"
    return [*counts, f"{point.ber:.2e}", limits, *_work_cells(point.work), undetected]


def _work_cells(work: Work | None) -> list[str]:
    """Steps are a frame's passes or iterations."""
    if work and work.counts:
        cells = dict(zip(WORK_COLUMNS, work_cells(work), strict=True))
        return [cells[name] for name in ("mean", "99%", "operations", "at-worst")]
    return ["-", "-", *[str(work.worst_operations) if work else "-"] * 2]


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
    rows: list[dict[str, object]] = [
        {
            "curve": curve.name,
            "kind": role_of(point).value,
            **description,
            **point.as_dict(),
        }
        for curve, description in ((curve, curve.key.description()) for curve in curves)
        for point in curve.points
    ]
    for row in chart.rows():
        if row["kind"] in (r.value for r in (Role.BOUND, Role.REFERENCE, Role.UNION, Role.SPHERE)):
            row["bler_low"], row["bler_high"] = row.pop("low"), row.pop("high")
            rows.append(row)
    for curve, gap in zip(curves, gaps, strict=True):
        if found := read_at(curve.points, target, per_bit):
            row = {"curve": curve.name, "kind": "reading", "bler": target}
            row |= {chart.columns[0]: found.value, "plus_minus": found.half_width}
            rows.append({**row, **gap})
    return rows
