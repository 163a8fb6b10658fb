"""Telling a file's kind by its content, and listing its arrays accordingly."""

import re
from typing import Any

from polarlab.codes.sequence import CodeSequence
from polarlab.formats import tabular
from polarlab.formats.design_json import SEQUENCE_FORMAT, design_from_document
from polarlab.formats.files import decode_text
from polarlab.formats.reading import containers
from polarlab.formats.reading.arrays import Contents
from polarlab.formats.reading.text import list_text
from polarlab.formats.reading.variables import list_variables

# An object, or a list of objects. A plain JSON list is read as text, which keeps its line numbers.
_JSON_OBJECT = re.compile(r'\s*+(\[\s*+)?\{\s*+"')


def list_arrays(raw: bytes, suffix: str) -> Contents | CodeSequence:
    """Return the arrays and scalars of a file, given its bytes and its extension.

    For polarlab's own JSON of a sequence, the finished sequence is returned instead.
    """
    if raw.startswith(b"\x93NUMPY"):
        return list_variables({"": containers.read_npy(raw)})
    if raw.startswith(b"PK\x03\x04"):
        return containers.list_archive(raw)
    if containers.is_mat(raw):
        return list_variables(containers.read_mat(raw))
    text = decode_text(raw).replace("\N{NO-BREAK SPACE}", " ")
    if tabular.has_header(text):
        return list_variables(tabular.tabular_document(text))
    if _JSON_OBJECT.match(text):
        return _list_json(containers.parse_json(text))
    return list_text(text, suffix)


def _list_json(parsed: Any) -> Contents | CodeSequence:
    """List parsed JSON, which is a Jupyter notebook, one of our sequences, or any variables."""
    document = parsed if isinstance(parsed, dict) else {"": parsed}
    if "nbformat" in document and isinstance(document.get("cells"), list):
        return list_text(_code_of_notebook(document["cells"]), ".py")
    if "steps" in document:
        design = design_from_document({"format": SEQUENCE_FORMAT, **document})
        if isinstance(design, CodeSequence):
            return design
    return list_variables(document)


def _code_of_notebook(cells: list[Any]) -> str:
    """The text of all code cells, as one script."""
    sources = []
    for cell in cells:
        if isinstance(cell, dict) and cell.get("cell_type") == "code":
            sources.append("".join(map(str, cell.get("source") or ())))
    return "\n".join(sources)
