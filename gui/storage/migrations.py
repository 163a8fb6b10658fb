"""Bringing a workspace of any released version up to today's. The file itself stays as it is."""

from typing import Any

from polarlab.errors import InputError, brief
from polarlab.gui.curves import unused_name

Document = dict[str, Any]


def _from_version_1(document: Document) -> Document:
    """Version 1's curves are all over AWGN, and have neither a name nor a tick. It showed the
    pinned curves, and those of the current code's size."""
    design = {name: document[name] for name in ("settings", "sequence", "code", "wanted")}
    curves: list[Document] = []
    for style, old in enumerate(document["curves"]):
        is_searched = old["decoder"].endswith(" (searched)")
        decoder = old["decoder"].removesuffix(" (searched)")
        code = old["code"]
        name = _version_1_name(code, decoder, is_searched)
        is_current = all(code[key] == design["code"][key] for key in ("length", "dimension"))
        # It did not store a searched ensemble, which None says. Drawn members need no storing.
        ensemble: list[Any] | None = None if is_searched else []
        curves.append(
            {
                "key": {"code": code, "decoder": decoder, "ensemble": ensemble},
                "name": unused_name(name, [curve["name"] for curve in curves]),
                "style": style,
                "points": old["points"],
                "shown": old["pin"] is not None or is_current,
            }
        )
    return {"design": design, "curves": curves}


def _version_1_name(code: Document, decoder: str, is_searched: bool) -> str:
    label = decoder.upper()
    if code.get("crc") and decoder.startswith("scl"):
        label = f"CA-{label}"
    if is_searched:
        label += ", searched"
    return f"({code['length']}, {code['dimension']}) {label}"


def _from_version_2(document: Document) -> Document:
    """Whatever the seed of a curve's noise, its drawn ensemble was the spread one of seed 0.

    Whatever is damaged stays as it is, for the reader to say where it lies.
    """
    curves = document.get("curves")
    if not isinstance(curves, list):
        return document
    for curve in curves:
        if isinstance(curve, dict) and isinstance(curve.get("key"), dict):
            curve["key"].update(draw="spread", ensemble_seed=0)
    return document


# Each step leads to the next version. Only ever append.
_STEPS = [_from_version_1, _from_version_2]
_FORMATS = [f"polarlab-workspace-{version}" for version in range(1, len(_STEPS) + 2)]
FORMAT = _FORMATS[-1]
FORMATS_THAT_SORTED = _FORMATS[:2]  # see recounting.py


def migrated(document: Any) -> Document:
    """A parsed file in today's format."""
    if not (isinstance(document, dict) and "format" in document):
        raise InputError("it is no workspace, since it names no format")
    if document["format"] not in _FORMATS:
        raise InputError(
            f"format {brief(document['format'])} is no known workspace; if a newer polarlab wrote "
            "it, upgrade"
        )
    steps_done = _FORMATS.index(document["format"])
    try:
        for step in _STEPS[steps_done:]:
            document = step(document)
    except KeyError as key:
        raise InputError(f"it is damaged: the key {key} is missing") from None
    except (TypeError, AttributeError):
        raise InputError("it is damaged: its curves hold a value of the wrong kind") from None
    return {**document, "format": FORMAT}
