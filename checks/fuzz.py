"""Feed the reader what a coverage-guided fuzzer makes of the tests' files.

Usage: python checks/fuzz.py FOLDER [libFuzzer's options]
Any outcome but a design or an InputError of one line is a fault, and its input stays in FOLDER.
"""

import os
import resource
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["polarlab.formats"]):
    import polarlab.formats.reading.loading

import polarlab as pl

SUFFIXES = ["", ".c", ".py", ".m", ".v", ".vhd", ".pc", ".cpp"]
OPTIONS = [{}, {"length": 64}, {"row": 2}, {"column": "2"}, {"role": "frozen"}, {"column": "a"}]
MEMORY = 2 << 30


def read(content: bytes) -> None:
    """The first byte chooses the extension and the options."""
    choice = content[0] if content else 0
    path = Path("design" + SUFFIXES[choice % 8])
    path.write_bytes(content[1:])
    try:
        pl.load(path, **OPTIONS[choice // 8 % len(OPTIONS)])
    except pl.InputError as error:
        assert "\n" not in str(error), error


def write_seeds(folder: Path) -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from test_reading import CODE_FILES, SEQUENCE, SEQUENCE_FILES
    from test_reading_kinds import CONSTRAINED, CURVES, SOURCES
    from test_reading_shapes import CODE, FILES

    files = {**CODE_FILES, **SEQUENCE_FILES, **FILES, **CURVES}
    files |= {f"constrained{at}": text for at, text in enumerate(CONSTRAINED)}
    for suffix, sources in SOURCES.items():
        for at, text in enumerate(sources):
            files[f"dead{at}{suffix}"] = text.replace("NEW", "a = [3, 5, 6, 7];")
    for suffix in (".csv", ".json", ".mat", ".tex", ".txt", ".alist"):
        for design in (CODE, SEQUENCE)[: 1 if suffix in (".txt", ".alist") else 2]:
            pl.save(design, path := folder / f"ours{suffix}")
            files[f"{design.length}{suffix}"] = path.read_bytes()
    (folder / "seeds").mkdir(exist_ok=True)
    for name, content in files.items():
        choice = next((at for at, end in enumerate(SUFFIXES) if end and name.endswith(end)), 0)
        raw = content.encode() if isinstance(content, str) else content
        (folder / "seeds" / name).write_bytes(bytes([choice]) + raw)


if __name__ == "__main__":
    warnings.simplefilter("ignore", pl.PolarlabWarning)
    (folder := Path(sys.argv[1]).resolve()).mkdir(parents=True, exist_ok=True)
    write_seeds(folder)
    os.chdir(folder)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    atheris.Setup([sys.argv[0], "seeds", "-timeout=20", "-max_len=8192", *sys.argv[2:]], read)
    atheris.Fuzz()
