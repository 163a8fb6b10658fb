"""Block error rate against SNR."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from polarlab.plots.style import add_grid, colour, marker, plain
from polarlab.simulation.point import Point

Curves = Mapping[str, Sequence[Point]]


def draw_error_rates(figure: Figure, curves: Curves, *, per_bit: bool = False) -> None:
    """Draw labelled curves with their intervals, and the ML bound of the first.

    The axis is Es/N0, or with `per_bit` Eb/N0.
    """
    axes = figure.add_subplot()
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
    axes.legend(fontsize="small", loc="lower left")
