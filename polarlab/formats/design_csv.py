"""Our own CSV for codes and sequences: one row a channel, so that rows may be sorted freely."""

import csv
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.constructions import design_sequence
from polarlab.errors import InputError, brief
from polarlab.formats.design_json import CODE_FORMAT, SEQUENCE_FORMAT
from polarlab.formats.files import PathLike
from polarlab.order.orbits import bit_string, orbit_nodes
from polarlab.order.profile import bits_of_length

Row = dict[str, object]


def sequence_rows(sequence: CodeSequence) -> Iterator[Row]:
    """Yield one row a channel, best first. Rank 0 is the most reliable."""
    bits = bits_of_length(sequence.length)
    shared = {"length": sequence.length, **_parameters(sequence), "format": SEQUENCE_FORMAT}
    entries = (
        (index, dimension)
        for step, dimension in zip(sequence.steps, sequence.dimensions, strict=True)
        for index in step
    )
    for rank, (index, dimension) in enumerate(entries):
        yield {
            "rank": rank,
            "index": index,
            "bits": bit_string(index, bits),
            "orbit": int(orbit_nodes(sequence.profile)[index]) if sequence.profile else index,
            "weight": sequence.weights[index] if sequence.weights else None,
            "dimension": dimension,
            **shared,
        }


def code_rows(code: PolarCode, source: CodeSequence | None = None) -> Iterator[Row]:
    """Yield one row a channel, by index. `source` is the sequence that the code came from."""
    shared = {
        "length": code.length,
        "dimension": code.dimension,
        "crc": str(code.crc or "none"),
        **(_parameters(source) if source else {}),
        "format": CODE_FORMAT,
    }
    bits = code.bits
    for index, information in enumerate(code.information_mask.tolist()):
        yield {
            "index": index,
            "bits": bit_string(index, bits),
            "information": int(information),
            **shared,
        }


def _parameters(sequence: CodeSequence) -> Row:
    profile = str(sequence.profile).replace(" ", "") if sequence.profile else None
    return {"profile": profile, **sequence.parameters}


def read_design_csv(path: PathLike) -> PolarCode | CodeSequence:
    """Read back what `code_rows` or `sequence_rows` gave."""
    try:
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        return _design(rows)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (InputError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _design(rows: list[dict[str, str]]) -> PolarCode | CodeSequence:
    kind = rows[0].get("format") if rows else None
    if kind not in (CODE_FORMAT, SEQUENCE_FORMAT):
        raise InputError(f"the format is {brief(kind)}, not {CODE_FORMAT} or {SEQUENCE_FORMAT}")
    length = _number(rows[0], "length")
    if len(rows) != length or {_number(row, "index") for row in rows} != set(range(length)):
        raise InputError(f"the rows do not list each of the {length} channels once")
    if kind == CODE_FORMAT:
        chosen = [_number(row, "index") for row in rows if _number(row, "information")]
        return PolarCode(length, chosen, rows[0].get("crc"))
    entries = sorted((_number(row, "dimension"), _number(row, "index")) for row in rows)
    stored = CodeSequence(
        [index for _, index in step] for _, step in groupby(entries, key=lambda entry: entry[0])
    )
    if not rows[0].get("construction"):
        return stored
    rebuilt = design_sequence(
        rows[0]["construction"],
        length=length,
        profile=rows[0].get("profile") or None,
        beta=rows[0].get("beta") or None,
    )
    return rebuilt if rebuilt == stored else stored


def _number(row: Mapping[str, str], column: str) -> int:
    try:
        return int(row[column])
    except (KeyError, TypeError, ValueError):
        raise InputError(f"column {column} holds {brief(row.get(column))}, not a number") from None
