"""`polarlab search`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from polarlab.cli import INTERRUPTED, note
from polarlab.cli.measuring import (
    Measuring,
    bler_option,
    campaign_options,
    channel_option,
    check_ensemble_options,
    count,
    method_option,
    tolerance_option,
)
from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_pairs,
    print_table,
    refuse_inputs_among,
    write_each,
)
from polarlab.cli.selection import search_options
from polarlab.cli.unused import note_unused
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.table import DEFAULT_ENSEMBLE, NAME_FORMS
from polarlab.design.presets import usual_profile
from polarlab.errors import InputError, NotApplicableError
from polarlab.formats.findings import FINDING_SUFFIXES, finding_document, save_finding
from polarlab.formats.ranges import parse_lengths, parse_range
from polarlab.formats.selection import Selection
from polarlab.order.profile import profile_for_length
from polarlab.plots.campaigns import RESULT_SUFFIXES, result_rows, save_results
from polarlab.search.candidates import CANDIDATE_COLUMNS
from polarlab.search.description import GOALS
from polarlab.search.finding import Finding, gain_quantity
from polarlab.search.task import Search

_SHOWN_CANDIDATES = 8  # so that the report fits a screen; --json lists the others too
# For each goal, the options that have no effect on it.
_UNUSED_OPTIONS = {
    "sequence": (),
    "beta": ("width", "max_step", "finalists"),
    "code": ("max_step", "finalists", "check_points"),
    "ensemble": ("width", "max_step", "finalists", "check_points"),
}


@click.command("search")
@click.argument("goal", type=click.Choice(GOALS), default=GOALS[0])
@click.option(
    "--profile", "profiles", metavar="S", multiple=True, help="Profile to try; may be repeated."
)
@click.option(
    "-K", "dimensions", metavar="K", help="One K, or a range such as 16:112.  [default: N/8:7N/8]"
)
@search_options
@click.option(
    "--decoder", default=DEFAULT_ENSEMBLE, metavar="D", show_default=True, help=f"{NAME_FORMS}."
)
@click.option(
    "--budget", default=600.0, metavar="SECONDS", show_default=True, help="Time to search."
)
@click.option(
    "--errors",
    type=count,
    default=200,
    show_default=True,
    help="Block errors in a race's last round.",
)
@click.option(
    "--width",
    type=int,
    help="Paths in the beam, or leaders for `code`.  [default: exact if small, else 4; or 3]",
)
@click.option("--max-step", default=6, show_default=True, help="Largest step in K.")
@click.option(
    "--crc-bits", default="0", metavar="R,S", help="Lengths of CRC to choose from; 0 is none."
)
@click.option("--max-passes", type=float, help="Set seq-sc-M's stopping rules to keep this mean.")
@click.option("--finalists", default=2, show_default=True, help="Profiles to search a path on.")
@click.option(
    "--check-points", default=40, show_default=True, help="Most K to check on fresh noise."
)
@bler_option
@channel_option
@method_option
@tolerance_option
@campaign_options
@output_option(FINDING_SUFFIXES)
@output_option(RESULT_SUFFIXES, "--check-output", "check_outputs", subject="the check as ")
@json_option
def command(
    goal: str,
    profiles: tuple[str, ...],
    dimensions: str | None,
    selection: Selection,
    decoder: str,
    crc_bits: str,
    measuring: Measuring,
    outputs: tuple[Path, ...],
    check_outputs: tuple[Path, ...],
    as_json: bool,
    **settings: Any,
) -> int:
    """Find a better sequence, β, code or ensemble by simulation.

    Ctrl-C, or the end of the budget, gives the best so far. Counts are stored, so a rerun gets
    further. Only a .json file keeps the ensembles; --draw turns their search off.

    Example: polarlab search sequence -N 128 -o best.json
    """
    measuring.refuse_store_among([*outputs, *check_outputs])
    refuse_inputs_among([*outputs, *check_outputs], selection.file)
    shared = set(outputs) & set(check_outputs)
    if shared:
        raise InputError(f"-o and --check-output both name {shared.pop()}; give each its own file")
    note_unused(f"on a search for the best {goal}", *_UNUSED_OPTIONS[goal])
    check_ensemble_options([decoder])
    span = None if dimensions is None else parse_range("K", dimensions)
    settings |= {
        "decoder": measuring.decoder(decoder),
        "crc_bits": parse_lengths(crc_bits),
        "seed": measuring.seed,
        "precision": measuring.precision,
    }
    if goal == "ensemble":
        search = _ensemble_search(selection, profiles, span, settings)
    else:
        search = _design_search(goal, selection, profiles, span, settings)

    with measuring.runner() as runner, _gentle_interrupt() as stop:
        finding = search.run(runner, stop=stop)
    if as_json:
        print_json({**finding_document(finding), "results": result_rows(finding.results)})
    else:
        _print_finding(finding)

    def write(path: Path) -> None:
        if path in outputs:
            save_finding(finding, path)
        else:
            save_results(finding.results, path)

    write_each([*outputs, *check_outputs], write)
    if not finding.finished:
        note("the search was cut short, so this is its best so far; a rerun gets further")
    return INTERRUPTED if stop.is_set() else 0


def _ensemble_search(
    selection: Selection,
    profiles: tuple[str, ...],
    span: tuple[int, int] | None,
    settings: dict[str, Any],
) -> Search:
    """The search for an ensemble of the one code that the options select."""
    is_range = span is not None and span[0] != span[1]
    if len(profiles) > 1 or is_range:
        raise InputError("an ensemble is for one code; give one profile and one K")
    profile = profiles[0] if profiles else None
    dimension = span[0] if span else None
    code = replace(selection, profile=profile, dimension=dimension).code()
    return Search("ensemble", code=code, **settings)


def _design_search(
    goal: str,
    selection: Selection,
    profiles: tuple[str, ...],
    span: tuple[int, int] | None,
    settings: dict[str, Any],
) -> Search:
    """The search for a sequence, a β or a code. Of `selection`, only N and the CRC may be set."""
    length = selection.length
    if selection.transmitted is not None:
        raise InputError("with -E, only an ensemble can be searched")
    if selection.precoder is not None or selection.dynamic is not None:
        raise NotApplicableError(
            f"not applicable with a precoder or dynamic frozen bits: a search for a {goal} goes "
            "through the codes that follow ≼_s, whose frozen bits are 0"
        )
    if selection != Selection(length=length, crc=selection.crc):
        raise InputError(f"a search for a {goal} takes -N and --profile, but no finished design")
    if profiles or length is None:
        orders = [profile_for_length(profile, length) for profile in profiles]
    else:
        orders = [usual_profile(length)]
    search = Search(goal, orders, span, crc=selection.crc, **settings)
    if length is not None:
        search.orders[0].require_length(length)
    return search


@contextmanager
def _gentle_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, and a second one interrupts as usual."""
    stop = threading.Event()

    def on_interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, previous)
        note("stopping; checking the best so far on fresh noise (Ctrl-C again aborts)")

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def _print_finding(finding: Finding) -> None:
    """Print the design, its gain, and a table of the leading candidates."""
    design = finding.design
    pairs = [("Found", finding.summary)]
    if isinstance(design, PolarCode):
        threshold = finding.results[0].threshold
        if threshold:
            label = "Threshold" if threshold.esn0_db is None else "Es/N0"
            pairs.append((label, str(threshold)))
    else:
        pairs.append(("Dimensions", " ".join(map(str, design.reachable()))))
    pairs += [
        ("Gain", f"{finding.gain} in {gain_quantity(finding)}; 95% interval, fresh noise"),
        ("Of that", finding.gain_parts),
        ("Against", finding.reference),
        ("Codes raced", str(finding.codes_tried)),
    ]
    print_pairs(pairs)
    leaders = finding.candidates[:_SHOWN_CANDIDATES]
    if leaders:
        click.echo("\nThe leading candidates, on the search's own noise")
        print_table(CANDIDATE_COLUMNS, (each.cells() for each in leaders), left=("Candidate",))
