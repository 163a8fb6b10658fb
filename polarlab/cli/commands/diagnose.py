"""`polarlab diagnose`."""

from dataclasses import asdict, replace
from pathlib import Path

import click

from polarlab.cli import note
from polarlab.cli.output import (
    json_option,
    output_option,
    print_design,
    print_json,
    print_pairs,
    print_table,
    refuse_inputs_among,
    save_record,
)
from polarlab.cli.selection import code_options, selected_code
from polarlab.cli.unused import note_unused
from polarlab.codes import diagnosis
from polarlab.codes.facts import pretransform_facts
from polarlab.codes.matched_code import unmatched
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.presets import usual_profile
from polarlab.errors import InputError
from polarlab.formats.selection import Selection
from polarlab.order.orbits import index_set_label
from polarlab.order.profile import BlockProfile, ProfileLike, bits_of_length, profile_for_length
from polarlab.order.relations import cover_pairs

_SHOWN_PAIRS = 40


@click.command("diagnose")
@code_options
@click.option(
    "--symmetry", metavar="S", help="Profile to compare a code with.  [default: Table II's]"
)
@output_option((".csv", ".json"))
@json_option
def command(
    selection: Selection, symmetry: ProfileLike | None, outputs: tuple[Path, ...], as_json: bool
) -> None:
    """Tell how a code or a sequence stands to ≼ and ≼_s.

    Example: polarlab diagnose -N 128 -K 64 --construction nr --symmetry 1,1,1,4
    """
    refuse_inputs_among(outputs, selection.file)
    if selection.profile and (selection.file or selection.generators):
        # Beside a given code, --profile selects nothing, and so can only mean --symmetry.
        if symmetry:
            note_unused("beside --symmetry and a given code", "profile")
        else:
            symmetry = selection.profile
        selection = replace(selection, profile=None)
    if selection.source and selection.dimension is None:
        if selection.source.transmitted != selection.source.length:
            raise InputError("with rate matching, diagnose takes one code; give its `dimension`")
        if selection.family is not selection.source:
            raise InputError(
                "with a precoder or dynamic frozen bits, diagnose takes one code; give its "
                "`dimension`"
            )
        note_unused("on a whole sequence; give -K", "symmetry", "crc")
        document, rows = _diagnose_sequence(selection.source, quiet=as_json)
        profile = selection.source.profile
        document |= {"design": str(selection.source), "profile": list(profile) if profile else None}
    else:
        code = selected_code(selection)
        origin = selection.origin_of(code)
        if code.matching:
            code = unmatched(code).with_dynamic(code.dynamic)
            note(f"this is about the {code} code that rate matching starts from")
        profile = (
            profile_for_length(symmetry, code.length) if symmetry else usual_profile(code.length)
        )
        document = _diagnose_code(code, profile, quiet=as_json) | origin
        document["information_set"] = list(code.information_set)
        document |= pretransform_facts(code)
        if not as_json:
            print_design(origin)
        rows = [document]
    if as_json:
        print_json(document)
    save_record(outputs, document, rows)


def _pairs(pairs: list[tuple[int, int]]) -> str:
    if not pairs:
        return "none"
    in_braces = index_set_label((f"{i}≼{j}" for i, j in pairs), _SHOWN_PAIRS)
    return in_braces[1:-1]


def _order_verdict(code: PolarCode) -> str:
    if code.follows_partial_order:
        return "yes"
    if not code.violations:
        return "no: its information set does, but it has dynamic frozen bits"
    return "no"


def _diagnose_code(code: PolarCode, profile: BlockProfile, quiet: bool) -> dict[str, object]:
    """Compare a code with ≼, and find the nearest codes with the symmetry `profile`.

    The findings are printed unless `quiet`, and returned for JSON.
    """
    own = set(code.information_set)
    nearest = {
        "supercode": diagnosis.symmetric_supercode(code, profile),
        "subcode": diagnosis.symmetric_subcode(code, profile),
    }

    def describe(other: PolarCode | None, verb: str) -> str:
        if other is None:
            return "none"
        changed = sorted(own ^ set(other.information_set))
        change = (
            f"{verb} {index_set_label(changed, _SHOWN_PAIRS)}"
            if changed
            else "the information set itself"
        )
        return f"{other} with generators {index_set_label(other.generators)}: {change}"

    # The symmetry of the information set is not that of a code with dynamic frozen bits.
    own_profile = None if code.dynamic else code.block_profile
    profile_text = own_profile or "not applicable with dynamic frozen bits"
    if not quiet:
        print_pairs(
            [
                ("Code", code),
                ("Follows ≼", _order_verdict(code)),
                ("Broken covers", _pairs(list(code.violations))),
                ("Block profile", profile_text),
                ("Compared with", profile),
                ("Smallest around it", describe(nearest["supercode"], "adds")),
                ("Largest within it", describe(nearest["subcode"], "freezes")),
            ]
        )
    return {
        "length": code.length,
        "dimension": code.dimension,
        "follows_partial_order": code.follows_partial_order,
        "violations": [list(pair) for pair in code.violations],
        "block_profile": list(own_profile) if own_profile else None,
        "symmetry": list(profile),
        **{name: list(other.information_set) if other else None for name, other in nearest.items()},
    }


def _diagnose_sequence(
    sequence: CodeSequence, quiet: bool
) -> tuple[dict[str, object], list[dict[str, object]]]:
    """Find where a sequence breaks ≼, and the symmetry of each of its codes.

    The findings are printed unless `quiet`, and returned for JSON and as rows for CSV.
    """
    broken = diagnosis.sequence_violations(sequence)
    codes = diagnosis.sequence_symmetry(sequence)
    covers = cover_pairs(bits_of_length(sequence.length)).shape[1]
    if not quiet:
        print_pairs(
            [
                ("Sequence", sequence),
                ("Broken covers", f"{len(broken)} of {covers}: {_pairs(broken)}"),
            ]
        )
        cells = [(code.dimension, code.violations, code.block_profile) for code in codes]
        print_table(("size", "broken", "block profile"), cells, left=("block profile",))
    rows = [{**asdict(code), "block_profile": list(code.block_profile)} for code in codes]
    return {"length": sequence.length, "covers": covers, "violations": broken, "codes": rows}, rows
