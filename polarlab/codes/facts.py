"""The facts of codes and sequences, for the terminal, JSON, tables and the window alike."""

from collections.abc import Iterator
from dataclasses import dataclass

from polarlab.codes.matched_code import has_exact_classes
from polarlab.codes.matching import matching_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import NotApplicableError
from polarlab.order.orbits import index_set_label, orbit_label
from polarlab.order.profile import BlockProfile, bits_of_length

# Each key is an attribute of PolarCode.
_LABELS = {
    "length": "Length N",
    "dimension": "Dimension K",
    "rate": "Rate",
    "crc": "CRC",
    "generators": "Generators",
    "block_profile": "Block profile",
    "minimum_distance": "Minimum distance",
    "minimum_weight_count": "Minimum-weight words",
    "automorphism_count": "Affine automorphisms",
    "absorbed_group": "Absorbed by SC",
    "sc_classes": "SC classes",
}
_COUNTED = ("minimum_distance", "minimum_weight_count")
_CATALOGUE_KEYS = {
    "K": "dimension",
    "d": "minimum_distance",
    "Words at d": "minimum_weight_count",
    "SC classes": "sc_classes",
    "Generators": "generators",
    "Profile": "block_profile",
}
CATALOGUE_COLUMNS = tuple(_CATALOGUE_KEYS)


@dataclass(frozen=True)
class Fact:
    """`value` suits JSON, and is None where a formula does not apply. `text` then says why."""

    key: str
    label: str
    value: int | float | str | list[int] | None
    text: str


@dataclass(frozen=True)
class Step:
    """What one step of a sequence adds, and the size and the distance of the code that it ends."""

    dimension: int
    distance: int
    weight: float | None
    orbits: tuple[str, ...]
    indices: tuple[int, ...]


def step_facts(sequence: CodeSequence) -> Iterator[Step]:
    profile = sequence.profile or BlockProfile.all_ones(bits_of_length(sequence.length))
    distance = sequence.length
    for step, dimension in zip(sequence.steps, sequence.dimensions, strict=True):
        distance = min(distance, *(1 << index.bit_count() for index in step))
        weight = sequence.weights[step[0]] if sequence.weights else None
        labels = tuple(dict.fromkeys(orbit_label(index, profile) for index in step))
        yield Step(dimension, distance, weight, labels, step[::-1])


def code_facts(code: PolarCode) -> list[Fact]:
    """Collect all that closed forms say about a code."""
    labels = {**_LABELS, "transmitted": "Sent bits E", "matching": "Rate matching"}
    shown = (key for key in labels if code.matching or key != "matching")
    return [_fact(code, key, labels[key]) for key in shown]


def defining_facts(code: PolarCode) -> dict[str, object]:
    """The keys from which a result's code can be built again."""
    return {
        "length": code.length,
        "dimension": code.dimension,
        "transmitted": code.transmitted,
        **matching_facts(code.matching),
        "crc": str(code.crc or "none"),
        "information_set": list(code.information_set),
    }


def catalogue_cells(code: PolarCode) -> list[str]:
    """The texts under CATALOGUE_COLUMNS."""
    return [_fact(code, key, "").text for key in _CATALOGUE_KEYS.values()]


def fact_row(code: PolarCode) -> dict[str, object]:
    """The facts as the cells of one CSV row."""
    row: dict[str, object] = {
        fact.key: fact.text if isinstance(fact.value, list) else fact.value
        for fact in code_facts(code)
    }
    return {**row, "information_set": index_set_label(code.information_set)}


def _fact(code: PolarCode, key: str, label: str) -> Fact:
    try:
        value = getattr(code, key)
    except NotApplicableError as reason:
        inner = _fact(code.with_crc(None), key, label) if code.crc else None
        if inner and inner.value is not None:
            text = f"not applicable with a CRC; {inner.text} without it"
        else:
            text = str(reason)
        return Fact(key, label, None, text + ("; the spectrum has it" if key in _COUNTED else ""))
    if key == "sc_classes" and value > 1 and not has_exact_classes(code):
        return Fact(key, label, None, f"at most {value:,}")
    if key == "automorphism_count" and code.matching and not code.follows_partial_order:
        return Fact(key, label, None, f"at least {value:,}")
    match value:
        case None:
            return Fact(key, label, None, "none")
        case int():
            return Fact(
                key,
                label,
                value,
                str(value) if key in ("length", "dimension", "transmitted") else f"{value:,}",
            )
        case float():
            return Fact(key, label, value, f"{value:.4f}")
        case BlockProfile():
            return Fact(key, label, list(value), str(value))
        case tuple():
            return Fact(key, label, list(value), index_set_label(value))
    return Fact(key, label, str(value), str(value))
