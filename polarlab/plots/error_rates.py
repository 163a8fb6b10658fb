"""Block error rate against SNR."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from polarlab.plots.style import add_grid, colour, marker, new_axes, plain
from polarlab.simulation.point import Point

Curves = Mapping[str, Sequence[Point]]


def error_rate_figure(curves: Curves, *, per_bit: bool = False) -> Figure:
    """Plot labelled curves against Es/N0, or with `per_bit` against Eb/N0."""
    figure, axes = new_axes()
    draw_error_rates(axes, curves, per_bit=per_bit)
    axes.legend(fontsize="small")
    return figure


def draw_error_rates(axes: Axes, curves: Curves, *, per_bit: bool = False) -> None:
    """Draw each curve with its intervals, and the ML bound of the first."""
    axes.set_yscale("log")
    axes.set_xlabel("$E_b/N_0$ (dB)" if per_bit else "$E_s/N_0$ (dB)")
    axes.set_ylabel("Block error rate")
    add_grid(axes)

    def snrs(points: Sequence[Point]) -> list[float]:
        return [point.ebn0_db if per_bit else point.esn0_db for point in points]

    for number, (label, points) in enumerate(curves.items()):
        ordered = sorted(points, key=lambda point: point.esn0_db)
        seen = [point for point in ordered if point.block_errors]
        shade = colour(number)
        rates = [point.bler for point in seen]
        axes.plot(snrs(seen), rates, marker=marker(number), ms=4, color=shade, label=plain(label))
        axes.vlines(snrs(seen), [p.bler_low for p in seen], [p.bler_high for p in seen], shade)
        if clean := [point for point in ordered if not point.block_errors]:
            limits = [point.bler_high for point in clean]
            note = "no errors: upper limit" if number == 0 else None
            axes.plot(snrs(clean), limits, "v", color=shade, fillstyle="none", label=note)
        if number == 0 and (bounded := [point for point in ordered if point.ml_errors]):
            bounds = [point.ml_bound for point in bounded]
            axes.plot(snrs(bounded), bounds, ".:", color=shade, label="its ML lower bound")
