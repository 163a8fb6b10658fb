"""Writing codes and sequences in the format that a file's name gives."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from polarlab.codes.facts import dynamic_text
from polarlab.codes.own_encoder import require_usual_encoder
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import parse_precoder
from polarlab.codes.sequence import CodeSequence
from polarlab.codes.stated_dynamic import shifted
from polarlab.design.constructions import SHIPPED, SHIPPED_LENGTHS, shipped_sequence
from polarlab.design.uplink import require_nested
from polarlab.errors import InputError, PolarlabWarning, brief, whole_number
from polarlab.formats import design_rows
from polarlab.formats.design_json import design_document, pretransform_keys
from polarlab.formats.files import (
    PathLike,
    atomic_writer,
    output_suffix,
    write_csv,
    write_json,
    write_text,
)
from polarlab.formats.notations import alist, generator_list
from polarlab.formats.reading.conventions import Conventions
from polarlab.formats.reading.loading import read_design
from polarlab.formats.tabular import constraint_lines, tabular
from polarlab.order.orbits import bit_string
from polarlab.provenance import provenance, provenance_comment, records_call

DESIGN_SUFFIXES = (".csv", ".pc", ".npy", ".mat", ".json", ".tex")
CODE_SUFFIXES = (*DESIGN_SUFFIXES, ".alist", ".txt")
# What of a code to write, and the name that it gets in the file.
FORMS = {
    "indices": "information_set",
    "frozen": "frozen_set",
    "mask": "information_mask",
    "frozen-mask": "frozen_mask",
}


@records_call
def save(
    design: PolarCode | CodeSequence,
    path: PathLike,
    *,
    form: str | None = None,
    first_index: int | None = None,
    source: CodeSequence | None = None,
) -> None:
    """Write CSV, AFF3CT's .pc, .npy, .mat, JSON or a LaTeX table. A failure keeps the old file.

    A code may also go to .alist, as its check matrix, and to .txt, as its generators I_min.
    A code with dynamic frozen bits or a precoder cannot go to .pc, .npy or .txt.

    Parameters
    ----------
    design : PolarCode or CodeSequence
    path : str or path
        Its extension selects the format.
    form : {"indices", "frozen", "mask", "frozen-mask"}, optional
        What to list of a code. By default a mask in CSV, and indices elsewhere.
    first_index : {0, 1}, optional
        By default 1 in .mat files, and 0 elsewhere.
    source : CodeSequence, optional
        The sequence that a code came from.

    Examples
    --------
    >>> pl.save(pl.preset(64).sequence(), "sequence.json")
    """
    suffixes = CODE_SUFFIXES if isinstance(design, PolarCode) else DESIGN_SUFFIXES
    suffix = output_suffix(path, suffixes)
    first = first_index_for(suffix, first_index)
    if isinstance(design, PolarCode):
        require_usual_encoder(design, "a file")
        _require_room_for_constraints(design, suffix)
    if form not in (None, *FORMS):
        raise InputError(f"form {brief(form)} is unknown; choose {', '.join(FORMS)}")
    if suffix == ".pc" and (first or form):
        raise InputError(
            "a .pc file is always a sequence counted from 0; drop the options on how to write"
        )
    if isinstance(design, CodeSequence):
        if form:
            raise InputError(
                "a sequence is always written as indices, best first; `form` is for a code"
            )
        require_nested(design)
        _save_sequence(design, path, suffix, first)
    elif not isinstance(design, PolarCode):
        raise InputError(f"only a code or a sequence can be saved, not {brief(repr(design))}")
    elif suffix in DESIGN_SUFFIXES:
        usual_form = "mask" if suffix == ".csv" else "indices"
        _save_code(design, path, suffix, form or usual_form, first, source)
    elif first or form:
        raise InputError(f"a {suffix} file has one form; drop the options on how to write")
    elif suffix == ".alist":
        write_text(path, alist(design))
    else:
        write_text(path, generator_list(design) + provenance_comment("#"))
    for message in _losses(design, suffix, source):
        warnings.warn(message, PolarlabWarning, stacklevel=3)


def _require_room_for_constraints(code: PolarCode, suffix: str) -> None:
    if suffix in (".pc", ".npy", ".txt") and (code.precoder or code.dynamic):
        lost = "a precoder" if code.precoder else "dynamic frozen bits"
        raise InputError(
            f"a {suffix} file cannot hold {lost}, and would be another code; "
            "write .json, .csv, .mat or .tex, or its check matrix as .alist"
        )


def _losses(
    design: PolarCode | CodeSequence, suffix: str, source: CodeSequence | None
) -> Iterator[str]:
    """Yield a warning for each of the decoder, ensemble and rate matching that the file lacks."""
    if isinstance(design, PolarCode) and design.dynamic:
        source = None  # the sequence's decoder and ensemble are not this code's
    if isinstance(design, CodeSequence):
        if _loses_ensembles(design, suffix):
            yield (
                f"a {suffix} file does not hold the sequence's searched ensembles, so a decoder "
                "will draw others; a .json file does"
            )
    elif source and source.decoder:
        yield (
            f"a code's file does not hold its decoder, {source.decoder}, or its ensemble; "
            "the whole sequence's JSON does"
        )
    elif source and _has_searched_ensemble(design, source):
        yield (
            "a code's file does not hold its searched ensemble, so a decoder will draw another; "
            "the whole sequence's JSON does, and polarlab ensemble writes it alone"
        )
    if design.matching and suffix in (".pc", ".npy"):
        yield f"a {suffix} file holds only the mother code, without {design.matching}"


def _has_searched_ensemble(code: PolarCode, source: CodeSequence) -> bool:
    return source.holds(code) and len(code.information_set) in source.ensembles


def _loses_ensembles(sequence: CodeSequence, suffix: str) -> bool:
    """Whether the sequence's ensembles would be missing after reading a file of this kind back."""
    if not sequence.ensembles or suffix == ".json":
        return False
    construction = sequence.parameters.get("construction")
    if suffix in (".pc", ".npy") or construction not in SHIPPED:
        return True
    # A file that names a shipped sequence gets its ensembles back when it is read.
    if sequence.length not in SHIPPED_LENGTHS:
        return True
    shipped = shipped_sequence(construction, sequence.length)
    return (shipped.steps, shipped.ensembles) != (sequence.steps, sequence.ensembles)


def first_index_for(suffix: str, first_index: int | None) -> int:
    """What a file counts from: as given, or else 1 for MATLAB and 0 for all others."""
    if first_index is not None:
        return whole_number("first index", first_index, 0, 1)
    return 1 if suffix == ".mat" else 0


def _save_sequence(sequence: CodeSequence, path: PathLike, suffix: str, first: int) -> None:
    """Write a sequence in the format of `suffix`, with indices that count from `first`."""
    if (sequence.crcs or sequence.stopping) and suffix not in (".csv", ".json"):
        message = f"a {suffix} file does not hold a sequence's CRCs or stopping; JSON and CSV do"
        warnings.warn(message, PolarlabWarning, stacklevel=4)
    order = [index + first for index in sequence.order]
    sizes = sorted({*sequence.dimensions, sequence.length})  # shortened channels come last
    facts = {"dimensions": sizes, **design_rows.sequence_facts(sequence, first)}
    if suffix == ".csv":
        write_csv(path, design_rows.sequence_rows(sequence, first))
    elif suffix == ".json":
        write_json(path, design_document(sequence, first))
    elif suffix == ".mat":
        write_mat(path, {"sequence": order, **facts})
    elif suffix == ".tex":
        title = f"{sequence}: best first, from {first}"
        write_text(path, tabular(title, "sequence", order, facts | provenance()))
    elif suffix == ".npy":
        write_npy(path, order)
        written = Conventions(None, "sequence", None, first, "natural", "best-first")
        _warn_unless_evident(path, CodeSequence([index] for index in sequence.order), written)
    else:
        _write_pc(path, order)


def _save_code(
    code: PolarCode, path: PathLike, suffix: str, form: str, first: int, source: CodeSequence | None
) -> None:
    """Write a code in the format of `suffix`, with indices that count from `first`.

    `form` is a key of FORMS, and `source` is the sequence that the code came from, if any. A .pc
    file uses neither `form` nor `first`: it holds a sequence that starts with the information set.
    """
    role = "frozen" if form.startswith("frozen") else "information"
    chosen = ~code.information_mask if role == "frozen" else code.information_mask
    is_mask = form.endswith("mask")
    values = (chosen.astype(int) if is_mask else np.flatnonzero(chosen) + first).tolist()
    facts = design_rows.code_columns(code, source, first)
    sent = {"sent_order": (code.matching.positions + first).tolist()} if code.matching else {}
    pretransform = pretransform_keys(code, first)
    if suffix == ".csv" and is_mask:
        write_csv(path, _mask_rows(code, role, values, first, facts))
    elif suffix == ".csv":
        if not values:
            raise InputError("the code has no frozen index to list; write a mask")
        shares = design_rows.dynamic_columns(code, np.flatnonzero(chosen).tolist(), first)
        listed = zip(values, shares, strict=True)
        write_csv(path, ({f"{role}_index": index, **facts, **share} for index, share in listed))
    elif suffix == ".json":
        write_json(path, {**facts, FORMS[form]: values, **pretransform, **sent})
    elif suffix == ".mat":
        write_mat(path, {FORMS[form]: values, **_encoder_variables(code, first), **sent, **facts})
    elif suffix == ".tex":
        what = f"{role} mask" if is_mask else f"{role} indices from {first}"
        title = f"{code} polar code: {what}"
        text = tabular(title, FORMS[form], values, facts | pretransform | provenance())
        if not code.precoder:  # the title names a precoder, which says the same in one word
            text += constraint_lines(shifted(code.dynamic, first))
        write_text(path, text)
    elif suffix == ".npy":
        write_npy(path, chosen if is_mask else np.array(values, dtype=np.int64))
        layout, start = ("mask", None) if is_mask else ("indices", first)
        written = Conventions(code.length, layout, role, start, "natural")
        _warn_unless_evident(path, code.mother.with_crc(None), written)
        if code.crc:
            message = "a .npy file holds no CRC; it is not stored"
            warnings.warn(message, PolarlabWarning, stacklevel=4)
    else:
        _write_pc(path, _sequence_around(code, source))
        lacking = "neither K nor the CRC" if code.crc else "no K"
        message = (
            f"a .pc file holds {lacking}; give K = {len(code.information_set)} when you use it"
        )
        warnings.warn(message, PolarlabWarning, stacklevel=4)


def _encoder_variables(code: PolarCode, first: int) -> dict[str, object]:
    """What MATLAB needs beside the information set, in the order in which an encoder uses it."""
    variables: dict[str, object] = {}
    if code.crc:
        variables["crc_matrix"] = code.crc.parity_matrix(code.dimension)
    if code.precoder and (precoder := parse_precoder(f"0o{code.precoder}")):
        variables["precoder_taps"] = precoder.taps
    if code.dynamic:
        variables["dynamic_set"] = [index + first for index in code.dynamic]
        variables["dynamic_matrix"] = code.dynamic_constraints.terms[:, code.information_mask].T
    if code.precoder or code.dynamic:
        variables["dynamic"] = dynamic_text(shifted(code.dynamic, first)) or "none"
    return variables


def _mask_rows(
    code: PolarCode, role: str, flags: Sequence[int], first: int, facts: Mapping[str, object]
) -> Iterator[dict[str, object]]:
    """Yield one row a channel, with its flag in the column `role`."""
    shares = design_rows.dynamic_columns(code, range(code.length), first)
    for index, flag in enumerate(flags):
        row = {"index": index + first, "bits": bit_string(index, code.bits), role: flag, **facts}
        if code.matching:
            row["copies"] = int(code.matching.copies[index])
        yield row | shares[index]


def _sequence_around(code: PolarCode, source: CodeSequence | None) -> list[int]:
    """List all indices, with the code's information set first and its frozen set after it.

    Each part is in the order of `source` if that holds the code, and otherwise in descending order.
    """
    ranking: Sequence[int] = range(code.length)[::-1]
    if source and source.holds(code) and source.length == code.length:
        ranking = source.order
    return sorted(ranking, key=lambda index: not code.information_mask[index])


def _warn_unless_evident(
    path: PathLike, design: PolarCode | CodeSequence, written: Conventions
) -> None:
    """Read the .npy file back without flags, and warn if that does not give `design`.

    Such a file cannot state its conventions, so the warning names the `written` ones as flags.
    """
    with suppress(InputError):
        if read_design(path, Conventions()).design == design:
            return
    warnings.warn(
        f"{Path(path).name} alone does not tell how to read it; "
        f"give {written.beyond(Conventions())}, or write a .csv file",
        PolarlabWarning,
        stacklevel=5,
    )


def _write_pc(path: PathLike, best_first: Sequence[int]) -> None:
    # The format asks for a channel and its σ, which AFF3CT skips when it is given the file.
    write_text(path, f"{len(best_first)}\nawgn\n1.0\n{' '.join(map(str, best_first))}\n")


def write_npy(path: PathLike, array: ArrayLike) -> None:
    with atomic_writer(path) as file:
        np.save(file, array, allow_pickle=False)


def write_mat(path: PathLike, variables: Mapping[str, object]) -> None:
    """Numbers go in as doubles, which MATLAB can compute with and index by."""
    from scipy.io import savemat

    converted = {
        name: value if isinstance(value, str) else np.array(value, dtype=float)
        for name, value in {**variables, **provenance()}.items()
    }
    with atomic_writer(path) as file:
        savemat(file, converted)
