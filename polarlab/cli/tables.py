"""Printing a curve's points."""

from collections.abc import Sequence

import click

from polarlab.cli.output import print_table
from polarlab.decoding.work import ATTEMPTS
from polarlab.display import probability_text
from polarlab.simulation.experiment import COUNTED_FRAMES
from polarlab.simulation.point import Point, binomial_interval
from polarlab.simulation.remarks import WORK_COLUMNS, ml_limits, near_ml_remark, work_cells
from polarlab.simulation.snr import rate_loss_db
from polarlab.simulation.splitting.estimate import Estimate
from polarlab.spectra.spectrum import Spectrum, bound_names, reach

_COUNT_COLUMNS = ("frames", "errors", "BLER", "interval", "BER", "interval", "ML-bound", "seconds")


def print_estimates(estimates: Sequence[Estimate]) -> None:
    """Print a table of splitting's estimates, and why any of them has not converged."""
    rows = [
        (
            f"{each.esn0_db:.3f}",
            f"{each.ebn0_db:.3f}",
            f"{each.bler:.2e}",
            f"{each.bler_low:.2e}..{each.bler_high:.2e}",
            "yes" if each.converged else "NO",
            f"{each.lower_bound:.2e}" if each.lower_bound else "-",
            each.populations or "counted",
            each.decodings,
        )
        for each in estimates
    ]
    header = "Es/N0 Eb/N0 BLER interval converged lower-bound populations decodings"
    print_table(header.split(), rows)
    for each in estimates:
        if each.doubt:
            click.echo(f"Not converged at {each.esn0_db:g} dB: {each.doubt}")


def print_points(points: Sequence[Point], takes_snr: bool) -> None:
    """Print a table of counted points, and tables of their work, undetected and ML errors."""
    parameters = ["Es/N0", "Eb/N0"] if takes_snr else ["probability"]
    rows = []
    for point in points:
        where = [_place(point, points)]
        if takes_snr:
            where.append(f"{point.ebn0_db:.3f}")
        rows.append((*where, *_count_cells(point)))
    print_table((*parameters, *_COUNT_COLUMNS), rows)
    _print_work(points, parameters[0])
    _print_undetected(points, parameters[0])
    _print_ml_curve(points, parameters[0])


def _count_cells(point: Point) -> tuple[object, ...]:
    return (
        point.frames,
        point.block_errors,
        f"{point.bler:.2e}",
        f"{point.bler_low:.2e}..{point.bler_high:.2e}",
        f"{point.ber:.2e}",
        f"{point.ber_low:.2e}..{point.ber_high:.2e}",
        "-" if point.ml_bound is None else f"{point.ml_bound:.2e}",
        f"{point.seconds:.2f}",
    )


def _place(point: Point, curve: Sequence[Point]) -> str:
    """The point's Es/N0, or its probability with the digits that tell it from its neighbours."""
    if point.probability is None:
        return f"{point.esn0_db:.3f}"
    return probability_text(point.probability, [other.probability for other in curve], digits=6)


def _print_work(points: Sequence[Point], parameter: str) -> None:
    """Print the decoder's work: as a table if it varies from frame to frame, else as one line.

    `parameter` is the heading of the first column, such as "Es/N0".
    """
    work = points[0].work if points else None
    if work is None:
        return
    rows = [
        (_place(point, points), *work_cells(point.work))
        for point in points
        if point.work and point.work.counts
    ]
    if not rows:
        click.echo(f"\n{work}")
        return
    steps = "attempts" if work.step == ATTEMPTS else f"{work.step} of all members"
    click.echo(
        f"\nThe {steps} for a frame: the mean, and within how many "
        f"a share of\nthe first {COUNTED_FRAMES:,} frames ends. Then the operations."
    )
    print_table((parameter, *WORK_COLUMNS), rows)


def _print_undetected(points: Sequence[Point], parameter: str) -> None:
    if points and points[0].undetected_errors is not None:
        click.echo("\nUndetected errors, whose wrong decision passes the CRC")
        rows = [(_place(point, points), *_undetected_cells(point)) for point in points]
        print_table((parameter, "errors", "rate", "interval"), rows)


def _print_ml_curve(points: Sequence[Point], parameter: str) -> None:
    if remark := near_ml_remark(points):
        click.echo(f"\n{remark[0].upper()}{remark[1:]}")
        rows = [(_place(point, points), ml_limits(point)) for point in points if point.near_ml]
        print_table((parameter, "ML-BLER"), rows)


def _undetected_cells(point: Point) -> tuple[int, str, str]:
    count = point.undetected_errors or 0
    low, high = binomial_interval(count, point.frames)
    return count, f"{count / max(point.frames, 1):.2e}", f"{low:.2e}..{high:.2e}"


def bound_row(spectrum: Spectrum, esn0_db: float) -> dict[str, object]:
    """Return the columns with the upper bounds on ML decoding at one Es/N0.

    From a partial spectrum they are only estimates. `below_converse` marks one that is certainly
    too low.
    """
    from polarlab.simulation.bounds import beats_converse

    code = spectrum.code
    sphere = spectrum.tangential_sphere_bound(esn0_db)
    is_estimate = not spectrum.is_complete
    return {
        "union_bound": spectrum.union_bound(esn0_db),
        "tangential_sphere_bound": sphere,
        "bounds_are_estimates": is_estimate,
        "below_converse": is_estimate
        and beats_converse(code.transmitted, code.dimension, esn0_db, sphere),
    }


def print_bounds(spectrum: Spectrum, snrs: Sequence[float]) -> None:
    """Print a table of the upper bounds on ML decoding at these Es/N0."""
    loss = rate_loss_db(spectrum.code.transmitted, spectrum.code.dimension)
    rows = []
    for snr in snrs:
        row = bound_row(spectrum, snr)
        rates = (f"{row[name]:.2e}" for name in ("union_bound", "tangential_sphere_bound"))
        remark = "too low: below the meta-converse" if row["below_converse"] else ""
        rows.append((f"{snr:.3f}", f"{snr + loss:.3f}", *rates, remark))
    click.echo(f"\nML decoding over AWGN, from a spectrum that is {reach(spectrum)}")
    print_table(("Es/N0", "Eb/N0", *bound_names(spectrum), ""), rows, left=("",))
