"""The code in one of polarlab's results, such as the JSON or CSV of `threshold`.

A result names no format, but it records the version as `polarlab`, and states its code in full.
"""

import csv
import re
from collections.abc import Mapping
from typing import Any

from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.rebuilding import rebuild_code
from polarlab.errors import InputError, brief
from polarlab.formats.reading import containers
from polarlab.formats.reading.conventions import CHOICES, Conventions
from polarlab.formats.reading.interpretation import Loaded

Result = Mapping[str, Any]

_CODE_KEYS = {"length", "information_set"}
_STATED = Conventions(layout="indices", role="information", first_index=0, bit_order="natural")


def results_in(text: str) -> list[Result]:
    """The results that state a code, if the text is JSON or CSV that polarlab wrote; else none."""
    if "polarlab" not in text or "information_set" not in text:
        return []
    if re.match(r'\s*+(\[\s*+)?\{\s*+"', text):
        entries = _entries_of_json(containers.parse_json(text))
    else:
        entries = _rows_of_csv(text)
    return [entry for entry in entries if _states_a_code(entry)]


def _entries_of_json(parsed: Any) -> list[Any]:
    """Return the entries of parsed JSON that may be results; none unless polarlab wrote it."""
    if isinstance(parsed, list):  # a script's own dump of `rows()`
        return [entry for entry in parsed if isinstance(entry, dict) and "polarlab" in entry]
    if "polarlab" not in parsed or "format" in parsed:
        return []
    for key in ("results", "settings"):
        if isinstance(parsed.get(key), list):
            return list(parsed[key])
    return [parsed]


def _rows_of_csv(text: str) -> list[Any]:
    """Return the rows of a CSV file of polarlab's results as dictionaries; none for other text."""
    lines = text.splitlines()
    header = set(re.findall(r"\w+", lines[0]))
    if not {"polarlab", *_CODE_KEYS} <= header or "format" in header:
        return []
    try:
        return list(csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count)))
    except csv.Error as error:
        raise InputError(f"the table is damaged ({error})") from None


def _states_a_code(entry: Any) -> bool:
    return isinstance(entry, dict) and all(entry.get(key) for key in _CODE_KEYS)


def code_of_results(results: list[Result], given: Conventions) -> Loaded:
    """Return the code that the results were measured on.

    If they hold several codes, the user's `row` must choose one, counting the distinct codes from
    1.
    """
    by_code = _first_result_of_each_code(results)
    if given.row is None and len(by_code) > 1:
        listed = brief(", ".join(map(str, by_code)))
        raise InputError(f"it holds results of {len(by_code)} codes, {listed}; choose with `row`")
    place = given.row or 1
    if place > len(by_code):
        raise InputError(f"its codes are counted from 1 to {len(by_code)}, so it has no {place}")
    code, result = list(by_code.items())[place - 1]
    _require_fitting_flags(code, given)
    note = f"the {code} code that this result of polarlab states"
    if result.get("decoder"):
        note += "; its decoder is not taken, but pl.rebuild_decoder builds it in Python"
    return Loaded(code, note, origin=_origin_of(result))


def _first_result_of_each_code(results: list[Result]) -> dict[PolarCode, Result]:
    by_code: dict[PolarCode, Result] = {}
    for result in results:
        by_code.setdefault(rebuild_code(result), result)
    return by_code


def _require_fitting_flags(code: PolarCode, given: Conventions) -> None:
    """Raise if the user's flags contradict the way in which a result states its code."""
    if given.length not in (None, code.length):
        raise InputError(f"it has N = {code.length}, not {given.length}")
    unfit = [name for name in CHOICES if getattr(given, name) not in (None, getattr(_STATED, name))]
    if given.column not in (None, "information_set"):
        unfit.append("column")
    if unfit:
        raise InputError(f"it is a result of polarlab, which states its code; drop `{unfit[0]}`")


def _origin_of(result: Result) -> dict[str, object]:
    if not result.get("design"):
        return {}
    blocks = re.findall("[0-9]{1,2}", str(result.get("profile")))  # a list, or a cell of CSV
    return {"design": str(result["design"]), "profile": list(map(int, blocks)) or None}
