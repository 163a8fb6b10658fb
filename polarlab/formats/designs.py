"""Loading and saving codes and sequences, in the format that a file's name gives."""

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.formats.design_csv import code_rows, read_design_csv, sequence_rows
from polarlab.formats.files import PathLike, output_suffix, write_csv

DESIGN_SUFFIXES = (".csv",)


def load(path: PathLike) -> PolarCode | CodeSequence:
    """Read a code or a sequence."""
    return read_design_csv(path)


def save(
    design: PolarCode | CodeSequence, path: PathLike, *, source: CodeSequence | None = None
) -> None:
    """Write a code or a sequence. `source` records the sequence that a code came from."""
    output_suffix(path, DESIGN_SUFFIXES)
    rows = code_rows(design, source) if isinstance(design, PolarCode) else sequence_rows(design)
    write_csv(path, rows)
