"""From one array to a design, with what the rest of its file says: N, K, the CRC and caveats.

`given` holds the conventions that the user gave as flags, `dimension` is the user's K if any, and
`known` holds the file's scalars.
"""

from dataclasses import dataclass, field, replace

from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError
from polarlab.formats.reading import curves, facts, names, parts
from polarlab.formats.reading.arrays import Array, Contents
from polarlab.formats.reading.choice import ChosenReading, choose
from polarlab.formats.reading.context import in_context
from polarlab.formats.reading.conventions import AmbiguousFileError, Conventions, Design, Reading
from polarlab.formats.reading.facts import Facts


@dataclass(frozen=True)
class Loaded:
    """A design from a file. `note` tells what was assumed, if anything.

    `origin` has the keys `design` and `profile` of a single code, if its file records them.
    `reading` is how the note words the reading itself, before any remarks.
    """

    design: Design
    note: str | None = None
    is_plausible: bool = True
    origin: dict[str, object] = field(default_factory=dict)
    reading: str = ""
    array: Array | None = None  # the one that it was read from, in another tool's file
    conventions: Conventions | None = None  # how that was read

    @property
    def has_rival(self) -> bool:
        """Whether the note offers flags that would give another design."""
        return "` makes it " in (self.note or "")


def interpret(
    array: Array, contents: Contents, known: Facts, given: Conventions, dimension: int | None
) -> Loaded:
    """The design in one of the file's arrays. `dimension` is the user's K, if any."""
    if not (given.layout or given.row or names.is_known(array.name)):
        curves.refuse_unlabelled_curve(array)
    reading, note = _choose_at_any_length(array, contents, known, given, dimension)
    _refuse_lookalikes(array, reading, given)

    design = reading.design
    assert design is not None  # `choose` refuses a reading that lacks the length
    remarks: list[str] = []
    if isinstance(design, CodeSequence) and given.length and design.length > given.length:
        design = _restricted(design, given.length)
        note = f"{note or reading}, and kept the indices below {given.length}"
    else:
        design, remarks = facts.completed(design, contents, known, is_whole_array=not given.row)

    remarks += _caveats(array, contents, given)
    if remarks:
        note = "; ".join([note or str(reading), *remarks])
    return Loaded(
        design,
        note or None,
        reading.is_plausible,
        reading=str(reading),
        array=array,
        conventions=reading.conventions,
    )


def _choose_at_any_length(
    array: Array, contents: Contents, known: Facts, given: Conventions, dimension: int | None
) -> ChosenReading:
    """Read the array at the N of the flags or of the file; failing that, at its own length.

    A scalar N in the file may belong to something else, and a sequence serves every shorter N.
    If the second try does not help, the error is that of the first.
    """
    stated = facts.stated_in(known, array)
    try:
        with_facts = replace(array, stated=array.stated.over(stated))
        return _choose_in_context(with_facts, contents, given, dimension)
    except InputError as error:
        if not (given.length or stated.length):
            raise
        first_error = error

    try:
        choice = _choose_in_context(array, contents, replace(given, length=None), dimension)
    except AmbiguousFileError as doubt:
        if doubt.readings and _is_longer_sequence(doubt.readings[0].design, given.length):
            raise  # its flags read the longer sequence, so it helps where "more than N" would not
        raise first_error from None
    except InputError:
        raise first_error from None
    if not _may_override_stated_length(choice.reading, array, given):
        raise first_error
    return choice


def _choose_in_context(
    array: Array, contents: Contents, given: Conventions, dimension: int | None
) -> ChosenReading:
    """Prepare the array and choose its reading, unless the file and the flags differ on N."""
    if array.stated.length and given.length not in (None, array.stated.length):
        raise InputError(f"it has N = {array.stated.length}, not {given.length}")
    return choose(in_context(array, contents.arrays, given), given, dimension)


def _may_override_stated_length(reading: Reading, array: Array, given: Conventions) -> bool:
    """Whether to accept a reading that was found only by ignoring the user's or the file's N."""
    design = reading.design
    if _is_longer_sequence(design, given.length):
        return True  # it is cut down to the user's N later
    if design is None:  # the array does not tell its own length
        return False
    # Indices and wrapped lines fit many lengths, so they are no evidence against the stated one.
    if reading.conventions.layout == "indices" or array.is_wrapped:
        return False
    if given.length:  # the user's N may overrule the file's, if the array has it
        return design.length == given.length
    # A mask of another length may be any array of bits, unless the user has asked for it.
    return bool(given.column) or isinstance(design, CodeSequence)


def _is_longer_sequence(design: Design | None, length: int | None) -> bool:
    return isinstance(design, CodeSequence) and length is not None and design.length > length


def _restricted(sequence: CodeSequence, length: int) -> CodeSequence:
    """Keep the indices below `length`, in their order, as 5G does for its shorter codes."""
    steps = ([index for index in step if index < length] for step in sequence.steps)
    return CodeSequence(step for step in steps if step)


def _refuse_lookalikes(array: Array, reading: Reading, given: Conventions) -> None:
    """Raise if the array seems to be error rates, or a mask with constraints, despite its reading.

    Nothing is refused if the user or the file states the layout, or if the array has a design's
    name.
    """
    if given.layout or array.conventions.layout or names.is_known(array.name):
        return
    if reading.conventions.layout == "scores" and isinstance(reading.design, CodeSequence):
        curves.refuse_monotone_scores(reading.design)
    if reading.broken and not given.row and parts.may_be_mask_and_constraints(array):
        raise parts.doubt(array)


def _caveats(array: Array, contents: Contents, given: Conventions) -> list[str]:
    """Return remarks on what was ignored in the file, and might make the real design another."""
    remarks = []
    if array.changed_in:
        remarks.append(f"the change to it in line {array.changed_in} is not followed")
    if array.condition_in:
        remarks.append(f"the condition in line {array.condition_in} is not evaluated")
    if given.row and (parts.parts_of(array) or parts.may_be_mask_and_constraints(array)):
        remarks.append("its other lines are left out, and so are any constraints in them")
    if on_matching := facts.remark_on_rate_matching(contents, array):
        remarks.append(on_matching)
    return remarks
