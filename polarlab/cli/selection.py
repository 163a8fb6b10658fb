"""The options with which every command takes a sequence or a code."""

from pathlib import Path

import click

from polarlab.cli import note
from polarlab.cli.bundles import Command, Decorator, bundle
from polarlab.codes.matching import PATTERNS
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.codes.surviving import symmetry_remark
from polarlab.design.constructions import CONSTRUCTIONS
from polarlab.design.origin import baseline_remark, recorded_remark
from polarlab.errors import NotApplicableError
from polarlab.formats.reading.conventions import CHOICES
from polarlab.formats.selection import Selection

profile_option = click.option(
    "--profile", "profile_text", metavar="S", help="Block profile, such as 1,1,3, or none."
)
bits_option = click.option("-n", "bits", type=int, help="Bits of an index, so that N = 2^n.")

_PROFILE = click.option(
    "--profile", metavar="S", help="Block profile, such as 1,1,1,4; none for no symmetry."
)
_SEQUENCE_OPTIONS = [
    click.option(
        "-N",
        "--length",
        type=int,
        help="Block length; alone, it selects the paper's profile and β (its Table II).",
    ),
    click.option(
        "-E", "--transmitted", type=int, help="Bits sent, by shortening; with nr, 5G's uplink code."
    ),
    click.option(
        "--pattern", type=click.Choice(PATTERNS), help=f"For -E.  [default: {PATTERNS[0]}]"
    ),
    _PROFILE,
    click.option("--beta", metavar="B", help="β in (1, 2], such as 1.1 or (1+sqrt(5))/2."),
    click.option("--construction", type=click.Choice(list(CONSTRUCTIONS)), help="[default: beta]"),
    click.option(
        "--design-snr", type=float, metavar="DB", help="Es/N0 for de and ga.  [default: to suit K]"
    ),
    click.option("--file", type=click.Path(path_type=Path), help="Read the design from a file."),
    click.option(
        "--layout",
        type=click.Choice(CHOICES["layout"]),
        metavar="L",
        help=f"What the file's list is: {', '.join(CHOICES['layout'])}.",
    ),
    click.option(
        "--role", type=click.Choice(CHOICES["role"]), help="What its indices or ones mark."
    ),
    click.option(
        "--first-index", type=click.IntRange(0, 1), metavar="0|1", help="Where it counts from."
    ),
    click.option(
        "--bit-order", type=click.Choice(CHOICES["bit_order"]), help="How it numbers channels."
    ),
    click.option(
        "--rank-order", type=click.Choice(CHOICES["rank_order"]), help="Which end is best."
    ),
    click.option(
        "--mask-order",
        type=click.Choice(CHOICES["mask_order"]),
        help="Descending, if a mask starts at the last channel.",
    ),
    click.option("--column", metavar="NAME", help="Which of its arrays or columns; or its number."),
    click.option("--row", type=click.IntRange(1), metavar="R", help="Which row of that, from 1."),
]
_DIMENSION = click.option("-K", "--dimension", type=int, help="Payload bits; rounds up to a step.")
_CODE_OPTIONS = [
    click.option("--generators", metavar="I,J", help="Minimal information set; needs -N."),
    click.option(
        "--crc", metavar="CRC", help="none; 5G's 6, 11, 16, 24A, 24B, 24C; x^4+x+1 or 0x13."
    ),
    click.option("--precoder", metavar="OCTAL", help="Make it a PAC code, such as with 133."),
    click.option("--dynamic", metavar="SUMS", help="Dynamic frozen bits, such as 20=11,48=23+27."),
]


sequence_options = bundle("selection", Selection, _SEQUENCE_OPTIONS)
code_options = bundle("selection", Selection, [*_SEQUENCE_OPTIONS, _DIMENSION, *_CODE_OPTIONS])
# For commands that take many K of one design.
family_options = bundle("selection", Selection, _SEQUENCE_OPTIONS + _CODE_OPTIONS)


search_options = bundle(
    "selection",
    Selection,
    [each for each in _SEQUENCE_OPTIONS + _CODE_OPTIONS if each is not _PROFILE],
)


def no_pretransform(reason: str) -> Decorator:
    """Return a decorator that adds hidden --precoder and --dynamic options, and refuses them.

    `reason` tells the user why they do not apply to the command.
    """

    def refuse(_: click.Context, option: click.Parameter, value: str | None) -> None:
        if value is not None:
            raise NotApplicableError(f"--{option.name} is not applicable: {reason}")

    def decorate(command: Command) -> Command:
        for flag in ("--precoder", "--dynamic"):
            command = click.option(flag, hidden=True, expose_value=False, callback=refuse)(command)
        return command

    return decorate


def selected_code(selection: Selection) -> PolarCode:
    """The code, with a note if it goes by 5G's name but is not the standard's."""
    code = selection.code()
    if remark := baseline_remark(selection.family, [code.dimension], code.crc):
        note(remark)
    tell_of_recorded_design(selection, code)
    return code


def tell_of_recorded_design(selection: Selection, code: PolarCode) -> None:
    """A single code keeps the caveats of the design that its file records."""
    if selection.source is None and (remark := recorded_remark(selection.origin_of(code))):
        note(remark)


def tell_of_symmetry(sequence: CodeSequence | None) -> None:
    if sequence and (remark := symmetry_remark(sequence.profile, sequence.matching)):
        note(remark)
