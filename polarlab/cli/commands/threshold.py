"""`polarlab threshold`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from polarlab.channels.family import ChannelFamily
from polarlab.cli import INTERRUPTED, note
from polarlab.cli.measuring import (
    Measuring,
    bler_option,
    channel_option,
    decoder_option,
    measuring_options,
    method_option,
    tolerance_option,
)
from polarlab.cli.output import (
    json_option,
    output_option,
    print_design,
    print_json,
    print_pairs,
    refuse_inputs_among,
    save_record,
)
from polarlab.cli.selection import code_options
from polarlab.formats.selection import Selection
from polarlab.simulation.methods import method_named
from polarlab.simulation.splitting.estimate import Rate

if TYPE_CHECKING:
    from polarlab.simulation.thresholds import Threshold


@click.command("threshold")
@code_options
@decoder_option
@channel_option
@bler_option
@tolerance_option
@method_option
@measuring_options
@output_option((".csv", ".json"))
@json_option
def command(
    selection: Selection,
    decoder_name: str | None,
    channel: str,
    bler: float,
    tolerance: float,
    method: str,
    measuring: Measuring,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> int:
    """Find the SNR, or the probability, at which a code reaches a block error rate.

    Example: polarlab threshold -N 128 -K 60 --decoder ae-sc-8 --bler 1e-3
    """
    measuring.refuse_store_among(outputs)
    refuse_inputs_among(outputs, selection.file, measuring.ensemble)
    decoder = measuring.build(selection, decoder_name)
    status = 0
    with measuring.runner() as runner:
        search = method_named(method).threshold(
            runner,
            decoder,
            ChannelFamily(channel),
            bler,
            tolerance,
            measuring.seed,
            measuring.precision,
        )
        try:
            found = search.run_staged()
        except KeyboardInterrupt:
            if search.estimate is None:
                raise
            note("interrupted; this is the estimate so far")
            found = search.estimate
            status = INTERRUPTED

    row = {**decoder.description(), "seed": measuring.seed, **found.as_dict()}
    row |= selection.origin_of(decoder.code)
    measured: Sequence[Rate] = found.estimates or found.points
    points = sorted(measured, key=lambda point: point.parameter)
    document = {**row, "points": [point.as_dict() for point in points]}
    if as_json:
        print_json(document)
    else:
        click.echo(f"{points[0].subject} at BLER {bler:g}, with 95% intervals")
        print_design(row)
        _print_threshold(found)
    save_record(outputs, document, [row])
    return status


def _print_threshold(found: "Threshold") -> None:
    row = found.as_dict()
    if found.ebn0_db is None:
        pairs = [("Probability", str(found))]
    else:
        low, high = (end + found.ebn0_db - found.parameter for end in (found.low, found.high))
        per_bit = f"{found.ebn0_db:.3f} dB ({low:.3f} to {high:.3f})"
        pairs = [("Es/N0", str(found)), ("Eb/N0", per_bit)]
    if found.estimates:
        pairs.append(("Decodings", f"{row['decodings']:,} in {row['populations']} populations"))
        pairs.append(("Converged", "yes" if found.converged else f"no: {row['doubt']}"))
    else:
        pairs.append(("Frames", f"{row['frames']:,} at {len(found.points)} points"))
    if found.work:
        pairs.append(("Work", str(found.work)))
    print_pairs(pairs)
