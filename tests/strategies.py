"""Hypothesis strategies for profiles and codes, and other test data."""

import io
import warnings

from hypothesis import strategies as st
from openpyxl import Workbook

import polarlab as pl


@st.composite
def profiles(draw, min_bits=1, max_bits=6):
    bits = draw(st.integers(min_bits, max_bits))
    return pl.BlockProfile.from_cuts(bits, draw(st.sets(st.integers(0, bits))))


@st.composite
def decreasing_codes(draw, min_bits=1, max_bits=7):
    length = 1 << draw(st.integers(min_bits, max_bits))
    generators = draw(st.sets(st.integers(0, length - 1), min_size=1, max_size=4))
    return pl.PolarCode.from_generators(length, generators)


@st.composite
def arbitrary_codes(draw, max_bits=7):
    length = 1 << draw(st.integers(1, max_bits))
    mask = draw(st.integers(1, (1 << length) - 1))
    return pl.PolarCode(length, [index for index in range(length) if mask >> index & 1])


def saved(writer, *arguments, **options):
    """The bytes of a file that a function writes."""
    writer(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    """The bytes of an Excel file with these sheets of rows."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    return saved(book.save)


@st.composite
def dynamic_codes(draw, largest_bits=5, most_information=32):
    """Codes on any information set, with random constraints or a precoder, and maybe a CRC."""
    length = 1 << draw(st.integers(2, largest_bits))
    most = min(most_information, length - 1)
    information = sorted(draw(st.sets(st.integers(0, length - 1), min_size=1, max_size=most)))
    crc = draw(st.sampled_from([None, "x^2+x+1"])) if len(information) > 3 else None
    code = pl.PolarCode(length, information, crc)
    if draw(st.booleans()):
        return code.with_precoder(draw(st.sampled_from(["3", "13", "133", "3211"])))
    earlier = {index: st.sets(st.integers(0, index - 1)) for index in code.frozen_set if index}
    return with_any_constraints(code, draw(st.fixed_dictionaries({}, optional=earlier)))


def with_any_constraints(code, dynamic):
    """Of random constraints some sum only frozen bits, which is warned of."""
    with warnings.catch_warnings(action="ignore", category=pl.PolarlabWarning):
        return code.with_dynamic(dynamic)
