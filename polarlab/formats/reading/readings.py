"""Every meaning that one list or matrix could have: one reading for each set of conventions.

A *question* is a field of `Conventions`, such as `role`. `settled` holds the answers that the user
or the file has given. A *slip* is a typing error in a list.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.blta import reduced_basis
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.transform import polar_transform
from polarlab.errors import InputError
from polarlab.formats.reading.arrays import Array
from polarlab.formats.reading.conventions import CHOICES, MATRICES, Conventions, Reading
from polarlab.formats.reading.list_checks import channel_count, check_binary, checked_indices
from polarlab.formats.reading.plausibility import judge_code, judge_ranking, likeliest_first
from polarlab.order.profile import MAX_BITS, bits_of_length
from polarlab.order.relations import Mask, upward_closure

Attempt = Reading | InputError

# The questions that each layout raises, besides the bit order.
_QUESTIONS = {
    "indices": ("role", "first_index"),
    "mask": ("mask_order", "role"),
    "sequence": ("first_index", "rank_order"),
    "scores": ("rank_order",),
    "generators": ("first_index",),
}
# ≼ cannot tell how generators count, since any indices generate a code that follows it. So they
# are taken as papers print them.
_USUAL_FOR_GENERATORS = Conventions(first_index=0, bit_order="natural")

# A few fractions are typing errors among indices. More than this share make the list scores.
_SHARE_OF_FRACTIONS = 1 / 4
# Whole numbers may be scores too, such as counts of errors. But indices with a slip must be
# reported as such, so scores have to differ from them in all these ways:
_FEWEST_WHOLE_SCORES = 16  # a shorter list can fit ≼ by chance
_SHARE_OF_DISTINCT = 0.9  # they repeat more often than slips would,
_LARGEST_INDEX_PER_ENTRY = 8  # or are too large for the indices of a code of rate 1/8 or more;
_ENTRIES_PER_TURN = 32  # and they go up and down, where indices are sorted but for a slip


class _NoPlainCodeError(InputError):
    """A sound matrix, whose code needs dynamic frozen bits."""


def try_conventions(array: Array, settled: Conventions) -> list[Attempt]:
    """Read the array under every set of conventions that agrees with `settled`.

    Return a reading or an error for each set, with the likeliest layout first.
    """
    if settled.layout == "generators":
        settled = settled.over(_USUAL_FOR_GENERATORS)
    layouts = [settled.layout] if settled.layout else _possible_layouts(array.values, settled)
    attempts: list[Attempt] = []
    for layout in layouts:
        for conventions in _completions(settled, layout):
            try:
                attempts.append(_read(array, conventions))
            except InputError as error:
                attempts.append(error)
    if settled.layout in MATRICES and all(isinstance(each, _NoPlainCodeError) for each in attempts):
        return [_read_any_linear_code(array, settled)]
    return attempts


def _completions(settled: Conventions, layout: str) -> list[Conventions]:
    """All sets of conventions that answer a layout's questions, and agree with `settled`."""
    options: dict[str, tuple[Any, ...]] = {}
    for question in (*_QUESTIONS.get(layout, ()), "bit_order"):
        answer = getattr(settled, question)
        options[question] = CHOICES[question] if answer is None else (answer,)
    return [
        Conventions(settled.length, layout, **dict(zip(options, answers, strict=True)))
        for answers in product(*options.values())
    ]


def _possible_layouts(values: NDArray[np.float64], settled: Conventions) -> list[str]:
    """Return the layouts that the values could have, likeliest first.

    An answer in `settled` rules out the layouts to which it does not apply, as a role rules out a
    sequence.
    """
    if values.ndim == 2:
        return list(MATRICES)
    layouts = _layouts_by_values(values)
    if settled.role is not None:
        return _layouts_that_ask("role", layouts) or ["indices"]
    if settled.mask_order == "descending":
        return ["mask"]
    if settled.rank_order is not None:
        return _layouts_that_ask("rank_order", layouts) or ["sequence"]
    return layouts


def _layouts_that_ask(question: str, layouts: list[str]) -> list[str]:
    """Those of the layouts for which the question matters."""
    return [layout for layout in layouts if question in _QUESTIONS[layout]]


def _layouts_by_values(values: NDArray[np.float64]) -> list[str]:
    """What a list could be, judged by its numbers alone; the likeliest first."""
    count = len(values)
    distinct = set(values.tolist())
    if count >= 2 and distinct <= {0, 1}:
        return ["mask", "indices"]
    if count.bit_count() == 1 and (values % 1 != 0).sum() > _SHARE_OF_FRACTIONS * count:
        return ["scores"]
    is_permutation = count > 0 and distinct in (set(range(count)), set(range(1, count + 1)))
    if is_permutation and _steps_against_trend(values) == 0:
        return ["indices", "sequence", "scores"]
    if is_permutation:
        return ["sequence", "scores"]
    if _may_be_whole_scores(values):
        return ["indices", "scores"]
    return ["indices"]


def _steps_against_trend(values: NDArray[np.float64]) -> int:
    """How many steps go against the list's main direction. A sorted list has none."""
    steps = np.diff(values)
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _may_be_whole_scores(values: NDArray[np.float64]) -> bool:
    """Whether a list has an entry for each channel, and is too unlike indices with a slip."""
    count = len(values)
    if count < _FEWEST_WHOLE_SCORES or count.bit_count() != 1:
        return False
    repeats_often = len(set(values.tolist())) < _SHARE_OF_DISTINCT * count
    is_too_large = values.max() > _LARGEST_INDEX_PER_ENTRY * count
    is_unsorted = _steps_against_trend(values) > count // _ENTRIES_PER_TURN
    return bool(repeats_often or is_too_large) and is_unsorted


def _read(array: Array, conventions: Conventions) -> Reading:
    """The reading under conventions that leave nothing open but perhaps the length."""
    layout = conventions.layout
    needed_axes = 2 if layout in MATRICES else 1
    if array.values.ndim != needed_axes:
        raise InputError(f"{array} has the wrong shape for `layout={layout!r}`")
    if layout == "indices":
        return _read_indices(array, conventions)
    if layout == "generators":
        return _read_generators(array, conventions)
    if layout == "mask":
        return _read_mask(array, conventions)
    if layout in MATRICES:
        return _read_matrix(array, conventions)
    return _read_ranking(array, conventions)


def _read_indices(array: Array, conventions: Conventions) -> Reading:
    """A list of the information channels, or of the frozen ones."""
    listed = _listed_channels(array, conventions)
    if conventions.role == "information":
        return _code_reading(listed, conventions)
    if conventions.length:
        return _code_reading(~listed, conventions)
    return _read_frozen_without_length(listed, conventions)


def _read_frozen_without_length(frozen: Mask, conventions: Conventions) -> Reading:
    """Judge a frozen set whose N is unknown, and return a reading whose design is None.

    A frozen set fits every longer code too. So it is judged in the shortest code that holds it and
    in the one of twice that length, and the better verdict counts.
    """
    information_sets = []
    # A bit-reversed index means another channel at another length.
    can_double = conventions.bit_order == "natural" and len(frozen) < 1 << MAX_BITS
    if can_double or frozen.all():
        information_sets.append(np.append(~frozen, np.ones_like(frozen)))
    if not frozen.all():
        information_sets.append(~frozen)
    readings = [_code_reading(information, conventions) for information in information_sets]
    return replace(likeliest_first(readings)[0], design=None)


def _read_generators(array: Array, conventions: Conventions) -> Reading:
    """The code of these channels and all better ones. It breaks no cover, but it needs N."""
    generators = _in_natural_order(_listed_channels(array, conventions), conventions)
    code = PolarCode.from_mask(upward_closure(generators))
    design = code if conventions.length else None
    return Reading(conventions, design, broken=0, is_plausible=True, doubt=0)


def _listed_channels(array: Array, conventions: Conventions) -> Mask:
    """Mark the listed indices, in a code of length N or else in the shortest that holds them."""
    limit = conventions.length or 1 << MAX_BITS
    indices = checked_indices(array, conventions.first_index or 0, limit)
    shortest = max(1 << max(indices, default=0).bit_length(), 2)
    listed = np.zeros(conventions.length or shortest, np.bool_)
    listed[indices] = True
    return listed


def _read_mask(array: Array, conventions: Conventions) -> Reading:
    """A flag for each channel, in which 1 marks those that have the conventions' role."""
    check_binary(array, "mask")
    channel_count(array, conventions.length)
    marked = array.values == 1
    if conventions.mask_order == "descending":
        marked = marked[::-1]
    information = marked if conventions.role == "information" else ~marked
    return _code_reading(information, conventions)


def _read_ranking(array: Array, conventions: Conventions) -> Reading:
    """Scores; or a sequence, in which the place of a channel serves as its score."""
    length = channel_count(array, conventions.length)
    if conventions.layout == "sequence":
        order = checked_indices(array, conventions.first_index or 0, length)
        scores = np.argsort(order).astype(np.float64)
    else:
        scores = array.values
    if conventions.rank_order == "worst-first":
        scores = -scores
    return judge_ranking(_in_natural_order(scores, conventions), conventions)


def _read_matrix(array: Array, conventions: Conventions) -> Reading:
    """The polar code that a matrix generates or checks, in whatever basis it is written.

    The transform turns each row back into the inputs u that give it. The rows span a polar code
    exactly if these use no more channels than their rank. Checks do the same for the frozen
    channels, under the transposed transform.
    """
    matrix = _wide_matrix(array, conventions)
    is_generator = conventions.layout == "generator-matrix"
    # Reversing the positions before and after the transform transposes it.
    inputs = polar_transform(matrix) if is_generator else polar_transform(matrix[:, ::-1])[:, ::-1]
    used = np.asarray(inputs.any(axis=0))
    rows_as_numbers = (int.from_bytes(row.tobytes()) for row in np.packbits(inputs, axis=1))
    if len(reduced_basis(rows_as_numbers)) != used.sum():
        raise _NoPlainCodeError(
            f"{array} is neither the generator nor the check matrix of a plain polar code; to read "
            "it with dynamic frozen bits, give `layout='generator-matrix'` or "
            "`layout='check-matrix'`"
        )
    reading = _code_reading(used if is_generator else ~used, conventions)

    # One code's checks generate its dual, which fits ≼ as well. The tie goes to the reading under
    # which the rows are the transform's own, each from a single channel.
    mixes_channels = (inputs.sum(axis=1) > 1).any()
    return replace(reading, doubt=reading.doubt + 1) if mixes_channels else reading


def _read_any_linear_code(array: Array, settled: Conventions) -> Reading:
    """Read a generator or check matrix as a polar code with dynamic frozen bits.

    The partial order cannot judge such a code, so the reading always counts as plausible, and its
    positions are in natural order unless `settled` says otherwise.
    """
    conventions = Conventions(
        settled.length, settled.layout, bit_order=settled.bit_order or "natural"
    )
    matrix = _wide_matrix(array, conventions)
    matrix = matrix[:, _in_natural_order(np.arange(matrix.shape[1]), conventions)]
    if conventions.layout == "generator-matrix":
        code = PolarCode.from_generator_matrix(matrix)
        rank = code.dimension
    else:
        code = PolarCode.from_parity_check_matrix(matrix)
        rank = code.length - code.dimension
    remarks = ["it has the matrix's codewords, but maps messages to them in its own way"]
    if matrix.shape != array.cells.shape:
        remarks.append("the matrix is transposed")
    if rank < len(matrix):
        remarks.append(f"its {len(matrix)} rows have rank {rank}")
    remark = "; ".join(remarks)
    return Reading(conventions, code, broken=0, is_plausible=True, doubt=0, remark=remark)


def _wide_matrix(array: Array, conventions: Conventions) -> NDArray[np.uint8]:
    """The checked matrix, turned so that it has a column for each of the N positions."""
    check_binary(array, str(conventions.layout))
    matrix = array.values.astype(np.uint8)
    height, width = matrix.shape
    # With redundant rows, a matrix may be tall and yet the right way round.
    if height > width and height.bit_count() == 1 and conventions.length != width:
        matrix = matrix.T
    length = matrix.shape[1]
    if length.bit_count() != 1 or conventions.length not in (None, length):
        expected = conventions.length or "a power of two"
        raise InputError(f"it is a matrix for N = {length}, not {expected}")
    return matrix


def _code_reading(information: Mask, conventions: Conventions) -> Reading:
    """Judge a code whose channels are still in the file's bit order."""
    return judge_code(_in_natural_order(information, conventions), conventions)


def _in_natural_order(by_channel: NDArray[Any], conventions: Conventions) -> NDArray[Any]:
    """Undo the bit reversal of a list with one entry a channel, if the conventions have one."""
    axis_for_each_bit = by_channel.reshape([2] * bits_of_length(len(by_channel)))
    return by_channel if conventions.bit_order == "natural" else axis_for_each_bit.T.ravel()
