"""`polarlab simulate`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from polarlab.channels.table import require_awgn
from polarlab.cli import INTERRUPTED, note
from polarlab.cli.measuring import (
    Measuring,
    channel_option,
    decoder_option,
    errors_option,
    max_frames_option,
    measuring_options,
    method_option,
    probability_option,
    refuse_errors_with,
)
from polarlab.cli.output import (
    json_option,
    output_option,
    print_design,
    print_json,
    refuse_inputs_among,
    save_record,
)
from polarlab.cli.selection import code_options
from polarlab.cli.tables import bound_row, print_bounds, print_estimates, print_points
from polarlab.codes.polar_code import PolarCode
from polarlab.design.origin import baseline_suffix, legend_label
from polarlab.formats.files import FIGURE_SUFFIXES
from polarlab.formats.selection import Selection
from polarlab.plots.chart import Chart
from polarlab.simulation.curves import CountedCurve
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.grid import channels_of
from polarlab.simulation.methods import method_named
from polarlab.simulation.snr import parse_probabilities, parse_snrs
from polarlab.simulation.splitting.estimate import Rate
from polarlab.spectra.methods import weight_spectrum
from polarlab.spectra.spectrum import Spectrum


@click.command("simulate")
@code_options
@decoder_option
@channel_option
@click.option("--esn0", metavar="DB", multiple=True, help="Es/N0: 0.5, or 0,1,2, or 0:3:0.5.")
@click.option("--ebn0", metavar="DB", multiple=True, help="Eb/N0, likewise.")
@probability_option
@errors_option
@max_frames_option
@method_option
@click.option(
    "--tolerance",
    type=float,
    help="For splitting: half-width of the 95% intervals, as a share of the rate.  [default: 0.2]",
)
@click.option(
    "--bounds",
    type=click.IntRange(0),
    is_flag=False,
    flag_value=0,
    metavar="[W]",
    help="Add upper bounds on ML decoding, from the spectrum up to weight W if it is given.",
)
@measuring_options
@output_option((".csv", ".json", *FIGURE_SUFFIXES))
@json_option
def command(
    selection: Selection,
    decoder_name: str | None,
    channel: str,
    probability: tuple[str, ...],
    esn0: tuple[str, ...],
    ebn0: tuple[str, ...],
    errors: int,
    max_frames: int,
    method: str,
    tolerance: float | None,
    bounds: int | None,
    measuring: Measuring,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> int:
    """Measure block and bit error rates.

    Example: polarlab simulate -N 128 -K 60 --decoder ae-sc-8 --esn0 -2:0:0.5
    """
    esn0_db = parse_snrs(",".join(esn0)) if esn0 else None
    ebn0_db = parse_snrs(",".join(ebn0)) if ebn0 else None
    probabilities = parse_probabilities(",".join(probability)) if probability else None
    refuse_errors_with(method)
    chosen_method = method_named(method).from_arguments(errors, max_frames, tolerance)
    measuring.refuse_store_among(outputs)
    refuse_inputs_among(outputs, selection.file, measuring.ensemble)
    decoder = measuring.build(selection, decoder_name)
    experiments = [
        Experiment(decoder, each, measuring.seed, measuring.precision)
        for each in channels_of(decoder.code, channel, esn0_db, ebn0_db, probabilities)
    ]
    spectrum = None if bounds is None else _spectrum_for_bounds(decoder.code, channel, bounds)
    with measuring.runner() as runner:
        curve = chosen_method.curve(runner, experiments)
        interrupted = False
        try:
            curve.run_staged()
        except KeyboardInterrupt:
            interrupted = True
    points: Sequence[Rate] = curve.points

    setting = {**decoder.description(), "seed": measuring.seed, "channel": channel}
    setting |= selection.origin_of(decoder.code)
    rows = [point.as_dict() for point in points]
    if spectrum is not None:
        rows = [row | bound_row(spectrum, p.parameter) for row, p in zip(rows, points, strict=True)]
    document = {**setting, "interrupted": interrupted, "points": rows}
    if as_json:
        print_json(document)
    else:
        click.echo(f"{experiments[0]}, seed {measuring.seed}, with 95% intervals")
        print_design(setting)
        if isinstance(curve, CountedCurve):
            print_points(curve.points, takes_snr=not probability)
        else:
            print_estimates(curve.points)
        if spectrum is not None:
            print_bounds(spectrum, [point.parameter for point in points])

    def chart() -> Chart:
        from polarlab.plots.error_rates import error_rate_chart

        label = legend_label(str(experiments[0]), decoder.code, selection.source)
        if selection.source is None:
            label += baseline_suffix([setting])
        spectra = [] if spectrum is None else [spectrum]
        drawn = error_rate_chart(
            [(label, 0, points)],
            per_bit=bool(ebn0),
            with_bound=False,
            with_ml_bound=True,
            spectra=spectra,
        )
        return replace(drawn, settings=[setting])

    if points:
        save_record(outputs, document, [{**row, **setting} for row in rows], chart)
    if outputs and any(row.get("below_converse") for row in rows):
        note(
            "a figure leaves out estimates below the meta-converse; --bounds W counts more weights"
        )
    if interrupted:
        note("interrupted; these are the counts so far")
    return INTERRUPTED if interrupted else 0


def _spectrum_for_bounds(code: PolarCode, channel: str, up_to: int) -> Spectrum | None:
    """Return the code's spectrum up to the weight `up_to`, or as far as is quick if that is 0.

    The result is None if it holds no nonzero word, since it then gives no bound.
    """
    require_awgn(channel, "a bound from the spectrum")
    spectrum = weight_spectrum(code, up_to or None)
    return spectrum if spectrum.minimum_distance else None
