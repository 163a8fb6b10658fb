"""The facts of a code, for the terminal, JSON, tables and the window alike."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

from polarlab.codes.code_identity import CodeIdentity
from polarlab.codes.crc import CRC
from polarlab.codes.dynamic import as_mapping
from polarlab.codes.matching import RateMatching, has_exact_classes, matching_facts
from polarlab.errors import NotApplicableError
from polarlab.order.orbits import index_set_label
from polarlab.order.profile import BlockProfile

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
_SIZES = ("length", "dimension", "transmitted")
_IN_THE_SPECTRUM = ("minimum_distance", "minimum_weight_count")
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
    value: int | float | str | list[int] | dict[str, list[int]] | None
    text: str


class Code(Protocol):
    """A `PolarCode`, which cannot be named here because it shows its facts in notebooks."""

    @property
    def length(self) -> int: ...
    @property
    def dimension(self) -> int: ...
    @property
    def transmitted(self) -> int: ...
    @property
    def information_set(self) -> tuple[int, ...]: ...
    @property
    def crc(self) -> CRC | None: ...
    @property
    def matching(self) -> RateMatching | None: ...
    @property
    def follows_partial_order(self) -> bool: ...
    @property
    def dynamic(self) -> Mapping[int, tuple[int, ...]]: ...
    @property
    def precoder(self) -> str | None: ...
    @property
    def code_identity(self) -> CodeIdentity: ...
    def with_crc(self, crc: None) -> "Code": ...


def code_facts(code: Code) -> list[Fact]:
    """Collect all that closed forms say about a code."""
    labels = {**_LABELS, "transmitted": "Sent bits E"}
    if code.matching:
        labels["matching"] = "Rate matching"
    if code.precoder:
        labels["precoder"] = "Precoder, octal"
    if code.dynamic:
        labels["dynamic"] = "Dynamic frozen bits"
    return [_fact(code, key, label) for key, label in labels.items()]


def defining_facts(code: Code) -> dict[str, object]:
    """The keys from which a result's code can be built again."""
    return {
        "length": code.length,
        "dimension": code.dimension,
        "transmitted": code.transmitted,
        **matching_facts(code.matching),
        "crc": str(code.crc or "none"),
        "information_set": list(code.information_set),
        **pretransform_facts(code),
    }


def pretransform_facts(code: Code) -> dict[str, object]:
    """The keys `precoder` and `dynamic`, where the code has them."""
    facts: dict[str, object] = {}
    identity = code.code_identity  # a user's subclass may mean something else by `precoder`
    if identity.precoder:
        facts["precoder"] = str(identity.precoder)
    if identity.dynamic:
        facts["dynamic"] = _as_json(as_mapping(dict(identity.dynamic)))
    return facts


def dynamic_text(dynamic: Mapping[int, Iterable[int]]) -> str:
    """As `--dynamic` takes it.

    >>> dynamic_text({20: (11,), 48: (23, 27)})
    '20=11,48=23+27'
    """
    return ",".join(f"{index}={'+'.join(map(str, terms))}" for index, terms in dynamic.items())


def _as_json(dynamic: Mapping[int, tuple[int, ...]]) -> dict[str, list[int]]:
    return {str(index): list(terms) for index, terms in dynamic.items()}


def catalogue_cells(code: Code) -> list[str]:
    """The texts under CATALOGUE_COLUMNS."""
    return [_fact(code, key, "").text for key in _CATALOGUE_KEYS.values()]


def fact_row(code: Code) -> dict[str, object]:
    """The facts as the cells of one CSV row."""
    row: dict[str, object] = {
        fact.key: fact.text if isinstance(fact.value, list) else fact.value
        for fact in code_facts(code)
    }
    if code.dynamic:
        row["dynamic"] = dynamic_text(code.dynamic)
    return {**row, "information_set": index_set_label(code.information_set)}


def _fact(code: Code, key: str, label: str) -> Fact:
    try:
        value = getattr(code, key)
    except NotApplicableError as reason:
        return Fact(key, label, None, _why_not_applicable(code, key, reason))
    if key == "sc_classes" and value > 1 and not has_exact_classes(code.matching):
        return Fact(key, label, None, f"at most {value:,}")
    if key == "automorphism_count" and code.matching and not code.follows_partial_order:
        return Fact(key, label, None, f"at least {value:,}")
    if key == "block_profile" and code.dynamic:  # that of the information set says nothing then
        return Fact(key, label, None, "not applicable with dynamic frozen bits")
    if key == "dynamic":
        text = dynamic_text(value).replace(",", ", ")
        return Fact(key, label, _as_json(value), text if len(text) <= 60 else str(len(value)))
    match value:
        case None:
            return Fact(key, label, None, "none")
        case int() if key in _SIZES:
            return Fact(key, label, value, str(value))
        case int():
            return Fact(key, label, value, f"{value:,}")
        case float():
            return Fact(key, label, value, f"{value:.4f}")
        case BlockProfile():
            return Fact(key, label, list(value), str(value))
        case tuple():
            return Fact(key, label, list(value), index_set_label(value))
    return Fact(key, label, str(value), str(value))


def _why_not_applicable(code: Code, key: str, reason: NotApplicableError) -> str:
    text = str(reason)
    if code.crc:
        without_crc = _fact(code.with_crc(None), key, "")
        if without_crc.value is not None:
            text = f"not applicable with a CRC; {without_crc.text} without it"
    if key in _IN_THE_SPECTRUM:
        text += "; the spectrum has it"
    return text
