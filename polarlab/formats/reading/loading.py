"""From a file to a code or a sequence: list its arrays, then choose and interpret one."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, PolarlabWarning, brief
from polarlab.formats import tabular
from polarlab.formats.design_json import SEQUENCE_FORMAT, design_from_document
from polarlab.formats.files import PathLike, decode_text, encoding_remark, read_bytes
from polarlab.formats.reading import containers, curves, facts, names, parts
from polarlab.formats.reading.arrays import Array, Listing, number
from polarlab.formats.reading.choice import choose
from polarlab.formats.reading.conventions import AmbiguousFileError, Conventions, Reading
from polarlab.formats.reading.facts import Facts
from polarlab.formats.reading.own_design import check_flags_fit, names_own_format, own_design
from polarlab.formats.reading.shapes import counter_of, in_context, trimmed
from polarlab.formats.reading.text import list_text

_LISTED = 6
_SHORTEST = 8  # beside a longer array, a shorter one is some other constant


@dataclass(frozen=True)
class Loaded:
    """`note` tells what was assumed, if anything."""

    design: PolarCode | CodeSequence
    note: str | None = None
    is_plausible: bool = True

    @property
    def has_rival(self) -> bool:
        return "` makes it " in (self.note or "")


def load(
    path: PathLike,
    length: int | None = None,
    *,
    layout: str | None = None,
    role: str | None = None,
    first_index: int | None = None,
    bit_order: str | None = None,
    rank_order: str | None = None,
    mask_order: str | None = None,
    column: str | None = None,
    row: int | None = None,
) -> PolarCode | CodeSequence:
    """Read a code or a sequence from a table, source code, text, .pc, .npy, .npz, .mat or JSON.

    What neither the arguments nor the file state is inferred from the partial order, with a
    warning that says so.

    Parameters
    ----------
    path : str or path
    length : int, optional
        N, which frozen indices and generators need.
    layout : str, optional
        `indices`, `mask`, `sequence`, `scores`, `generators`, `generator-matrix` or `check-matrix`.
    role : {"information", "frozen"}, optional
    first_index : {0, 1}, optional
    bit_order : {"natural", "reversed"}, optional
    rank_order : {"best-first", "worst-first"}, optional
    mask_order : {"ascending", "descending"}, optional
    column : str, optional
        Which of several arrays or columns to read, by its name or its place from 1.
    row : int, optional
        Which row of it, from 1.

    Returns
    -------
    PolarCode or CodeSequence

    Raises
    ------
    AmbiguousFileError
        If no reading wins clearly.

    Examples
    --------
    >>> pl.save(pl.PolarCode(8, [3, 5, 6, 7]), "code.csv")
    >>> pl.load("code.csv")
    <PolarCode (8, 4)>
    """
    answers = (layout, role, first_index, bit_order, rank_order, mask_order, column, row)
    loaded = read_design(path, Conventions(length, *answers))
    if loaded.note:
        warnings.warn(loaded.note, PolarlabWarning, stacklevel=2)
    return loaded.design


def read_design(path: PathLike, given: Conventions, dimension: int | None = None) -> Loaded:
    """`dimension` is the user's K, which may tell two readings apart."""
    raw = read_bytes(path)
    try:
        content = list_arrays(raw, Path(path).suffix.lower())
        if isinstance(content, CodeSequence):
            check_flags_fit(content, given)
            loaded = Loaded(content)
        elif names_own_format(content):
            loaded = _own(content, given)
        else:
            loaded = _interpret(content, given, dimension)
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise
    remark = "" if raw.startswith((b"\x93NUMPY", b"PK", b"MATLAB")) else encoding_remark(raw)
    notes = (loaded.note and f"read {path} as {loaded.note}", remark and f"{path} {remark}")
    return replace(loaded, note="; ".join(filter(None, notes)) or None)


def _own(listing: Listing, given: Conventions) -> Loaded:
    design, remarks = own_design(listing, given)
    if not remarks:
        return Loaded(design)
    kind = "a code" if isinstance(design, PolarCode) else "a sequence"
    return Loaded(design, "; ".join([kind, *remarks]))


def list_arrays(raw: bytes, suffix: str) -> Listing | CodeSequence:
    """Our own JSON of a sequence needs no second step."""
    if raw.startswith(b"\x93NUMPY"):
        return containers.list_variables({"": containers.read_npy(raw)})
    if raw.startswith(b"PK\x03\x04"):
        return containers.list_archive(raw)
    if containers.is_mat(raw):
        return containers.list_variables(containers.read_mat(raw))
    text = decode_text(raw).replace("\N{NO-BREAK SPACE}", " ")
    if tabular.has_header(text):
        return containers.list_variables(tabular.tabular_document(text))
    if not re.match(r'\s*+(\[\s*+)?\{\s*+"', text):
        return list_text(text, suffix)
    document = found if isinstance(found := containers.parse_json(text), dict) else {"": found}
    if "nbformat" in document and isinstance(cells := document.get("cells"), list):
        code = (
            each for each in cells if isinstance(each, dict) and each.get("cell_type") == "code"
        )
        return list_text("\n".join("".join(map(str, c.get("source") or ())) for c in code), ".py")
    if "steps" in document:
        sequence = design_from_document({"format": SEQUENCE_FORMAT, **document})
        if isinstance(sequence, CodeSequence):
            return sequence
    return containers.list_variables(document)


def labelled(listing: Listing) -> dict[str, Array]:
    """The arrays by what `column` takes: their name, or their place where that is not unique."""
    every = [array.name for array in listing.arrays]
    keys = (
        name if name and every.count(name) == 1 else str(at) for at, name in enumerate(every, 1)
    )
    return dict(zip(keys, listing.arrays, strict=True))


def _summary(arrays: dict[str, Array]) -> str:
    texts = [f"array {key}, " * (key != array.name) + str(array) for key, array in arrays.items()]
    return "; ".join(texts[:_LISTED]) + f" and {len(texts) - _LISTED} more" * (len(texts) > _LISTED)


def _named(listing: Listing, wanted: str) -> dict[str, Array]:
    """By name; or else by its place among the arrays, or among the columns of the only one."""
    arrays, key = labelled(listing), names.normalised(wanted)
    same = [each for each in arrays if names.normalised(arrays[each].name) == key]
    if same := [wanted] * (wanted in same) or same:
        return {each: arrays[each] for each in same}
    parts, only = listing.arrays, listing.arrays[0].transposed
    is_table = len(parts) == 1 and only.cells.ndim == 2
    if wanted not in (
        places := list(map(str, range(1, len(only.cells if is_table else parts) + 1)))
    ):
        raise InputError(f"it has no list named {brief(wanted)}, only {_summary(arrays)}")
    at = places.index(wanted)
    return {wanted: trimmed(only[at]) if is_table else parts[at]}


def likeliest(listing: Listing) -> dict[str, Array]:
    """Those with the most telling names. Beside an index, only columns that vary count."""
    arrays = labelled(listing)
    largest = max((a.cells.size for a in arrays.values() if not a.is_local), default=0)
    arrays = {key: a for key, a in arrays.items() if not a.is_local or a.cells.size > largest}
    counters = {key: array for key, array in arrays.items() if names.is_index(array.name)}
    ranks = {key: names.precedence(a.name) for key, a in arrays.items() if key not in counters}
    for key in (key for key, array in arrays.items() if array.table and ranks.get(key, 0) > 1):
        if key.lower() == "bits" or len(set(arrays[key].cells.flat)) < 2:
            del ranks[key]
    first = min(ranks.values(), default=names.UNKNOWN)
    found = {key: arrays[key] for key in ranks if ranks[key] == first}
    if first == names.UNKNOWN and not any(counter_of(a, listing.arrays) for a in found.values()):
        return counters or found or arrays
    # Lists such as `frozen` and `info` describe one code.
    kinds = {names.normalised(array.name) for array in found.values()}
    owners = {array.name.rpartition(".")[0] for array in found.values()}
    is_one = first == 0 and len(kinds) == len(found) and len(owners) == 1
    return dict(list(found.items())[: 1 if is_one else None])


def _candidates(listing: Listing, given: Conventions) -> dict[str, Array]:
    """The arrays that may be the design. Error rates are not, unless they are said to be scores."""
    of_curves = [] if given.layout == "scores" else curves.arrays_of_curves(listing)
    arrays = likeliest(listing) if given.column is None else _named(listing, str(given.column))
    arrays = {key: array for key, array in arrays.items() if array not in of_curves}
    if of_curves and not arrays:
        raise curves.refusal(str(of_curves[0]))
    return arrays


def _interpret(listing: Listing, given: Conventions, dimension: int | None) -> Loaded:
    if not listing.arrays:
        curves.refuse_scalar_rates(listing)
        if scalars := facts.facts_of(listing):
            raise InputError(f"it holds no numbers but {brief(', '.join(scalars))}")
        raise InputError("it holds no numbers")
    arrays = _candidates(listing, given)
    known, wanted = facts.facts_of(listing), given.column
    loaded, errors = dict[str, Loaded](), dict[str, InputError]()
    for key, array in arrays.items():
        try:
            loaded[key] = _from_array(array, listing, known, given, dimension)
        except InputError as error:
            errors[key] = error
    designs = {key: each.design for key, each in loaded.items() if each.is_plausible}
    unsure = [k for k, e in errors.items() for r in getattr(e, "readings", ()) if r.is_plausible]
    largest = max((arrays[key].cells.size for key in [*designs, *unsure]), default=0)
    is_family = len({a.table or re.sub(r"\d", "", a.name) for a in arrays.values()}) == 1
    left, filters = arrays, list[Callable[[str, Array], bool]]()
    filters += [
        lambda k, a: a.cells.size != 1 or number(a.cells.item()) != 0,  # a register's reset
        # An array that cannot be read may still be the design, if it is the largest.
        lambda k, a: k in designs or k in unsure or (a.cells.size > largest and not given.length),
        lambda k, a: a.cells.size >= _SHORTEST,
        lambda k, a: not a.is_local,
        lambda k, a: is_family and (a.cells != "").sum() == given.length,
        lambda k, a: is_family and getattr(designs.get(k), "dimension", 0) == dimension,
    ]
    for keeps in filters:
        left = {key: array for key, array in left.items() if keeps(key, array)} or left
    if len({designs.get(key) or key for key in left}) > 1:
        raise AmbiguousFileError(f"it holds {_summary(left)}; choose one with `column`")
    if (key := next(iter(left))) in errors:
        _refuse_for_what_it_holds(listing, arrays[key], errors[key], given)
        others = {k: a for k, a in labelled(listing).items() if k != key and not a.table}
        if others and wanted is None:
            errors[key].args = (f"{errors[key]} (for `column`, it also holds {_summary(others)})",)
        raise errors[key]
    if wanted is None:
        _refuse_open_condition(listing, arrays[key])
    note = loaded[key].note
    is_unknown = arrays[key].name and not names.is_known(arrays[key].name) and wanted is None
    if len(arrays) > 1 or is_unknown or (note and arrays[key].name):
        note = f"{note or 'it stands'}, from {_summary(left)}"
    return replace(loaded[key], note=note)


def _refuse_for_what_it_holds(
    listing: Listing, array: Array, error: InputError, given: Conventions
) -> None:
    """An array may fail only because the file is of another kind, which is then the true cause."""
    readings = error.readings if isinstance(error, AmbiguousFileError) else ()
    if given.column is not None or given.row or any(each.is_plausible for each in readings):
        return
    of_curves = curves.arrays_of_curves(listing)
    if of_curves and not names.is_known(array.name) and given.layout is None:
        raise curves.refusal(str(of_curves[0]))
    has_design_in_each_row = isinstance(error, AmbiguousFileError) and not readings
    if not has_design_in_each_row and (described := parts.parts_of(array)):
        raise parts.refusal(described)
    if given.layout is None and parts.may_be_mask_and_constraints(array):
        raise parts.doubt(array)


def _refuse_open_condition(listing: Listing, chosen: Array) -> None:
    """An array that the compiler may leave out must not win over another by its name alone."""
    if not chosen.condition_in:
        return
    rivals = {
        key: array
        for key, array in labelled(listing).items()
        if array.condition_in != chosen.condition_in
        and array.cells.size >= _SHORTEST
        and names.precedence(array.name) > names.precedence(chosen.name)
        and not array.is_local
    }
    if rivals:
        raise AmbiguousFileError(
            f"{chosen} depends on the condition in line {chosen.condition_in}, which is not "
            f"evaluated, and it also holds {_summary(rivals)}; choose one with `column`"
        )


def _from_array(
    array: Array, listing: Listing, known: Facts, given: Conventions, dimension: int | None
) -> Loaded:
    def read(stated: Conventions, given: Conventions) -> tuple[Reading, str]:
        if stated.length and given.length not in (None, stated.length):
            raise InputError(f"it has N = {stated.length}, not {given.length}")
        own = in_context(replace(array, stated=stated), listing.arrays, given)
        return choose(own, given, dimension)

    if not (given.layout or given.row or names.is_known(array.name)):
        curves.refuse_unlabelled_curve(array)
    stated = facts.stated_in(known, array)
    try:
        reading, note = read(array.stated.over(stated), given)
    except InputError as error:
        if not (given.length or stated.length):
            raise
        # A scalar N may belong to something else, and a sequence serves every shorter length.
        try:
            reading, note = read(array.stated, replace(given, length=None))
        except AmbiguousFileError as doubt:
            # Its flags read a longer sequence, so they help where "more than N" would not.
            raise (doubt if _offers_longer_sequence(doubt, given) else error) from None
        except InputError:
            raise error from None
        whole, wanted = reading.design, given.length
        if isinstance(whole, CodeSequence) and wanted and whole.length > wanted:
            steps = ([index for index in step if index < wanted] for step in whole.steps)
            note = f"{note or 'a sequence'}, and kept the indices below {wanted}"
            _refuse_lookalikes(array, reading, given)
            note = "; ".join([note, *_left_out(array, listing, given)])
            return Loaded(CodeSequence(filter(None, steps)), note, reading.is_plausible)
        is_sure = reading.conventions.layout != "indices" and not array.is_wrapped
        is_meant = wanted or given.column or isinstance(whole, CodeSequence)
        if not (whole and is_sure and is_meant and wanted in (None, whole.length)):
            raise
    assert reading.design
    _refuse_lookalikes(array, reading, given)
    design, on_facts = facts.completed(reading.design, listing, known, is_alone=not given.row)
    remarks = [remark for remark in (on_facts, *_left_out(array, listing, given)) if remark]
    if remarks:
        note = "; ".join([note or str(reading), *remarks])
    return Loaded(design, note or None, reading.is_plausible)


def _offers_longer_sequence(doubt: AmbiguousFileError, given: Conventions) -> bool:
    if not doubt.readings or given.length is None:
        return False
    best = doubt.readings[0].design
    return isinstance(best, CodeSequence) and best.length > given.length


def _refuse_lookalikes(array: Array, reading: Reading, given: Conventions) -> None:
    """Some files of other kinds have a plausible reading. Only a stated layout lets it pass."""
    if given.layout or array.conventions.layout or names.is_known(array.name):
        return
    if reading.conventions.layout == "scores" and isinstance(reading.design, CodeSequence):
        curves.refuse_monotone_scores(reading.design)
    if reading.broken and not given.row and parts.may_be_mask_and_constraints(array):
        raise parts.doubt(array)


def _left_out(array: Array, listing: Listing, given: Conventions) -> list[str]:
    """What the file holds that may make its design another than the array's."""
    remarks = []
    if array.changed_in:
        remarks.append(f"the change to it in line {array.changed_in} is not followed")
    if array.condition_in:
        remarks.append(f"the condition in line {array.condition_in} is not evaluated")
    if given.row and (parts.parts_of(array) or parts.may_be_mask_and_constraints(array)):
        remarks.append("its other lines are left out, and so are any constraints in them")
    if on_constraints := parts.remark_on_constraints(listing):
        remarks.append(on_constraints)
    return remarks
