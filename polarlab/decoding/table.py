"""The decoders by name, for the command line, plans, the search and the window.

One without permutations of its own can be the constituent of an ensemble, named `ae-M-NAME`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from polarlab.codes.ensemble import distinct_members
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.adaptive import USUAL_PASSES, AdaptiveSCLDecoder
from polarlab.decoding.base import Decoder
from polarlab.decoding.bp import PASSES_AN_ITERATION, BPDecoder
from polarlab.decoding.ensemble import ensemble_name
from polarlab.decoding.sc import SCDecoder
from polarlab.decoding.scal import PASSES_A_PERMUTED_PATH, SCALDecoder
from polarlab.decoding.scl import PASSES_A_PATH, SCLDecoder
from polarlab.decoding.sequential import (
    DEFAULT_STOPPING,
    SequentialDecoder,
    checked_stopping,
    stopping_suffix,
    usual_passes,
)
from polarlab.errors import InputError, brief


@dataclass(frozen=True)
class Kind:
    """A row of the table.

    Attributes
    ----------
    build : callable
        Takes the code, `rule`, and the arguments that the fields below name.
    size, size_name : str
        If its name has a number, as scl-8 does: the letter for that in help texts, and the
        argument of `build` that takes it.
    stopping : bool, float or None
        The type of the argument `stopping`, which a name sets after a colon.
    passes : float
        Roughly the time for each unit of its size, in passes of SC.
    keeps_list : bool
        Its size is the number of paths of a list.
    size_counts_members : bool
        Its size is that of its own ensemble, and so shrinks with it.
    is_permuted : bool
        It has permutations of its own, and takes `AEDecoder`'s arguments for them.
    is_sequential : bool
        Its members run in turn, until a stopping rule is met.
    is_adaptive : bool
        It works only until the CRC passes. So it needs one, and `passes` is its whole time.
    has_finer_classes : bool
        It tells more automorphisms apart than SC does, as belief propagation does.
    crc_prefix : str
        What the field puts before its name if the code has a CRC.
    ticked, listed : tuple of str
        The names that the window offers as ticks, and in lists.
    """

    build: Callable[..., Decoder]
    size: str | None = None
    size_name: str = ""
    stopping: type | None = None
    passes: float = 1
    keeps_list: bool = False
    is_permuted: bool = False
    size_counts_members: bool = False
    is_sequential: bool = False
    is_adaptive: bool = False
    has_finer_classes: bool = False
    crc_prefix: str = ""
    ticked: tuple[str, ...] = ()
    listed: tuple[str, ...] = ()

    @property
    def can_be_member(self) -> bool:
        """Whether there is an `ae-M-` ensemble of it."""
        return not (self.is_permuted or self.is_adaptive)


KINDS = {
    "sc": Kind(
        SCDecoder,
        ticked=("sc", "ae-sc-2", "ae-sc-4", "ae-sc-8"),
        listed=("ae-sc-8", "ae-sc-2", "ae-sc-4", "ae-sc-16", "ae-sc-32", "sc"),
    ),
    "scl": Kind(
        SCLDecoder,
        "L",
        "list_size",
        keeps_list=True,
        passes=PASSES_A_PATH,
        crc_prefix="CA-",
        ticked=("scl-8",),
        listed=("scl-2", "scl-8", "scl-32", "scl-128", "ae-4-scl-8"),
    ),
    "ascl": Kind(
        AdaptiveSCLDecoder,
        "L",
        "list_size",
        keeps_list=True,
        passes=USUAL_PASSES,
        is_adaptive=True,
        listed=("ascl-8", "ascl-32"),
    ),
    "seq-sc": Kind(
        SequentialDecoder,
        "M",
        "ensemble_size",
        size_counts_members=True,
        stopping=float,
        is_permuted=True,
        is_sequential=True,
        ticked=("seq-sc-32",),
        listed=("seq-sc-32", "seq-sc-128"),
    ),
    "scal": Kind(
        SCALDecoder,
        "L",
        "list_size",
        keeps_list=True,
        passes=PASSES_A_PERMUTED_PATH,
        is_permuted=True,
        ticked=("scal-8",),
        listed=("scal-8",),
    ),
    "bp": Kind(
        BPDecoder,
        "I",
        "iterations",
        stopping=bool,
        passes=PASSES_AN_ITERATION,
        has_finer_classes=True,
        ticked=("bp-20",),
        listed=("bp-20", "ae-8-bp-20"),
    ),
}
DEFAULT_ENSEMBLE = "ae-sc-8"
DEFAULT_LIST = "scl-8"
TICKED_NAMES = tuple(name for kind in KINDS.values() for name in kind.ticked)
USUAL_NAMES = tuple(name for kind in KINDS.values() for name in kind.listed)


def _name_forms() -> str:
    singles, ensembles = [], []
    for name, kind in KINDS.items():
        form = f"{name}-{kind.size}" if kind.size else name
        singles.append(form)
        if kind.can_be_member:
            ensembles.append(f"ae-M-{form}" if kind.size else f"ae-{name}-M")
    *others, last = singles + ensembles
    return f"{', '.join(others)} or {last}"


NAME_FORMS = _name_forms()

_NAME = re.compile(
    r"(?:ae-(?P<members>[0-9]{1,9})-)?(?:ca-(?=scl))?(?P<kind>[a-z-]+?)(?:-(?P<size>[0-9]{1,9}))?"
)


@dataclass(frozen=True)
class DecoderName:
    """A name, taken apart. `members` is None unless it is an `ae-` ensemble."""

    kind: str
    size: int | None = None
    members: int | None = None
    stopping: float | None = DEFAULT_STOPPING

    @property
    def row(self) -> Kind:
        return KINDS[self.kind]

    @property
    def permutations(self) -> int | None:
        """How many it asks for."""
        return self.size if self.row.is_permuted else self.members

    @property
    def member(self) -> "DecoderName":
        """The decoder that sees one permutation."""
        return DecoderName("sc") if self.row.is_permuted else replace(self, members=None)

    @property
    def passes(self) -> float:
        """Roughly the time for a frame, in passes of SC."""
        if self.row.is_sequential:
            return usual_passes(self.size or 1, self.stopping)
        if self.row.is_adaptive:
            return self.row.passes
        return self.row.passes * (self.size or 1) * (self.members or 1)

    def classes(self, code: PolarCode) -> int:
        """The most permutations that it tells apart."""
        return distinct_members(code, self.row.has_finer_classes)

    def fitted(self, code: PolarCode) -> "DecoderName":
        """The same with no more members than it tells apart."""
        if not (self.permutations and code.follows_partial_order):
            return self
        count = min(self.permutations, self.classes(code))
        if self.row.size_counts_members:
            return replace(self, size=count)
        if self.members:
            return replace(self, members=count)
        return self  # a list keeps its paths, however few permutations start them

    def __str__(self) -> str:
        single = self.kind if self.size is None else f"{self.kind}-{self.size}"
        single += stopping_suffix(self.stopping)
        if self.members is None:
            return single
        return ensemble_name(self.members, single, self.kind == "sc")


def parse_decoder(name: str) -> DecoderName:
    """
    >>> parse_decoder("AE-SC-8") == parse_decoder("ae-8-sc"), str(parse_decoder("ca-scl-4"))
    (True, 'scl-4')
    """
    text, colon, setting = str(name).strip().lower().partition(":")
    text = re.sub(r"^ae-sc-([0-9]+)$", r"ae-\1-sc", text)
    match = _NAME.fullmatch(text)
    if not (match and _fits_its_kind(match)):
        raise InputError(f"decoder {brief(name)} is unknown; choose {NAME_FORMS}")
    return DecoderName(
        match["kind"],
        int(match["size"]) if match["size"] else None,
        int(match["members"]) if match["members"] else None,
        _stopping(name, KINDS[match["kind"]], setting) if colon else DEFAULT_STOPPING,
    )


def _fits_its_kind(match: re.Match[str]) -> bool:
    kind = KINDS.get(match["kind"])
    if kind is None:
        return False
    if match["members"] and not kind.can_be_member:
        return False
    return bool(match["size"]) == bool(kind.size)


def _stopping(name: str, kind: Kind, setting: str) -> float | None:
    if kind.stopping and setting == "off":
        return None
    if kind.stopping is float and re.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)", setting):
        return checked_stopping(float(setting))
    if not kind.stopping:
        raise InputError(f"decoder {brief(name)} never stops early, so drop the colon and the rest")
    allowed = "a number such as 0.5, or off" if kind.stopping is float else "only off"
    raise InputError(f"decoder {brief(name)} takes {allowed} after the colon")


def ae_sc(members: int) -> str:
    return str(DecoderName("sc", members=members))
