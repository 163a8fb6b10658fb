"""Codes and sequences as JSON objects, for design files and the window's workspaces."""

from typing import Any

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.nr import NRSequence
from polarlab.errors import InputError, brief

SEQUENCE_FORMAT = "polarlab-sequence-1"
CODE_FORMAT = "polarlab-code-1"


def design_document(design: PolarCode | CodeSequence) -> dict[str, Any]:
    if isinstance(design, PolarCode):
        return {
            "format": CODE_FORMAT,
            "length": design.length,
            "dimension": design.dimension,
            "crc": str(design.crc) if design.crc else None,
            "information_set": design.information_set,
        }
    return {
        "format": SEQUENCE_FORMAT,
        "length": design.length,
        "profile": design.profile,
        "parameters": design.parameters,
        "steps": design.steps,
        "weights": design.weights,
    }


def design_from_document(document: dict[str, Any]) -> PolarCode | CodeSequence:
    try:
        if known_format(document["format"]) == CODE_FORMAT:
            return PolarCode(document["length"], document["information_set"], document.get("crc"))
        parameters = {str(k): str(v) for k, v in document.get("parameters", {}).items()}
        kind = NRSequence if parameters.get("construction") == "nr" else CodeSequence
        return kind(
            document["steps"],
            profile=document.get("profile"),
            weights=document.get("weights"),
            parameters=parameters,
        )
    except InputError:
        raise
    except KeyError as key:
        raise InputError(f"the design lacks the key {key}") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"the design holds a value of the wrong kind ({error})") from None


def known_format(name: object) -> str:
    if name not in (CODE_FORMAT, SEQUENCE_FORMAT):
        raise InputError(
            f"format {brief(name)} is unknown; if a newer polarlab wrote the file, upgrade"
        )
    return str(name)
