"""Codes and sequences as JSON objects, for design files and the window's workspaces."""

from collections.abc import Mapping
from typing import Any

from polarlab.codes.matched_code import MatchedCode
from polarlab.codes.matching import matching_facts, matching_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, listed_steps, sequence_of
from polarlab.decoding.table import parse_decoder
from polarlab.design.nr import NRSequence
from polarlab.design.uplink import uplink_codes_at
from polarlab.errors import InputError, brief

SEQUENCE_FORMAT = "polarlab-sequence-1"
CODE_FORMAT = "polarlab-code-1"
# A design is written in the first version that can hold it, so that an older polarlab refuses only
# what it would misread. Version 2 adds rate matching, and 3 a sequence's CRCs and decoder.
_LATER_FORMATS = {
    "polarlab-sequence-2": SEQUENCE_FORMAT,
    "polarlab-sequence-3": SEQUENCE_FORMAT,
    "polarlab-code-2": CODE_FORMAT,
}


def format_facts(design: PolarCode | CodeSequence) -> dict[str, object]:
    """The keys that name a design's format, in the first version that holds it, and its E."""
    first_name = CODE_FORMAT if isinstance(design, PolarCode) else SEQUENCE_FORMAT
    if isinstance(design, CodeSequence) and brought_facts(design):
        version = "3"
    elif design.matching:
        version = "2"
    else:
        version = "1"
    return {"format": first_name.removesuffix("1") + version, **matching_facts(design.matching)}


def brought_facts(sequence: CodeSequence) -> dict[str, object]:
    """The keys for the CRCs and the decoder that a sequence brings, if it brings any."""
    if not (sequence.crcs or sequence.decoder):
        return {}
    crcs = {size: str(crc) for size, crc in sequence.crcs.items()}
    return {"crcs": crcs, "decoder": sequence.decoder, "stopping": sequence.stopping}


def design_document(design: PolarCode | CodeSequence, first_index: int = 0) -> dict[str, Any]:
    if isinstance(design, PolarCode):
        return {
            **format_facts(design),
            "length": design.length,
            "dimension": design.dimension,
            "crc": str(design.crc) if design.crc else None,
            "information_set": design.information_set,
        }
    return {
        **format_facts(design),
        "length": design.length,
        "profile": design.profile,
        "parameters": design.parameters,
        "first_index": first_index,
        "steps": [[index + first_index for index in step] for step in listed_steps(design)],
        "weights": design.weights,
        # A member is the columns of A, each a number whose bit r is row r, and then b.
        "ensembles": {
            size: [[*member.columns, member.offset] for member in members]
            for size, members in design.ensembles.items()
        },
        **brought_facts(design),
    }


def design_from_document(document: dict[str, Any]) -> PolarCode | CodeSequence:
    try:
        if known_format(document["format"]) == CODE_FORMAT:
            code = PolarCode(document["length"], document["information_set"], document.get("crc"))
            return with_stored_matching(code, document)
        if document.get("decoder") is not None:
            parse_decoder(document["decoder"])
        is_5g = document.get("parameters", {}).get("construction") == "nr"
        if not is_5g:
            return sequence_of(document)
        matching = matching_of(document, document.get("length", 0))
        if matching is None:
            return sequence_of(document, NRSequence)
        if matching.is_5g:
            return uplink_codes_at(matching)
        return sequence_of(document)
    except InputError:
        raise
    except KeyError as key:
        raise InputError(f"the design lacks the key {key}") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise InputError(f"the design holds a value of the wrong kind ({error})") from None


def with_stored_matching(code: PolarCode, facts: Mapping[str, Any]) -> PolarCode:
    matching = matching_of(facts, code.length)
    if matching is None or matching.changes_nothing:
        return code
    return MatchedCode(code, matching)


def known_format(name: object) -> str:
    """The first version of the format, whose keys the later ones share."""
    name = _LATER_FORMATS.get(str(name), name)
    if str(name).startswith(("polarlab-ensemble", "polarlab-workspace")):
        raise InputError(f"it holds a polarlab {str(name).split('-')[1]}, not a code or a sequence")
    if name not in (CODE_FORMAT, SEQUENCE_FORMAT):
        raise InputError(
            f"format {brief(name)} is unknown; if a newer polarlab wrote the file, upgrade"
        )
    return str(name)
