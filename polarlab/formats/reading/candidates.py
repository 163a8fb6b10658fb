"""Choosing among the arrays of a file: first by their names, and then by what they read as.

Arrays are held by their *key*, which is what `column` takes to select one.

`given` holds the conventions that the user gave as flags. A reading is *plausible* if it nearly
follows the partial order ≼.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from polarlab.errors import InputError, brief
from polarlab.formats.reading import curves, facts, names, parts
from polarlab.formats.reading.arrays import Array, Contents
from polarlab.formats.reading.conventions import (
    AmbiguousFileError,
    Conventions,
    Design,
    dimension_of,
)
from polarlab.formats.reading.interpretation import Loaded, interpret
from polarlab.formats.reading.names import Precedence
from polarlab.formats.reading.pairs import counter_of
from polarlab.formats.reading.shapes import without_padding

Arrays = dict[str, Array]

_MOST_LISTED = 6  # an error is one line, which has room for this many arrays
_SHORTEST_DESIGN = 8  # beside a longer array, a shorter one is some other constant


def design_in(contents: Contents, given: Conventions, dimension: int | None) -> Loaded:
    """Find the array that holds the file's code or sequence, and return what it reads as.

    Every candidate array is read. If several remain that give different designs, the file is
    refused as ambiguous. `dimension` is the user's K, if any.
    """
    if not contents.arrays:
        _refuse_file_without_arrays(contents)
    candidates = _candidates(contents, given)
    known = facts.facts_of(contents)
    outcomes: dict[str, Loaded | InputError] = {}
    for key, array in candidates.items():
        try:
            outcomes[key] = interpret(array, contents, known, given, dimension)
        except InputError as error:
            outcomes[key] = error

    finalists = _finalists(candidates, outcomes, given.length, dimension)
    # Several arrays are no problem if they all give one design.
    if len({_plausible_design(outcomes[key]) or key for key in finalists}) > 1:
        raise AmbiguousFileError(f"it holds {_summary(finalists)}; choose one with `column`")
    key = next(iter(finalists))
    array, outcome = finalists[key], outcomes[key]
    if isinstance(outcome, InputError):
        _refuse_for_what_it_holds(contents, array, outcome, given)
        if given.column is None:
            _mention_other_arrays(outcome, contents, key)
        raise outcome
    if given.column is None:
        _refuse_open_condition(contents, array)

    note = outcome.note
    is_name_unknown = given.column is None and not names.is_known(array.name)
    if len(candidates) > 1 or (array.name and (note or is_name_unknown)):
        source = f", from {_summary(finalists)}"
        if note:
            note = outcome.reading + source + note.removeprefix(outcome.reading)
        else:
            note = f"it stands{source}"
    return replace(outcome, note=note)


def by_key(contents: Contents) -> Arrays:
    """Return all arrays by their keys.

    An array's key is its name. If it has none, or shares it, the key is its place among the arrays,
    counted from 1.
    """
    all_names = [array.name for array in contents.arrays]
    arrays = {}
    for place, array in enumerate(contents.arrays, 1):
        has_own_name = array.name and all_names.count(array.name) == 1
        arrays[array.name if has_own_name else str(place)] = array
    return arrays


def best_named(contents: Contents) -> Arrays:
    """The arrays whose names promise a design most clearly; all of them, if no name does."""
    arrays = _without_small_locals(by_key(contents))
    index_columns = {key: array for key, array in arrays.items() if names.is_index(array.name)}
    precedences = {
        key: names.precedence(array.name)
        for key, array in arrays.items()
        if key not in index_columns and not _is_side_column(key, array)
    }
    best = min(precedences.values(), default=Precedence.UNKNOWN)
    found = {key: arrays[key] for key in precedences if precedences[key] == best}

    if best == Precedence.UNKNOWN:
        if any(counter_of(array, contents.arrays) for array in found.values()):
            return found
        if index_columns:  # they number no other column, so they are lists of indices
            return index_columns
        return found or arrays
    if best == Precedence.ROLE and _describe_one_code(list(found.values())):
        first = next(iter(found))
        return {first: found[first]}
    return found


def _without_small_locals(arrays: Arrays) -> Arrays:
    """Drop the arrays defined inside functions, unless they are larger than all those outside."""
    sizes_outside = [array.cells.size for array in arrays.values() if not array.is_local]
    largest = max(sizes_outside, default=0)
    return {
        key: array
        for key, array in arrays.items()
        if not array.is_local or array.cells.size > largest
    }


def _is_side_column(key: str, array: Array) -> bool:
    """Whether a table's column is a constant or the index in binary, and not named as a design."""
    if not array.table or names.precedence(array.name) <= Precedence.RANK:
        return False
    return key.lower() == "bits" or len(set(array.cells.flat)) < 2


def _describe_one_code(arrays: list[Array]) -> bool:
    """Whether the arrays differ in name, like `frozen` and `info`, and share a struct or sheet."""
    have_distinct_names = len({names.normalised(array.name) for array in arrays}) == len(arrays)
    return have_distinct_names and len({array.owner for array in arrays}) == 1


def _candidates(contents: Contents, given: Conventions) -> Arrays:
    """Return the arrays that may be the design: those that `column` selects, or the best named.

    Error rates and SNRs are left out, unless the user gave the layout `scores`. If that leaves
    nothing, InputError says what the file holds.
    """
    of_curves = [] if given.layout == "scores" else curves.arrays_of_curves(contents)
    if given.column is None:
        arrays = best_named(contents)
    else:
        arrays = _selected_by_column(contents, str(given.column))
    arrays = {key: array for key, array in arrays.items() if array not in of_curves}
    if of_curves and not arrays:
        raise curves.refusal(str(of_curves[0]))
    if given.layout == "scores":
        return arrays
    others = {key: array for key, array in arrays.items() if not curves.lists_snrs(array, contents)}
    if not others:
        raise InputError(
            f"it holds SNRs, {_summary(arrays)}, not a code or a sequence; if there is one for "
            "each channel, give `layout='scores'`"
        )
    return others


def _selected_by_column(contents: Contents, column: str) -> Arrays:
    """Return the arrays that the user's `column` selects, which is a name or a place from 1.

    A place counts the file's arrays or, if the file is a single table, that table's columns.
    """
    arrays = by_key(contents)
    named_alike = {
        key: array
        for key, array in arrays.items()
        if names.normalised(array.name) == names.normalised(column)
    }
    if column in named_alike:
        return {column: named_alike[column]}
    if named_alike:
        return named_alike

    first = contents.arrays[0]
    is_only_table = len(contents.arrays) == 1 and first.cells.ndim == 2
    count = first.cells.shape[1] if is_only_table else len(contents.arrays)
    if column not in map(str, range(1, count + 1)):
        raise InputError(f"it has no list named {brief(column)}, only {_summary(arrays)}")
    at = int(column) - 1
    return {column: without_padding(first[:, at]) if is_only_table else contents.arrays[at]}


def _finalists(
    candidates: Arrays,
    outcomes: dict[str, Loaded | InputError],
    length: int | None,
    dimension: int | None,
) -> Arrays:
    """Return the candidates that are likeliest to be the design; at least one.

    `outcomes` holds what reading each candidate gave. `length` and `dimension` are the user's N and
    K, if any. Preferences are applied in turn, and one that no candidate meets is skipped.
    """
    promising = [key for key in candidates if _has_plausible_reading(outcomes[key])]
    largest_promising = max((candidates[key].cells.size for key in promising), default=0)

    def may_be_the_design(key: str) -> bool:
        # An array that cannot be read may be the design with a slip in it, if it is the largest.
        is_largest = candidates[key].cells.size > largest_promising
        return key in promising or (is_largest and not length)

    left = _prefer(candidates, lambda key: candidates[key].numbers != [0])  # no register's reset
    left = _prefer(left, may_be_the_design)
    left = _prefer(left, lambda key: candidates[key].cells.size >= _SHORTEST_DESIGN)
    left = _prefer(left, lambda key: not candidates[key].is_local)
    if _are_variants(candidates):
        left = _prefer(left, lambda key: (candidates[key].cells != "").sum() == length)
        left = _prefer(
            left, lambda key: dimension_of(_plausible_design(outcomes[key])) == dimension
        )
    return left


def _prefer(arrays: Arrays, is_preferred: Callable[[str], bool]) -> Arrays:
    """The arrays whose keys are preferred; or all, if none is."""
    return {key: array for key, array in arrays.items() if is_preferred(key)} or arrays


def _are_variants(arrays: Arrays) -> bool:
    """Whether they are one table's columns, or differ only in digits, as `Q64` and `Q128` do."""
    return len({array.table or re.sub(r"\d", "", array.name) for array in arrays.values()}) == 1


def _plausible_design(outcome: Loaded | InputError) -> Design | None:
    return outcome.design if isinstance(outcome, Loaded) and outcome.is_plausible else None


def _has_plausible_reading(outcome: Loaded | InputError) -> bool:
    """Whether the outcome is a plausible design, or an ambiguity with a plausible reading."""
    if isinstance(outcome, AmbiguousFileError):
        return any(reading.is_plausible for reading in outcome.readings)
    return isinstance(outcome, Loaded) and outcome.is_plausible


def _summary(arrays: Arrays) -> str:
    """List arrays for a message, each with its key where that is not its name."""
    texts = [
        str(array) if key == array.name else f"array {key}, {array}"
        for key, array in arrays.items()
    ]
    summary = "; ".join(texts[:_MOST_LISTED])
    if len(texts) > _MOST_LISTED:
        summary += f" and {len(texts) - _MOST_LISTED} more"
    return summary


def _refuse_file_without_arrays(contents: Contents) -> None:
    curves.refuse_scalar_rates(contents)
    if scalars := facts.facts_of(contents):
        raise InputError(f"it holds no numbers but {brief(', '.join(scalars))}")
    raise InputError("it holds no numbers")


def _refuse_for_what_it_holds(
    contents: Contents, array: Array, error: InputError, given: Conventions
) -> None:
    """Raise a clearer error than `error`, if `array` failed because the file is of another kind.

    Such a file holds error rates, or several parts such as a mask and constraints. Otherwise,
    return.
    """
    if given.column is not None or given.row or _has_plausible_reading(error):
        return
    of_curves = curves.arrays_of_curves(contents)
    if of_curves and not names.is_known(array.name) and given.layout is None:
        raise curves.refusal(str(of_curves[0]))
    has_design_in_each_row = isinstance(error, AmbiguousFileError) and not error.readings
    if not has_design_in_each_row and (described := parts.parts_of(array)):
        raise parts.refusal(described)
    if given.layout is None and parts.may_be_mask_and_constraints(array):
        raise parts.doubt(array)


def _mention_other_arrays(error: InputError, contents: Contents, failed_key: str) -> None:
    """Append to the message of `error` the other arrays that `column` could select.

    `failed_key` is the key of the array that could not be read. Arrays that are columns of a table
    are not listed.
    """
    others = {
        key: array
        for key, array in by_key(contents).items()
        if key != failed_key and not array.table
    }
    if others:
        error.args = (f"{error} (for `column`, it also holds {_summary(others)})",)


def _refuse_open_condition(contents: Contents, chosen: Array) -> None:
    """Raise if `chosen` stands under an `#if` of unknown value, and won only by its name.

    That is so if the file has another array that is large enough for a design, is not under the
    same condition, and has a less telling name.
    """
    if not chosen.condition_in:
        return
    rivals = {
        key: array
        for key, array in by_key(contents).items()
        if array.condition_in != chosen.condition_in
        and array.cells.size >= _SHORTEST_DESIGN
        and names.precedence(array.name) > names.precedence(chosen.name)
        and not array.is_local
    }
    if rivals:
        raise AmbiguousFileError(
            f"{chosen} depends on the condition in line {chosen.condition_in}, which is not "
            f"evaluated, and it also holds {_summary(rivals)}; choose one with `column`"
        )
