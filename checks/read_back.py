"""Write every shortened design of up to 300 bits in every format, and read it back.

That is the default sequence under both patterns, each of its codes, and a sample of 5G's uplink
codes. The forms of a code's list and the first index take turns. It takes some minutes.
"""

import itertools
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polarlab as pl
from polarlab.codes.matching import PATTERNS

LARGEST = 300
# The other formats have no room for rate matching, as docs/formats.md says.
SUFFIXES = (".csv", ".json", ".mat", ".tex")
FORMS = ("indices", "frozen", "mask", "frozen-mask")
UPLINK_STEP = 13

Design = pl.PolarCode | pl.CodeSequence


def designs() -> Iterator[Design]:
    for transmitted in range(2, LARGEST + 1):
        for pattern in PATTERNS:
            sequence = pl.design_sequence(transmitted=transmitted, pattern=pattern)
            yield sequence
            yield from map(sequence.code, sequence.reachable())
        for dimension in range(20, transmitted - 10, UPLINK_STEP):
            yield pl.nr_code(transmitted, dimension)


def failure(design: Design, path: Path, **options: object) -> str | None:
    try:
        pl.save(design, path, **options)
        found = pl.load(path)
    except pl.PolarlabError as error:
        return str(error)
    return None if found == design else f"read as {found!r}"


def main(folder: Path) -> int:
    turns = itertools.cycle(itertools.product(FORMS, (0, 1)))
    tried: Counter[str] = Counter()
    failures = 0
    for design in designs():
        is_code = isinstance(design, pl.PolarCode)
        form, first_index = next(turns)
        if form == "frozen" and is_code and not design.frozen_set:
            form = "frozen-mask"  # an empty list is refused when it is written
        cases = [(suffix, {}) for suffix in SUFFIXES]
        if is_code:
            cases += [(suffix, {"form": form, "first_index": first_index}) for suffix in SUFFIXES]
        is_5g = design.matching and design.matching.is_5g
        if is_code and design.follows_partial_order and not is_5g:
            cases.append((".txt", {}))
        for suffix, options in cases:
            tried[suffix] += 1
            if problem := failure(design, folder / f"design{suffix}", **options):
                failures += 1
                print(f"{design!r} as {suffix} {options}: {problem}", flush=True)
    print(f"{failures} of {tried.total()} files failed: {dict(tried)}")
    return int(failures > 0)


if __name__ == "__main__":
    warnings.simplefilter("ignore", pl.PolarlabWarning)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
