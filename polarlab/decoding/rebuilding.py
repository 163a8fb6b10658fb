"""From the keys of a result back to the code and the decoder that it measured."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from polarlab.codes.blta import AffineMap
from polarlab.codes.matched_code import matched
from polarlab.codes.matching import RateMatching
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.stated_dynamic import stated_dynamic, stated_precoder, with_stated_pretransform
from polarlab.decoding.base import Decoder
from polarlab.decoding.scal import SCALDecoder
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.errors import InputError, brief

_DRAWN = re.compile(r"(?:(?P<count>\d+) )?(?P<draw>[a-z]+), seed (?P<seed>\d+)")
_SPREAD = re.compile(r"in dynamic_1 to dynamic_(?P<last>\d+)")


def rebuild_decoder(result: Mapping[str, Any]) -> Decoder:
    """Build the decoder that a result measured, with its code and its ensemble.

    Parameters
    ----------
    result : dict
        The JSON object of `simulate` or `threshold`, an entry of a sweep's `results`, a row of
        their CSV files, or one of a result's `rows()`. Also a figure's metadata if it has one
        entry under `settings`, and otherwise each entry.

    Returns
    -------
    Decoder
        Its `code` is the code that was measured.

    Raises
    ------
    InputError
        For a decoder of your own, and for a result of polarlab 0.2, which lacks the code.

    Examples
    --------
    >>> decoder = pl.AEDecoder(pl.PolarCode.from_generators(128, [27]), 4, seed=3)
    >>> pl.rebuild_decoder(pl.simulate(decoder, -2, errors=5).rows()[0])
    <AEDecoder (128, 60) under ae-sc-4>
    """
    facts = _stated_facts(result)
    if "information_set" not in facts:
        facts = _stated_facts(_only_setting(facts))
    if "information_set" not in facts:
        raise InputError(_why_no_code(facts))
    if "decoder" not in facts:
        raise InputError("this names a code but no decoder; `pl.load` reads a code from its file")
    if "rule" not in facts:
        raise InputError(
            f"{brief(facts['decoder'])} is a decoder of your own, which no result holds"
        )
    with _reporting_damage():
        return _decoder(_code(facts), facts)


def rebuild_code(result: Mapping[str, Any]) -> PolarCode:
    """The code alone, from a result that has an `information_set`."""
    with _reporting_damage():
        return _code(_stated_facts(result))


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as key:
        raise InputError(f"the result lacks the key {key}") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the result holds a value of the wrong kind ({error})") from None


def _stated_facts(result: Any) -> dict[str, Any]:
    if not hasattr(result, "items"):
        raise InputError(f"a result must be a dict or a table's row, not {brief(repr(result))}")
    return {key: value for key, value in result.items() if not _is_empty(value)}


def _only_setting(facts: Mapping[str, Any]) -> Any:
    """The one entry of a figure's `settings` or a sweep's `results`; else `facts` themselves."""
    for key in ("settings", "results"):
        entries = facts.get(key)
        if not isinstance(entries, list) or not entries:
            continue
        if len(entries) > 1:
            raise InputError(
                f"this holds {len(entries)} {key}; pass one of them, as in result[{key!r}][0]"
            )
        return entries[0]
    return facts


def _why_no_code(facts: Mapping[str, Any]) -> str:
    if "decoder" in facts and "polarlab" not in facts:
        return "the result has no `information_set`; polarlab records it from 0.3 on"
    if "kind" in facts:
        return (
            f"this row, of kind {brief(facts['kind'])}, names no code; pass a row of a measured "
            "point, which has an `information_set`"
        )
    return (
        "this names no code; pass what has the key `information_set`, such as the whole result "
        "and not an entry of its `points`"
    )


def _is_empty(value: object) -> bool:
    """JSON has null, CSV an empty cell, and pandas NaN."""
    if isinstance(value, float):
        return bool(np.isnan(value))
    return value is None or (isinstance(value, str) and not value)


def _code(facts: Mapping[str, Any]) -> PolarCode:
    length = int(facts["length"])
    code = PolarCode(length, _indices(facts["information_set"], length), facts.get("crc"))
    precoder = stated_precoder(facts["precoder"]) if "precoder" in facts else None
    code = with_stated_pretransform(code, precoder, _dynamic(facts))
    if "pattern" not in facts:
        return code
    return matched(code, RateMatching(length, int(float(facts["transmitted"])), facts["pattern"]))


def _dynamic(facts: Mapping[str, Any]) -> dict[int, list[int]]:
    """The dynamic frozen bits. A CSV file spreads a long list of them over several cells."""
    value = facts.get("dynamic", {})  # a result lists them all, even beside a precoder
    if isinstance(value, str) and (spread := _SPREAD.fullmatch(value)):
        value = ",".join(facts[f"dynamic_{place}"] for place in range(1, int(spread["last"]) + 1))
    return stated_dynamic(value)


def _decoder(code: PolarCode, facts: Mapping[str, Any]) -> Decoder:
    name, rule = facts.get("algorithm", facts["decoder"]), facts["rule"]
    if "members" in facts:
        table = [_permutation(member, code) for member in _members(facts["members"])]
        return DecoderSettings(name, rule).build(code, permutations=table)
    if "ensemble" not in facts:
        return DecoderSettings(name, rule).build(code)
    drawn = _DRAWN.fullmatch(facts["ensemble"])
    if drawn is None:
        raise InputError("the result's ensemble was given, but its `members` are missing")
    seed, draw = int(drawn["seed"]), drawn["draw"]
    if drawn["count"]:  # only SCAL can have fewer members than its name says
        paths = parse_decoder(name).size or 1
        return SCALDecoder(code, paths, seed, rule, draw=draw, ensemble_size=int(drawn["count"]))
    return DecoderSettings(name, rule, seed, draw).build(code, quiet=True)


def _indices(value: Any, length: int) -> list[int]:
    """A list, or a CSV cell such as `7 11 13:15`."""
    if not isinstance(value, str):
        return list(np.atleast_1d(value))
    indices: list[int] = []
    for first, last in re.findall(r"(\d+)(?::(\d+))?", value):
        # An end past N must reach the code's own check, but need not be listed up to there.
        indices += range(int(first), min(int(last or first), max(length, int(first))) + 1)
    return indices


def _members(value: Any) -> list[list[int]]:
    """A list of lists, or a CSV cell in which `;` or `]` ends a member."""
    if not isinstance(value, str):
        return [list(member) for member in value]
    members = (re.findall(r"\d+", text) for text in re.split(r"[;\]]", value))
    return [list(map(int, numbers)) for numbers in members if numbers]


def _permutation(member: list[int], code: PolarCode) -> list[int]:
    is_affine = len(member) == code.bits + 1
    if is_affine:
        return list(AffineMap(tuple(member[:-1]), member[-1]).permutation())
    return member
