"""The design in a file that names one of polarlab's formats.

Such a file states all its conventions, so nothing is inferred and ≼ plays no part.

`given` holds the conventions that the user gave as flags, and `stated` those of the file. *Facts*
are the file's single values, as text. *Remarks* are phrases for the note that the user gets.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from polarlab.codes.matched_code import matched
from polarlab.codes.matching import matching_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, revised
from polarlab.codes.stated_dynamic import parse_dynamic
from polarlab.design.constructions import CONSTRUCTIONS, design_sequence
from polarlab.design.origin import recorded_design_facts
from polarlab.errors import InputError, brief
from polarlab.formats.design_json import (
    CODE_FORMAT,
    known_format,
    with_stored_matching,
    with_stored_pretransform,
)
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Contents, number
from polarlab.formats.reading.conventions import CHOICES, Conventions, Design
from polarlab.formats.reading.facts import Facts, repeated_value, with_stated_crc
from polarlab.formats.reading.list_checks import channel_count, check_binary, checked_indices
from polarlab.formats.reading.own_listing import (
    DESIGN_FACTS,
    PARAMETERS,
    SOURCE_FACTS,
    is_own_format,
)
from polarlab.order.profile import BlockProfile, bits_of_length

# The lists and columns that define a design, with their layouts and roles.
_CODE_LISTS = {
    "information_set": ("indices", "information"),
    "information_index": ("indices", "information"),
    "frozen_set": ("indices", "frozen"),
    "frozen_index": ("indices", "frozen"),
    "information_mask": ("mask", "information"),
    "information": ("mask", "information"),
    "frozen_mask": ("mask", "frozen"),
    "frozen": ("mask", "frozen"),
    "i_min": ("generators", "information"),
}
_SEQUENCE_LISTS = ("sequence", "rank", "index", "dimension")
_SEQUENCE = Conventions(layout="sequence", bit_order="natural", rank_order="best-first")


@dataclass(frozen=True)
class _Fields:
    """The lists and the facts of one design, by their normalised names."""

    lists: dict[str, Array]
    facts: Facts

    def whole(self, name: str) -> int | None:
        """A fact that must be a whole number, if the file has it."""
        if name not in self.facts:
            return None
        value = number(self.facts[name])
        if value is None or not value.is_integer():
            raise InputError(f"{name} is {brief(self.facts[name])}, not a whole number")
        return int(value)

    def required(self, name: str) -> Array:
        if name not in self.lists:
            raise InputError(f"it names polarlab's format, but lacks {brief(name)}")
        return self.lists[name]

    @property
    def has_pretransform(self) -> bool:
        """Whether it states a precoder or dynamic frozen bits."""
        return any(self.facts.get(name, "none") != "none" for name in ("precoder", "dynamic"))

    @property
    def matching(self) -> dict[str, Any]:
        """The rate matching, as `transmitted` and `pattern`; empty if there is none."""
        is_promised = self.facts.get("format", "").endswith("-2")  # the version that adds it
        if not (is_promised or "pattern" in self.facts or "transmitted" in self.facts):
            return {}
        for name in ("transmitted", "pattern"):
            if name not in self.facts:
                raise InputError(f"it has rate matching, but lacks {brief(name)}")
        return {"transmitted": self.whole("transmitted"), "pattern": self.facts["pattern"].lower()}


def names_own_format(contents: Contents) -> bool:
    return is_own_format(contents.scalars.get("format")) or bool(_own_tables(contents))


def own_design(contents: Contents, given: Conventions) -> tuple[Design, list[str]]:
    """Return the design, and any remarks on it."""
    try:
        design, remarks = _design_of(_fields_of(contents, given.column), given)
    except InputError as error:
        if not contents.stray_lines:
            raise
        stray = f"line {contents.stray_lines[0]} is cut short or is an extra row, and was left out"
        raise InputError(f"{error} ({stray})") from None
    if contents.stray_lines:
        remarks.append(_remark_on_extra_rows(contents.stray_lines))
    return design, remarks


def recorded_origin(contents: Contents, code: PolarCode, given: Conventions) -> dict[str, object]:
    """The keys `design` and `profile`, if the code's file names the construction that made it."""
    facts = _fields_of(contents, given.column).facts
    if "construction" not in facts:
        return {}
    try:
        profile = BlockProfile(facts["profile"]) if "profile" in facts else None
    except InputError:  # only a remark on the code is damaged
        return {}
    return recorded_design_facts(code, _parameters(facts), profile)


def check_flags_fit(sequence: CodeSequence, given: Conventions) -> None:
    """A sequence's JSON is read whole, so no flag can change it."""
    if given.length not in (None, sequence.length):
        raise InputError(f"it has N = {sequence.length}, not {given.length}")
    for name in ("layout", "role", "bit_order", "rank_order", "mask_order", "row"):
        if getattr(given, name) not in (None, getattr(_SEQUENCE, name)):
            raise InputError(f"it holds polarlab's own steps, best first; leave out `{name}`")


def _remark_on_extra_rows(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"line {lines[0]} is an extra row, and was left out"
    return f"{len(lines)} extra rows were left out, the first in line {lines[0]}"


def _own_tables(contents: Contents) -> list[str]:
    """The names of the tables that are in our format. A workbook has one for each sheet."""
    columns = (array for array in contents.arrays if names.normalised(array.name) == "format")
    return [each.table for each in columns if any(map(is_own_format, each.cells.flat))]


def _lists_of_design(contents: Contents, column: str | None) -> dict[str, Array]:
    """Return the arrays of the file's design by their normalised names.

    If several sheets each hold a design, `column` must name a list of the one to take.
    """
    tables = _own_tables(contents)
    arrays = [array for array in contents.arrays if not tables or array.table in tables]
    defining_names = (*_CODE_LISTS, *_SEQUENCE_LISTS)
    defining = [array for array in arrays if names.normalised(array.name) in defining_names]
    wanted = [array for array in defining if array.name == column]
    owners = {array.owner for array in wanted or defining}
    if len(owners) > 1:
        example = f"`column={defining[0].name!r}`"
        raise InputError(f"it holds {len(owners)} designs; choose one as in {example}")
    return {names.normalised(array.name): array for array in arrays if array.owner in owners}


def _fields_of(contents: Contents, column: str | None) -> _Fields:
    """A design's lists, and its facts: the scalars, and what a table repeats in every row."""
    lists = _lists_of_design(contents, column)
    facts = dict(contents.scalars)
    for name in DESIGN_FACTS:
        if name in lists:
            facts[name] = repeated_value(lists[name])
        elif facts.get(name) == "":
            raise InputError(f"it gives {name} no single value")
    for name in (*SOURCE_FACTS, "dimension"):
        # An edit may have made these differ, and the rows still define the design.
        with suppress(KeyError, InputError):
            facts[name] = repeated_value(lists[name])
    if "dynamic" in lists:  # a table spreads them over its rows
        facts["dynamic"] = ",".join(cell for cell in lists["dynamic"].cells.flat if cell) or "none"
    return _Fields(lists, {name: value for name, value in facts.items() if value})


def _design_of(fields: _Fields, given: Conventions) -> tuple[Design, list[str]]:
    """The code or the sequence, whichever the format names, and any remarks on it."""
    is_code = known_format(fields.facts.get("format", "").lower()) == CODE_FORMAT
    for array in fields.lists.values():
        if array.fault:
            raise InputError(array.fault)
    length = fields.whole("length")
    if length is not None and given.length not in (None, length):
        raise InputError(f"it has N = {length}, not {given.length}")
    if given.row not in (None, 1):
        raise InputError("it holds one design; leave out `row`")
    stated = Conventions(length, first_index=fields.whole("first_index") or 0, bit_order="natural")
    if is_code:
        return _code_with_remarks(fields, stated, given)

    if fields.has_pretransform:
        raise InputError("it holds a sequence, but only a code has 'dynamic' or 'precoder'")
    if names.normalised(given.column or "sequence") not in _SEQUENCE_LISTS:
        raise InputError("it holds one sequence; leave out `column`")
    stated = stated.over(_SEQUENCE)
    return _sequence(fields, _with_flags(stated, given)), _remarks_on_flags(stated, given)


def _code_with_remarks(
    fields: _Fields, stated: Conventions, given: Conventions
) -> tuple[PolarCode, list[str]]:
    """Build the code that the file lists, and return it with any remarks.

    The name of its list, such as `frozen_set`, gives the layout and the role.
    """
    name = _code_list_name(fields, given.column)
    layout, role = _CODE_LISTS[name]
    stated = replace(stated, layout=layout, role=role, mask_order="ascending")
    if fields.has_pretransform and _remarks_on_flags(stated, given):
        raise InputError(
            f"it says that it holds {stated}, and its constraints fit no other reading; "
            "leave out the options on how to read it"
        )
    code, crc_remark = _code(fields, fields.lists[name], _with_flags(stated, given))
    remarks = [crc_remark] if crc_remark else []
    remarks += _remarks_on_flags(stated, given)
    if "ensemble" in fields.facts:
        remarks.append("it also holds an ensemble, which is used only if given as `permutations`")
    return code, remarks


def _remarks_on_flags(stated: Conventions, given: Conventions) -> list[str]:
    """One remark if the flags contradict the file, and otherwise none."""
    followed = given.over(stated)
    if all(getattr(followed, name) == getattr(stated, name) for name in CHOICES):
        return []
    return [f"the flags make it {followed}, but it says that it holds {stated}"]


def _with_flags(stated: Conventions, given: Conventions) -> Conventions:
    """Return the file's conventions, overridden by the user's flags.

    Raise InputError if a flag changes the layout, or sets a convention that this layout does not
    have.
    """
    if given.layout not in (None, stated.layout):
        raise InputError(f"it says that it holds {stated}; leave out `layout`")
    for name in CHOICES:
        if getattr(stated, name) is None and getattr(given, name) is not None:
            raise InputError(f"it says that it holds {stated}; leave out `{name}`")
    return given.over(stated)


def _code_list_name(fields: _Fields, column: str | None) -> str:
    """The normalised name of the list that defines the code: the only one, or `column`."""
    present = [name for name in _CODE_LISTS if name in fields.lists]
    if not present:
        raise InputError("it names polarlab's format of a code, but lists no channels")
    listed = ", ".join(brief(fields.lists[name].name) for name in present)
    if column is None:
        if len(present) > 1:
            raise InputError(f"it lists the code in {listed}; choose one with `column`")
        return present[0]
    if names.normalised(column) not in present:
        raise InputError(f"its code is in {listed}, not in {brief(column)}")
    return names.normalised(column)


def _code(fields: _Fields, listed: Array, conventions: Conventions) -> tuple[PolarCode, str]:
    """Build the code from the array `listed`, with its CRC, constraints and rate matching.

    The second result is a remark on how the CRC was read, or "".
    """
    if listed.cells.ndim != 1:
        raise InputError(f"{listed} is a table, where polarlab writes a list")
    if conventions.layout == "mask":
        length = channel_count(replace(listed, stated=conventions), conventions.length)
        marked = _marked_channels(fields, listed, length, conventions)
    elif conventions.length:
        length = conventions.length
        marked = checked_indices(listed, conventions.first_index or 0, length)
    else:
        raise InputError("it names polarlab's format, but lacks 'length'; give `length`")
    marked = _in_natural_order(marked, length, conventions)

    if conventions.layout == "generators":
        unshortened = PolarCode.from_generators(length, marked)
        code = matched(unshortened, matching_of(fields.matching, length)).mother
    elif conventions.role == "frozen":
        code = PolarCode(length, set(range(length)) - set(marked))
    else:
        code = PolarCode(length, marked)
    code, remark = with_stated_crc(code, fields.facts)

    # A table's mask may be edited on purpose, but a list of another size has lost entries.
    is_editable = conventions.layout == "mask" and bool(listed.table)
    if not is_editable and (stated := fields.whole("dimension")) not in (None, code.dimension):
        raise InputError(f"{listed} gives K = {code.dimension}, not {stated}; is it truncated?")
    _check_dynamic_count(fields)
    code = with_stored_pretransform(code, fields.facts, conventions.first_index or 0)
    return with_stored_matching(code, fields.matching), remark


def _check_dynamic_count(fields: _Fields) -> None:
    """Raise if a table has another number of constraints than its `dynamic_count` says.

    Without that count, a cell that was emptied by accident would go unnoticed.
    """
    stated = fields.whole("dynamic_count")
    if stated is None:
        return
    found = len(parse_dynamic(fields.facts.get("dynamic", "none")))
    if found != stated:
        raise InputError(
            f"its column 'dynamic' has {found} constraints, but dynamic_count is {stated}; "
            "if that is meant, correct or remove the column 'dynamic_count'"
        )


def _marked_channels(
    fields: _Fields, mask: Array, length: int, conventions: Conventions
) -> list[int]:
    """The channels at which a mask has a 1."""
    check_binary(mask, "mask")
    channels = list(range(length))
    if mask.table:  # its rows may have been sorted
        channels = checked_indices(fields.required("index"), conventions.first_index or 0, length)
    if conventions.mask_order == "descending":
        channels = [length - 1 - channel for channel in channels]
    return [channel for channel, flag in zip(channels, mask.values, strict=True) if flag]


def _in_natural_order(indices: list[int], length: int, conventions: Conventions) -> list[int]:
    """Undo the bit reversal of the indices, if the conventions have one."""
    if conventions.bit_order == "natural":
        return indices
    bits = bits_of_length(length)
    return [int(f"{index:0{bits}b}"[::-1], 2) for index in indices]


def _sequence(fields: _Fields, conventions: Conventions) -> CodeSequence:
    """The sequence from a table with a row for each channel, or from `sequence` and its sizes."""
    is_table = "sequence" not in fields.lists and "index" in fields.lists
    listed = fields.required("index" if is_table else "sequence")
    if listed.cells.ndim != 1:
        raise InputError(f"{listed} is a table, where polarlab writes a list")
    length = channel_count(replace(listed, stated=conventions), conventions.length)
    order = checked_indices(listed, conventions.first_index or 0, length)
    order = _in_natural_order(order, length, conventions)
    steps = _steps_of_rows(order, fields) if is_table else _steps_of_list(order, fields)
    if conventions.rank_order == "worst-first":
        steps.reverse()
    return _with_its_origin(CodeSequence(steps), fields)


def _steps_of_list(order: list[int], fields: _Fields) -> list[list[int]]:
    """Cut the order into steps, each of which ends at one of the file's `dimensions`."""
    sizes = [0, *fields.required("dimensions").values.ravel().tolist()]
    if sizes != sorted(set(sizes)) or sizes[-1] != len(order):
        raise InputError(f"its dimensions do not rise to N = {len(order)}")
    return [order[int(start) : int(stop)] for start, stop in pairwise(sizes)]


def _steps_of_rows(indices: list[int], fields: _Fields) -> list[list[int]]:
    """Group a table's channels into steps, best first: rows of equal `dimension` form one step.

    `indices` holds the channel of each row.
    """
    sizes = fields.required("dimension").values.tolist()
    by_size: dict[float, list[int]] = {size: [] for size in sorted(set(sizes))}
    for index, size in zip(indices, sizes, strict=True):
        by_size[size].append(index)
    if "rank" in fields.lists:
        _check_ranks(fields.lists["rank"], sizes, by_size)
    return list(by_size.values())


def _check_ranks(ranks: Array, sizes: list[float], by_size: dict[float, list[int]]) -> None:
    """Raise if a row's rank does not lie in the step that its `dimension` names.

    `sizes` holds the `dimension` of each row, and `by_size` the channels of each step. Rank and
    dimension both give a channel's place, so they disagree if an edit changed only one.
    """
    totals = np.cumsum([len(step) for step in by_size.values()]).tolist()
    # A step's dimension is where its ranks stop.
    starts = {stop: start for start, stop in pairwise([0, *totals])}
    for at, (rank, size) in enumerate(zip(ranks.values.tolist(), sizes, strict=True)):
        if size not in starts or not starts[size] <= rank < size:
            raise InputError(
                f"{ranks.place(at)}: rank {rank:g} and dimension {size:g} do not fit the other rows"
            )


def _with_its_origin(bare: CodeSequence, fields: _Fields) -> CodeSequence:
    """Return the sequence `bare`, which has only steps, with all else that the file says of it.

    If the construction that the file names still gives these steps, its result is returned, with
    its ensembles. Otherwise the sequence gets the file's rate matching, CRCs and decoder. It gets
    the profile, weights and parameters only if the steps keep that profile.
    """
    parameters = _parameters(fields.facts)
    decoding = _decoding_settings(fields)
    listed = _shortened(bare, fields)
    if "construction" in parameters:
        with suppress(InputError):
            rebuilt = _rerun_construction(bare.length, parameters, fields)
            # Not every format holds these, so their absence is no difference. A revised copy
            # lists the CRCs that 5G's sequence only prescribes.
            unlisted = {"crcs": revised(rebuilt).crcs, "stopping": rebuilt.stopping}
            if rebuilt == revised(listed, **(unlisted | decoding)):
                return rebuilt
    if parameters.get("construction") in CONSTRUCTIONS:
        parameters = {}  # they name a design that this is not
    described = CodeSequence(
        bare.steps,
        profile=fields.facts.get("profile"),
        weights=_weights(fields),
        parameters=parameters,
    )
    described = _shortened(described, fields)
    return revised(described if described.keeps_profile() else listed, **decoding)


def _shortened(sequence: CodeSequence, fields: _Fields) -> CodeSequence:
    """The sequence with the file's rate matching, if that has any."""
    return sequence.shortened(**fields.matching) if fields.matching else sequence


def _parameters(facts: Facts) -> dict[str, str]:
    """The construction and its parameters, without a spreadsheet's decimal commas."""
    parameters = {name: facts[name] for name in PARAMETERS if name in facts}
    for name, text in parameters.items():
        if number(text) is not None:
            parameters[name] = text.replace(",", ".")
    return parameters


def _rerun_construction(length: int, parameters: dict[str, str], fields: _Fields) -> CodeSequence:
    """Return the sequence of this length that the construction named in `parameters` gives.

    The profile and the rate matching come from the file's `fields`. The caller compares the result
    with the file's steps, to tell whether the file was edited.
    """
    construction = parameters["construction"]
    takes_profile = "profile" in CONSTRUCTIONS.get(construction, ())
    return design_sequence(
        construction,
        length=length,
        profile=fields.facts.get("profile") if takes_profile else None,
        beta=parameters.get("beta"),
        design_snr=number(parameters.get("design_snr", "")),
        **fields.matching,
    )


def _decoding_settings(fields: _Fields) -> dict[str, Any]:
    """The decoder, and a table's CRC and stopping rule for each step."""
    decoding: dict[str, Any] = {"decoder": fields.facts.get("decoder")}
    if crcs := _by_dimension(fields, "step_crc"):
        decoding["crcs"] = crcs
    if "step_stopping" in fields.lists:
        settings = _by_dimension(fields, "step_stopping")
        decoding["stopping"] = {size: number(cell) for size, cell in settings.items()}
    return decoding


def _by_dimension(fields: _Fields, name: str) -> dict[int, str]:
    """The filled cells of a column, by the dimension in their row; empty without that column."""
    if name not in fields.lists:
        return {}
    sizes, cells = fields.required("dimension").values.flat, fields.lists[name].cells.flat
    return {int(size): cell for size, cell in zip(sizes, cells, strict=False) if cell}


def _weights(fields: _Fields) -> list[float] | None:
    """Each channel's weight, in the order of the indices; None if the file has none."""
    with suppress(KeyError, InputError):
        by_index = fields.lists["index"].values.argsort()
        return list(fields.lists["weight"].values[by_index].tolist())
    return None
