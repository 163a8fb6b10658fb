"""A code in two notations of the literature: its check matrix as an alist, and its I_min."""

import json
import warnings

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, PolarlabWarning
from polarlab.formats.design_rows import code_columns

_LONGEST_ALIST = 2048


def alist(code: PolarCode) -> str:
    """MacKay's format: sizes, degrees, and the ones of each column and each row, padded with 0."""
    if code.transmitted > _LONGEST_ALIST:
        raise InputError(f"an alist is written up to {_LONGEST_ALIST} bits, not {code.transmitted}")
    matrix = code.parity_check_matrix
    if len(matrix) == 0:
        raise InputError("a code of rate 1 has no checks to write")
    if message := _what_an_alist_loses(code):
        warnings.warn(message, PolarlabWarning, stacklevel=3)
    columns = [(np.flatnonzero(column) + 1).tolist() for column in matrix.T]
    rows = [(np.flatnonzero(row) + 1).tolist() for row in matrix]
    column_degrees = [len(ones) for ones in columns]
    row_degrees = [len(ones) for ones in rows]
    lines = [
        [len(columns), len(rows)],
        [max(column_degrees), max(row_degrees)],
        column_degrees,
        row_degrees,
        *_padded(columns),
        *_padded(rows),
    ]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _what_an_alist_loses(code: PolarCode) -> str:
    """Return a warning on what would not be read back from the code's alist, or ""."""
    if code.matching:
        return "with rate matching, the alist is right but does not read back as this code"
    if code.crc:
        return "the alist is right, but its CRC does not read back as a CRC, only as constraints"
    if code.precoder:
        return "the alist has the right codewords, but not how the precoder maps messages to them"
    return ""


def _padded(lists: list[list[int]]) -> list[list[int]]:
    width = max(map(len, lists))
    return [numbers + [0] * (width - len(numbers)) for numbers in lists]


def generator_list(code: PolarCode) -> str:
    """Return the code's I_min and its parameters as assignments that Python and Octave both run."""
    advice = "write it as .csv or .json"
    if code.matching and code.matching.is_5g:
        raise InputError(f"a .txt file's I_min cannot describe 5G's rate matching; {advice}")
    if not code.follows_partial_order:
        raise InputError(f"only a code that follows ≼ has an I_min; {advice}")
    facts = {"I_min": code.generators, "n": code.bits, **code_columns(code, None, 0)}
    return "".join(f"{name} = {json.dumps(value)}\n" for name, value in facts.items())
