"""Codes and sequences as JSON objects, for design files and the window's workspaces."""

from collections.abc import Mapping
from typing import Any

from polarlab.codes.matched_code import MatchedCode
from polarlab.codes.matching import matching_facts, matching_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, listed_steps, sequence_of
from polarlab.codes.stated_dynamic import (
    shifted,
    stated_dynamic,
    stated_precoder,
    with_stated_pretransform,
)
from polarlab.decoding.table import parse_decoder
from polarlab.design.nr import NRSequence
from polarlab.design.uplink import uplink_codes_at
from polarlab.errors import InputError, brief

SEQUENCE_FORMAT = "polarlab-sequence-1"
CODE_FORMAT = "polarlab-code-1"
DYNAMIC_CODE_FORMAT = "polarlab-code-3"
# A design is written in the first version that can hold it, so that an older polarlab refuses only
# what it would misread. Version 2 adds rate matching. Version 3 adds a sequence's CRCs and decoder,
# and a code's dynamic frozen bits and precoder.
_LATER_FORMATS = {
    "polarlab-sequence-2": SEQUENCE_FORMAT,
    "polarlab-sequence-3": SEQUENCE_FORMAT,
    "polarlab-code-2": CODE_FORMAT,
    DYNAMIC_CODE_FORMAT: CODE_FORMAT,
}


def format_facts(design: PolarCode | CodeSequence) -> dict[str, object]:
    """Return the key `format` of a design's file, and the keys of its rate matching, if any.

    The format is named in the lowest version that can hold the design.
    """
    if isinstance(design, PolarCode):
        first_name = CODE_FORMAT
        needs_version_3 = bool(design.dynamic or design.precoder)
    else:
        first_name = SEQUENCE_FORMAT
        needs_version_3 = bool(crc_and_decoder_keys(design))
    if needs_version_3:
        version = "3"
    elif design.matching:
        version = "2"
    else:
        version = "1"
    return {"format": first_name.removesuffix("1") + version, **matching_facts(design.matching)}


def crc_and_decoder_keys(sequence: CodeSequence) -> dict[str, object]:
    """Return a sequence's keys `crcs`, `decoder` and `stopping`, for JSON.

    `crcs` and `stopping` are keyed by the size of the information set. The result is empty if the
    sequence has neither CRCs nor a decoder of its own.
    """
    if not (sequence.crcs or sequence.decoder):
        return {}
    crcs = {size: str(crc) for size, crc in sequence.crcs.items()}
    return {"crcs": crcs, "decoder": sequence.decoder, "stopping": sequence.stopping}


def pretransform_keys(code: PolarCode, first_index: int = 0) -> dict[str, object]:
    """The keys `precoder` and `dynamic`, if the code has either.

    A PAC code's `dynamic` is written even if it is empty, since that of a shortened code's mother
    does not follow from the precoder.
    """
    keys: dict[str, object] = {}
    if code.precoder:
        keys["precoder"] = code.precoder
    if code.precoder or code.dynamic:
        dynamic = shifted(code.dynamic, first_index)
        keys["dynamic"] = {str(index): list(terms) for index, terms in dynamic.items()}
    return keys


def design_document(design: PolarCode | CodeSequence, first_index: int = 0) -> dict[str, Any]:
    """Return a code or a sequence as a dictionary for JSON, which `design_from_document` reads.

    `first_index`, 0 or 1, is what the indices in a sequence's steps count from. It is ignored for a
    code, whose document always counts from 0.
    """
    if isinstance(design, PolarCode):
        return {
            **format_facts(design),
            "length": design.length,
            "dimension": design.dimension,
            "crc": str(design.crc) if design.crc else None,
            "information_set": design.information_set,
            **pretransform_keys(design),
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
        **crc_and_decoder_keys(design),
    }


def design_from_document(document: dict[str, Any]) -> PolarCode | CodeSequence:
    """Build the code or the sequence of a `design_document`. Raise InputError if it is damaged."""
    try:
        if known_format(document["format"]) == CODE_FORMAT:
            code = PolarCode(document["length"], document["information_set"], document.get("crc"))
            return with_stored_matching(with_stored_pretransform(code, document), document)
        if document.get("precoder") or document.get("dynamic"):
            raise InputError("it holds a sequence, but only a code has 'dynamic' or 'precoder'")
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


def with_stored_pretransform(
    code: PolarCode, facts: Mapping[str, Any], first_index: int = 0
) -> PolarCode:
    """Return `code` with the precoder and the dynamic frozen bits that `facts` state, if any.

    `facts` are the keys of one of polarlab's own files, whose indices count from `first_index`.
    """
    precoder = facts.get("precoder")
    dynamic = facts.get("dynamic")
    if precoder is not None:
        precoder = stated_precoder(precoder)
    if dynamic is not None:
        dynamic = shifted(stated_dynamic(dynamic), -first_index)
    if precoder or dynamic:
        return with_stated_pretransform(code, precoder, dynamic)
    if str(facts.get("format")).lower() == DYNAMIC_CODE_FORMAT:
        raise InputError(
            f"it has the format {DYNAMIC_CODE_FORMAT}, but neither 'dynamic' nor 'precoder'; "
            f"a plain code has the format {CODE_FORMAT}"
        )
    return code


def with_stored_matching(code: PolarCode, facts: Mapping[str, Any]) -> PolarCode:
    matching = matching_of(facts, code.length)
    if matching is None or matching.changes_nothing:
        return code
    return MatchedCode(code, matching)


def known_format(name: object) -> str:
    """Return CODE_FORMAT or SEQUENCE_FORMAT for any version of either, and refuse other names."""
    name = _LATER_FORMATS.get(str(name), name)
    if str(name).startswith(("polarlab-ensemble", "polarlab-workspace")):
        raise InputError(f"it holds a polarlab {str(name).split('-')[1]}, not a code or a sequence")
    if name not in (CODE_FORMAT, SEQUENCE_FORMAT):
        raise InputError(
            f"format {brief(name)} is unknown; if a newer polarlab wrote the file, upgrade"
        )
    return str(name)
