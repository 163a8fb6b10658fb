"""A code as text to paste into a script or a paper."""

import textwrap
from collections.abc import Iterable

from polarlab.codes.polar_code import PolarCode


def python_snippet(code: PolarCode) -> str:
    indices = textwrap.fill(", ".join(map(str, code.information_set)), 84, subsequent_indent="    ")
    crc = f', crc="{code.crc}"' if code.crc else ""
    text = (
        f"import polarlab as pl\n\ncode = pl.PolarCode({code.length}, [\n    {indices},\n]{crc})\n"
    )
    if matching := code.matching:
        sizes = f'{code.length}, {code.transmitted}, "{matching.pattern}"'
        text += f"code = pl.MatchedCode(code, pl.RateMatching({sizes}))\n"
    return text


def matlab_snippet(code: PolarCode) -> str:
    def listed(name: str, indices: Iterable[int]) -> str:
        lines = textwrap.wrap(" ".join(str(index + 1) for index in indices), 80)
        return f"{name} = [" + " ...\n    ".join(lines) + "];\n"

    lists = listed("info", code.information_set)
    if code.matching:
        lists += f"% {code.matching}: x(sent) is sent\n" + listed("sent", code.matching.positions)
    crc = f"; the last {code.crc.degree} positions hold the CRC {code.crc}" if code.crc else ""
    return f"% {code} polar code, counted from 1{crc}\nN = {code.length};\n{lists}"


def latex_snippet(code: PolarCode) -> str:
    """A sentence with the generators or, for a code that breaks ≼, with the information set."""
    if code.follows_partial_order:
        name, indices = r"\mathcal{I}_{\min}", code.generators
    else:
        name, indices = r"\mathcal{I}", code.information_set
    listed = r",\allowbreak ".join(map(str, indices))
    crc = f" and the CRC ${latex_polynomial(str(code.crc))}$" if code.crc else ""
    size = f"({code.transmitted}, {code.dimension})"
    sent = f", by {code.matching}" if code.matching else ""
    return rf"the ${size}$ polar code with ${name} = \{{{listed}\}}${crc}{sent}"


def latex_polynomial(text: str) -> str:
    """Put the exponents in braces, so that x^11 becomes x^{11}."""
    terms = (f"x^{{{term[2:]}}}" if "^" in term else term for term in text.split("+"))
    return "+".join(terms)
