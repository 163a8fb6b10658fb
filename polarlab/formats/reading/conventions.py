"""The questions that a list of numbers leaves open, and one answer to them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, brief, whole_number
from polarlab.order.profile import bits_of_length

Design = PolarCode | CodeSequence

ROUGH = "judged only at its middle"  # the remark on a ranking that is far from ≼ as a whole
MATRICES = ("generator-matrix", "check-matrix")
CHOICES: dict[str, tuple[Any, ...]] = {
    "layout": ("indices", "mask", "sequence", "scores", "generators", *MATRICES),
    "role": ("information", "frozen"),
    "first_index": (0, 1),
    "bit_order": ("natural", "reversed"),
    "rank_order": ("best-first", "worst-first"),
    "mask_order": ("ascending", "descending"),
}


@dataclass(frozen=True)
class Conventions:
    """How a file is to be read. None leaves a question open.

    `scores` are one number a channel, and for them `best-first` means that the smallest is best.
    """

    length: int | None = None
    layout: str | None = None
    role: str | None = None
    first_index: int | None = None
    bit_order: str | None = None
    rank_order: str | None = None
    mask_order: str | None = None
    column: str | None = None
    row: int | None = None

    def __post_init__(self) -> None:
        if self.length is not None:
            bits_of_length(self.length)
        if self.row is not None:
            whole_number("`row`", self.row, 1)
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                choices = " or ".join(map(str, allowed))
                raise InputError(f"{name} = {brief(value)} is unknown; choose {choices}")

    def over(self, other: "Conventions") -> "Conventions":
        """Merge two sets of conventions. `other` fills in the fields that are None in `self`."""
        answers = {name: value for name, value in vars(self).items() if value is not None}
        return replace(other, **answers)

    def beyond(self, other: "Conventions") -> str:
        """Spell out the fields that are set here and differ from `other`, for a message.

        They are written in backquotes as arguments of `load`. The default mask order is left out.
        """
        arguments = []
        for name, value in vars(self).items():
            goes_without_saying = value in (None, "ascending")
            if not goes_without_saying and value != getattr(other, name):
                arguments.append(f"{name}={value!r}")
        return f"`{', '.join(arguments)}`"

    def __str__(self) -> str:
        best_score = "smallest" if self.rank_order == "best-first" else "largest"
        descriptions = {
            "indices": f"{self.role} indices from {self.first_index}",
            "mask": f"a mask with 1 = {self.role}",
            "sequence": f"a {self.rank_order} sequence from {self.first_index}",
            "scores": f"a score for each channel, {best_score} best",
            "generators": f"generators from {self.first_index}",
            "generator-matrix": "a generator matrix",
            "check-matrix": "a check matrix",
        }
        parts = [descriptions[self.layout or "indices"]]
        if self.mask_order == "descending":
            parts.append("last channel first")
        if self.bit_order == "reversed":
            parts.append("bit-reversed")
        return ", ".join(parts)


@dataclass(frozen=True)
class Reading:
    """What an array means under one set of conventions, and how well that fits ≼."""

    conventions: Conventions
    design: Design | None  # None where the reading lacks the length
    broken: int  # how many covers of ≼ it breaks
    is_plausible: bool  # whether those are few enough for a real design
    doubt: int  # the broken covers that it was judged by, and a point for each unusual assumption
    remark: str = ""  # the allowance that was made in judging it, as for shortening
    how: str = ""  # how the list was taken from its array

    @property
    def is_rough(self) -> bool:
        """Whether it is a ranking that was judged only by the code at its middle."""
        return self.remark == ROUGH

    def __str__(self) -> str:
        if self.design is None:
            size = "N unknown"
        elif isinstance(self.design, PolarCode):
            size = f"{self.design} code"
        else:
            size = f"N = {self.design.length}"
        covers = {0: "no cover", 1: "1 cover"}.get(self.broken, f"{self.broken} covers")
        is_dynamic = isinstance(self.design, PolarCode) and self.design.dynamic
        verdict = "" if is_dynamic else f"breaks {covers}"  # ≼ does not judge such a code
        details = [part for part in (self.how, size, self.remark, verdict) if part]
        return f"{self.conventions} ({'; '.join(details)})"


def dimension_of(design: Design | None) -> int:
    """K of a code. A sequence or a missing design has no single K, and gives 0."""
    return design.dimension if isinstance(design, PolarCode) else 0


class AmbiguousFileError(InputError):
    """No reading of a file wins clearly.

    Attributes
    ----------
    readings : list
        What the file could mean, best first. Each has `conventions` and `design`.

    Examples
    --------
    >>> np.save("list.npy", [0, 1, 2, 3])
    >>> try:
    ...     pl.load("list.npy")
    ... except pl.AmbiguousFileError as doubt:
    ...     len(doubt.readings) > 1
    True
    """

    def __init__(self, message: str, readings: Sequence[Reading] = ()) -> None:
        super().__init__(message)
        self.readings = readings
