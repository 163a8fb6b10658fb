"""The options with which every command takes a sequence or a code."""

import functools
from dataclasses import dataclass
from pathlib import Path

import click

from polarlab.cli.bundles import bundle
from polarlab.cli.output import note
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import DEFAULT_CRC, CodeSequence
from polarlab.design.constructions import CONSTRUCTIONS, design_sequence
from polarlab.errors import InputError, brief
from polarlab.formats.reading.conventions import CHOICES, Conventions
from polarlab.formats.reading.loading import read_design

profile_option = click.option(
    "--profile", "profile_text", metavar="S", help="Block profile, such as 1,1,3."
)
bits_option = click.option("-n", "bits", type=int, help="Bits of an index, so that N = 2^n.")

_PROFILE = click.option("--profile", metavar="S", help="Block profile, such as 1,1,1,4.")
_SEQUENCE_OPTIONS = [
    click.option("-N", "--length", type=int, help="Block length; alone, it selects Table II."),
    _PROFILE,
    click.option("--beta", metavar="B", help="β in (1, 2], such as 1.1 or (1+sqrt(5))/2."),
    click.option("--construction", type=click.Choice(list(CONSTRUCTIONS)), help="[default: beta]"),
    click.option(
        "--design-snr", type=float, metavar="DB", help="Es/N0 for de and ga.  [default: to suit K]"
    ),
    click.option("--file", type=click.Path(path_type=Path), help="Read the design from a file."),
    click.option("--layout", type=click.Choice(CHOICES["layout"]), help="What the file's list is."),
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
        "--column", metavar="NAME", help="Which of its columns, variables or keys to read."
    ),
]
_DIMENSION = click.option("-K", "--dimension", type=int, help="Payload bits; rounds up to a step.")
_CODE_OPTIONS = [
    click.option("--generators", metavar="I,J", help="Minimal information set; needs -N."),
    click.option("--crc", metavar="CRC", help="none, 6, 11, or a polynomial such as x^4+x+1."),
]


@dataclass(frozen=True)
class Selection:
    """The values of those options."""

    length: int | None = None
    profile: str | None = None
    beta: str | None = None
    construction: str | None = None
    design_snr: float | None = None
    file: Path | None = None
    dimension: int | None = None
    generators: str | None = None
    crc: str | None = None
    layout: str | None = None
    role: str | None = None
    first_index: int | None = None
    bit_order: str | None = None
    rank_order: str | None = None
    column: str | None = None

    @functools.cached_property
    def design(self) -> PolarCode | CodeSequence:
        """What the options name before K and the CRC are applied."""
        if self.file is not None:
            self._forbid("--file", "profile", "beta", "design_snr", "construction", "generators")
            return self._read(self.file, prefer_sequence=self.dimension is not None)
        for name in (*CHOICES, "column"):
            if getattr(self, name) is not None:
                raise InputError(
                    f"--{name.replace('_', '-')} tells how to read a --file, and none is given"
                )
        if self.generators is not None:
            self._forbid("--generators", "profile", "beta", "design_snr", "construction")
            if self.length is None:
                raise InputError("--generators needs the length, as in -N 128 --generators 27")
            return PolarCode.from_generators(self.length, parse_indices(self.generators))
        return design_sequence(
            self.construction or "beta",
            length=self.length,
            profile=self.profile,
            beta=self.beta,
            design_snr=self.design_snr,
            dimension=self.dimension,
        )

    @property
    def source(self) -> CodeSequence | None:
        """The sequence that the code comes from, if there is one."""
        return self.design if isinstance(self.design, CodeSequence) else None

    def sequence(self) -> CodeSequence:
        if self.source is None:
            raise InputError(f"{self.file} holds one code, not a sequence; use polarlab code")
        return self.source

    def code(self) -> PolarCode:
        if isinstance(self.design, CodeSequence):
            if self.dimension is None:
                raise InputError(f"K is missing; give it as in -K {self.design.length // 2}")
            return self.design.code(self.dimension, DEFAULT_CRC if self.crc is None else self.crc)
        code = self.design if self.crc is None else self.design.with_crc(self.crc)
        if self.dimension not in (None, code.dimension):
            raise InputError(
                f"the given code has K = {code.dimension}, not {self.dimension}; leave out -K"
            )
        return code

    def _read(self, path: Path, prefer_sequence: bool) -> PolarCode | CodeSequence:
        given = Conventions(self.length, **{name: getattr(self, name) for name in CHOICES})
        loaded = read_design(path, given, self.column, prefer_sequence)
        if loaded.note:
            note(loaded.note)
        return loaded.design

    def _forbid(self, flag: str, *others: str) -> None:
        for name in others:
            if getattr(self, name) is not None:
                raise InputError(
                    f"{flag} and --{name.replace('_', '-')} each select a design; give only one"
                )


sequence_options = bundle("selection", Selection, _SEQUENCE_OPTIONS)
code_options = bundle("selection", Selection, [*_SEQUENCE_OPTIONS, _DIMENSION, *_CODE_OPTIONS])
# For commands that take many K of one design.
family_options = bundle("selection", Selection, _SEQUENCE_OPTIONS + _CODE_OPTIONS)


search_options = bundle(
    "selection",
    Selection,
    [each for each in _SEQUENCE_OPTIONS + _CODE_OPTIONS if each is not _PROFILE],
)


def parse_indices(text: str) -> list[int]:
    try:
        return [int(word) for word in text.strip("[]{}() ").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"generators {brief(text)} are not indices such as 23,25") from None
