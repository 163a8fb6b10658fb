"""`polarlab catalogue`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeVar

import click

from polarlab.cli import note
from polarlab.cli.output import (
    json_option,
    output_option,
    print_json,
    print_pairs,
    print_table,
    save_record,
    write_each,
)
from polarlab.cli.selection import bits_option, no_pretransform, profile_option
from polarlab.codes.catalogue import MAX_LISTED, catalogue, larger_codes, smaller_codes
from polarlab.codes.facts import CATALOGUE_COLUMNS, catalogue_cells, code_facts, fact_row
from polarlab.codes.polar_code import PolarCode
from polarlab.design.front import Front, best_codes, front_figures, has_code
from polarlab.errors import InputError, whole_number
from polarlab.formats.files import FIGURE_SUFFIXES, write_csv, write_json
from polarlab.formats.ranges import parse_range
from polarlab.formats.selection import parse_indices
from polarlab.order.counting import MAX_CODES_FOR_SEQUENCES, census, count_codes
from polarlab.order.lattice import lattice
from polarlab.order.profile import BlockProfile, profile_of
from polarlab.plots.chart import Chart
from polarlab.progress import stage

_SHOWN = 100
_TABLES = (".csv", ".json")

T = TypeVar("T")


@click.command("catalogue")
@profile_option
@bits_option
@no_pretransform("a catalogue holds only codes whose frozen bits are 0")
@click.option("--count", is_flag=True, help="Count codes and sequences, and list none.")
@click.option(
    "--best",
    is_flag=True,
    help="Only the codes of -K that no other beats in distance, lightest words and SC's bound.",
)
@click.option(
    "--design-snr", type=float, metavar="DB", help="Es/N0 for --best.  [default: to suit K]"
)
@click.option("-K", "--dimension", metavar="K", help="Only this K, or a range such as 16:32.")
@click.option("--min-distance", default=1, help="Only codes with at least this distance.")
@click.option("--actual-profile", metavar="S", help="Only codes with exactly this symmetry.")
@click.option(
    "--around", metavar="I,J", help="Only the neighbours of the code with these generators."
)
@click.option(
    "--limit",
    type=click.IntRange(1, MAX_LISTED),
    help=f"At most this many codes.  [default: {_SHOWN} in a table, else all]",
)
@output_option((*_TABLES, *FIGURE_SUFFIXES, ".tex"))
@json_option
def command(
    profile_text: str | None,
    bits: int | None,
    count: bool,
    best: bool,
    design_snr: float | None,
    dimension: str | None,
    min_distance: int,
    actual_profile: str | None,
    around: str | None,
    limit: int | None,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> None:
    """List or count all codes with a given symmetry, or find the best.

    Example: polarlab catalogue --profile 1,1,1,4 -K 56:64
    """
    profile = profile_of(bits, profile_text)
    if best:
        others = {
            "count": count,
            "around": around,
            "actual-profile": actual_profile,
            "limit": limit,
        }
        if given := [name for name, value in others.items() if value]:
            raise InputError(f"--best gives the whole front of a K; drop --{given[0]}")
        fronts = _fronts(profile, dimension, design_snr, min_distance, outputs)
        _report_best(fronts, outputs, as_json)
        return
    if design_snr is not None:
        raise InputError("--design-snr needs --best")
    if _has_figure(outputs):
        raise InputError("a figure needs --best")
    filtered = dimension is not None or min_distance != 1 or actual_profile is not None
    if count and (filtered or around or limit):
        raise InputError(
            "--count covers all codes and gives the number for each K; drop the filters"
        )
    if around and filtered:
        raise InputError("--around lists all neighbours of one code; drop the filters")
    if count:
        _report_counts(profile, outputs, as_json)
        return
    codes: Iterable[PolarCode]
    if around is not None:
        centre = PolarCode.from_generators(profile.length, parse_indices(around))
        codes = [*smaller_codes(centre, profile), *larger_codes(centre, profile)]
    else:
        codes = catalogue(
            profile,
            dimension=None if dimension is None else parse_range("K", dimension),
            min_distance=min_distance,
            actual_profile=actual_profile,
        )
    if limit is None and not (outputs or as_json):
        limit = _SHOWN
    if limit is None and not filtered and around is None and count_codes(profile) > MAX_LISTED:
        raise _too_many()
    _report_codes(codes, limit, outputs, as_json)


def _has_figure(outputs: tuple[Path, ...]) -> bool:
    return any(path.suffix.lower() not in _TABLES for path in outputs)


def _too_many() -> InputError:
    return InputError(
        f"that is more than the limit of {MAX_LISTED:,} codes for a list; narrow it with -K, "
        "--min-distance or --limit, use --count, or iterate over polarlab.catalogue in Python"
    )


def _report_codes(
    found: Iterable[PolarCode], limit: int | None, outputs: tuple[Path, ...], as_json: bool
) -> None:
    """Print or write the first `limit` codes. Without a limit, refuse more than `MAX_LISTED`."""
    most = limit or MAX_LISTED
    codes: list[PolarCode] = []
    with stage("listing codes") as work:
        work.is_limit = True
        for code in islice(found, most + 1):  # one more shows that the list is incomplete
            codes.append(code)
            work.share = min(len(codes) / most, 1)
    complete = len(codes) <= most
    if not complete and limit is None:
        raise _too_many()
    codes = codes[:limit]

    def described(describe: Callable[[PolarCode], T]) -> list[T]:
        with stage(f"describing {len(codes):,} codes") as work:
            return [describe(code) for code in work.over(codes)]

    document: dict[str, object] = {"complete": complete}
    if as_json or any(path.suffix.lower() == ".json" for path in outputs):
        document["catalogue"] = described(lambda code: {f.key: f.value for f in code_facts(code)})

    def write(path: Path) -> None:
        if path.suffix.lower() == ".json":
            write_json(path, document)
        else:
            write_csv(path, described(fact_row))

    write_each(outputs, write)
    if as_json:
        print_json(document)
    elif not outputs:
        print_table(CATALOGUE_COLUMNS, described(catalogue_cells), left=("Generators", "Profile"))
    if not complete:
        note(f"these are only the first {len(codes)} codes; raise --limit for more")


def _fronts(
    profile: BlockProfile,
    dimensions: str | None,
    design_snr: float | None,
    min_distance: int,
    outputs: tuple[Path, ...],
) -> list[Front]:
    """Return the best codes (the Pareto front) for each K in `dimensions`, the text of -K.

    Codes below `min_distance` are dropped, and so is a K that is then left without any. `outputs`
    serves only to refuse a figure of several K before the work begins.
    """
    if dimensions is None:
        raise InputError(f"--best compares codes of one K; give it as in -K {profile.length // 2}")
    low, high = (whole_number("K", k, 1, profile.length) for k in parse_range("K", dimensions))
    whole_number("distance", min_distance, 1, profile.length)
    wanted = [k for k in range(low, high + 1) if has_code(lattice(profile), k)]
    if not wanted:
        wanted = [low]  # for `best_codes` to refuse
    if len(wanted) > 1 and _has_figure(outputs):
        raise InputError("a figure shows the best codes of one K, not of a range")
    fronts = []
    with stage("finding the best codes") as work:
        for dimension in work.over(wanted):
            front = best_codes(profile, dimension, design_snr)
            if codes := [code for code in front.codes if code.minimum_distance >= min_distance]:
                fronts.append(replace(front, codes=tuple(codes)))
    if not fronts:
        raise InputError(f"no code of {profile} with K = {dimensions} has distance {min_distance}")
    return fronts


def _report_best(fronts: list[Front], outputs: tuple[Path, ...], as_json: bool) -> None:
    """Print the codes of the fronts, and write them to the output files."""
    entries = [
        {**{fact.key: fact.value for fact in code_facts(code)}, **front_figures(front, code)}
        for front in fronts
        for code in front.codes
    ]
    document = {"complete": True, "catalogue": entries}
    if as_json:
        print_json(document)
    else:
        titled = (f"SC's union bound is at Es/N0 = {f.design_snr:g} dB\n{f!r}" for f in fronts)
        click.echo("\n\n".join(titled))

    def chart() -> Chart:
        from polarlab.plots.front import front_chart

        return front_chart(fronts[0])

    save_record(outputs, document, [row for front in fronts for row in front.rows()], chart)


def _report_counts(profile: BlockProfile, outputs: tuple[Path, ...], as_json: bool) -> None:
    """Print how many codes and sequences the profile has, and write that to the output files."""
    found = census(profile)
    by_dimension = found.by_dimension
    document = {
        "profile": profile,
        "codes": found.codes,
        "sequences": found.sequences,
        "codes_by_dimension": by_dimension,
        "dimensions": list(by_dimension)[1:] if by_dimension else None,  # all but K = 0
        "step_sizes": found.step_sizes,
        "largest_step": found.largest_step,
    }

    def write(path: Path) -> None:
        if path.suffix.lower() == ".json":
            write_json(path, document)
        elif by_dimension:
            write_csv(path, ({"dimension": k, "codes": codes} for k, codes in by_dimension.items()))
        else:
            raise InputError(f"profile {profile} is past the limit for counts by K; write .json")

    write_each(outputs, write)
    if as_json:
        print_json(document)
        return
    past_limit = f"not counted past {MAX_CODES_FOR_SEQUENCES:,} codes"
    per_dimension = " ".join(f"{k}:{codes}" for k, codes in (by_dimension or {}).items())
    print_pairs(
        [
            ("Profile", profile),
            ("Codes", f"{found.codes:,}, with the empty and the full one"),
            ("Finest sequences", past_limit if found.sequences is None else f"{found.sequences:,}"),
            ("Steps", ", ".join(f"{n} of size {size}" for size, n in found.step_sizes.items())),
            ("Unavoidable step", found.largest_step),
            (
                "Reachable K",
                f"{len(by_dimension) - 1} of {profile.length}" if by_dimension else "not counted",
            ),
            ("K:codes", per_dimension or "not counted: the table would be too large"),
        ]
    )
