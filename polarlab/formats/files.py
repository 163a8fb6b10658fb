"""Reading files within a limit, and writing them so that a failure leaves the old content."""

import codecs
import csv
import io
import json
import os
import re
import secrets
import shutil
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from polarlab.errors import InputError, PolarlabWarning, RunError
from polarlab.formats.dynamic_cells import with_dynamic_cells
from polarlab.provenance import provenance

PathLike = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
MAX_FILE_BYTES = 64_000_000
FIGURE_SUFFIXES = (".pdf", ".svg", ".png")
# The columns that say where a result came from. Some are long, so a CSV file has them last.
_LAST_COLUMNS = ("design", "profile", "algorithm", "information_set", "dynamic", "members")


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content. Raise InputError if it is unreadable or exceeds `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            # A pipe has no size, so the read has a limit as well.
            content = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if too_large or len(content) > limit:
        raise InputError(f"{path} is past the limit of {limit // 10**6} MB for such a file")
    return content


def read_text(path: PathLike) -> str:
    content = read_bytes(path)
    if remark := encoding_remark(content):
        warnings.warn(f"{path} {remark}", PolarlabWarning, stacklevel=2)
    return decode_text(content)


def decode_text(content: bytes) -> str:
    return content.decode(_encoding(content), errors="replace").removeprefix("\ufeff")


def encoding_remark(content: bytes) -> str:
    """What to tell the user if the encoding had to be guessed, and otherwise nothing.

    Only names and labels hold other than ASCII, so a wrong guess changes no number.
    """
    encoding = _encoding(content)
    if encoding == "utf-8" or content.startswith(tuple(_MARKS)):
        return ""
    return f"is not UTF-8, and was taken for {encoding}; if its text looks wrong, save it as UTF-8"


def _encoding(content: bytes) -> str:
    """Guess a text's encoding: by its byte-order mark, or else as UTF-16, UTF-8 or Windows-1252."""
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    # In UTF-16, every other byte of ASCII text is 0.
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if abs(even - odd) > min(len(content), 200) // 4:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    try:
        content.decode()
    except UnicodeDecodeError:
        return "Windows-1252"
    return "utf-8"


def output_suffix(path: PathLike, suffixes: Collection[str]) -> str:
    """Check that `path` can be written and ends in one of `suffixes`, and return that extension.

    Call it before any long work, so that a wrong name is refused early.
    """
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in suffixes:
        raise InputError(
            f"cannot tell a format from {target.name!r}; end the name in {', '.join(suffixes)}"
        )
    try:
        if not target.parent.is_dir():
            raise InputError(f"cannot write {target}: the folder {target.parent} does not exist")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {target}: it is not a regular file")
        if _is_store(target):
            raise InputError(f"cannot write {target}: it is a store of counts; name another file")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    is_read_only = target.exists() and not os.access(target, os.W_OK)
    if is_read_only or not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {target}: permission denied")
    return suffix


def _is_store(path: Path) -> bool:
    """Whether the file is polarlab's SQLite store of counts, which has its own mark at byte 68."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        header = file.read(72)
    return header.startswith(b"SQLite format 3") and header[68:] == b"PLAB"


@contextmanager
def atomic_writer(path: PathLike) -> Iterator[io.BufferedWriter]:
    """Open a binary file that replaces `path` only once it is complete."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".polarlab-{secrets.token_hex(6)}.tmp")
    try:
        with scratch.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with atomic_writer(path) as file:
        file.write(text.encode())


def write_json(path: PathLike, document: Mapping[str, object]) -> None:
    """Write the document and its provenance, indented, with each list of numbers on one line."""
    with atomic_writer(path) as file:
        for piece in _json_pieces({**document, **provenance()}, "\n"):
            file.write(piece.encode())
        file.write(b"\n")


def _json_pieces(value: object, margin: str) -> Iterator[str]:
    """Yield a value's JSON in pieces. `margin` is a line break and the present indentation."""
    if isinstance(value, dict) and value:
        opening, closing = "{", "}"
        entries = [(json.dumps(str(key)) + ": ", entry) for key, entry in value.items()]
    elif isinstance(value, list | tuple) and not set(map(type, value)) <= {int, float}:
        opening, closing = "[", "]"
        entries = [("", entry) for entry in value]
    else:
        yield json.dumps(value, allow_nan=False, separators=(",", ":"))
        return
    separator = opening
    for name, entry in entries:
        yield separator + margin + " " + name
        yield from _json_pieces(entry, margin + " ")
        separator = ","
    yield margin + closing


def write_csv(path: PathLike, rows: Iterable[Mapping[str, object]]) -> None:
    """Write rows under a header of their keys, each with the provenance. None is an empty cell.

    Of an iterator, only the first row gives keys.
    """
    keys: dict[str, None] = {}
    if isinstance(rows, list):
        rows = [with_dynamic_cells(row) for row in rows]
        keys = dict.fromkeys(key for row in rows for key in row)
    else:
        rows = map(with_dynamic_cells, rows)
    shared = provenance()
    with atomic_writer(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        writer = None
        for row in rows:
            if writer is None:
                writer = csv.DictWriter(
                    text, _header({**(keys or row), **shared}), lineterminator="\n"
                )
                writer.writeheader()
            writer.writerow({name: _cell(name, value) for name, value in {**row, **shared}.items()})
        text.detach()
        if writer is None:
            raise InputError(f"the table has no rows, so {Path(path).name} was not written")


def _header(keys: Collection[str]) -> list[str]:
    """Return the columns of a CSV file, which are `keys` in their order.

    In a table of results, which has a key `design`, the columns on a result's origin are moved to
    the end.
    """
    if "design" not in keys:
        return list(keys)
    continued = [key for key in keys if re.fullmatch("dynamic_[0-9]+", key)]
    last = [key for key in (*_LAST_COLUMNS, *continued, *provenance()) if key in keys]
    return [key for key in keys if key not in last] + last


def _cell(name: str, value: object) -> object:
    """Return the value of the column `name` as a CSV cell, in which a list becomes text."""
    if not isinstance(value, list):
        return _inert(value)
    if name == "information_set":
        return _runs(value)
    if name == "members":
        return "; ".join(" ".join(map(str, member)) for member in value)
    return _inert(" ".join(map(str, value)))


def _runs(indices: list[int]) -> str:
    """Ascending indices, with each run as first:last, since a long code's would overflow a cell.

    >>> _runs([7, 11, 13, 14, 15])
    '7 11 13:15'
    """
    held = set(indices)
    firsts = [index for index in indices if index - 1 not in held]
    lasts = [index for index in indices if index + 1 not in held]
    runs = zip(firsts, lasts, strict=True)
    return " ".join(str(first) if first == last else f"{first}:{last}" for first, last in runs)


def _inert(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value
