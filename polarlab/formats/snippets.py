"""A code as text to paste into a script or a paper."""

import textwrap
from collections.abc import Iterable

from polarlab.codes.matched_code import matched
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import parse_precoder
from polarlab.errors import InputError
from polarlab.formats.latex import latex_constraint


def python_snippet(code: PolarCode) -> str:
    """Return Python statements that build this code with polarlab."""
    indices = textwrap.fill(", ".join(map(str, code.information_set)), 84, subsequent_indent="    ")
    crc = f', crc="{code.crc}"' if code.crc else ""
    text = (
        f"import polarlab as pl\n\ncode = pl.PolarCode({code.length}, [\n    {indices},\n]{crc})\n"
    )
    if code.precoder:
        _require_usual_precoding(code)
        # Without the prefix, octal that looks like taps would get a warning.
        prefix = "0o" if set(code.precoder) <= {"0", "1"} else ""
        text += f'code = code.with_precoder("{prefix}{code.precoder}")\n'
    elif code.dynamic:
        entries = "".join(f"    {index}: {list(terms)},\n" for index, terms in code.dynamic.items())
        text += f"code = code.with_dynamic({{\n{entries}}})\n"
    if matching := code.matching:
        sizes = f'{code.length}, {code.transmitted}, "{matching.pattern}"'
        text += f"code = pl.MatchedCode(code, pl.RateMatching({sizes}))\n"
    return text


def _require_usual_precoding(code: PolarCode) -> None:
    """Refuse the mother of a shortened PAC code, which its precoder alone does not describe."""
    if (
        matched(code.mother.with_precoder(f"0o{code.precoder}"), code.matching).dynamic
        != code.dynamic
    ):
        raise InputError(
            "this is the mother of a shortened PAC code, which a precoder alone does not give; "
            "take the shortened code, or save it as a file"
        )


def _matlab_indices(name: str, indices: Iterable[int]) -> str:
    lines = textwrap.wrap(" ".join(str(index + 1) for index in indices), 80)
    return f"{name} = [" + " ...\n    ".join(lines) + "];\n"


def matlab_snippet(code: PolarCode) -> str:
    """Return MATLAB assignments of N and the code's index lists, counted from 1."""
    lists = _matlab_indices("info", code.information_set)
    if code.precoder and (precoder := parse_precoder(f"0o{code.precoder}")):
        lists += "% first precode: v = mod(filter(taps, 1, u), 2); u(info) = v(info)\n"
        lists += f"taps = [{' '.join(map(str, precoder.taps))}];\n"
    if code.dynamic:
        lists += "% dynamic frozen bits: u(dynamic(k)) = mod(sum(u(terms{k})), 2)\n"
        lists += _matlab_indices("dynamic", code.dynamic) + "terms = {};\n"
        for place, terms in enumerate(code.dynamic.values(), 1):
            lists += _matlab_indices(f"terms{{{place}}}", terms)
    if code.matching:
        lists += f"% {code.matching}: x(sent) is sent\n"
        lists += _matlab_indices("sent", code.matching.positions)
    crc = f"; the last {code.crc.degree} positions hold the CRC {code.crc}" if code.crc else ""
    return f"% {code} polar code, counted from 1{crc}\nN = {code.length};\n{lists}"


def latex_snippet(code: PolarCode) -> str:
    """A sentence with the generators or, for a code that has none, with the information set."""
    if code.follows_partial_order:
        name, indices = r"\mathcal{I}_{\min}", code.generators
    else:
        name, indices = r"\mathcal{I}", code.information_set
    listed = r",\allowbreak ".join(map(str, indices))
    crc = f" and the CRC ${latex_polynomial(str(code.crc))}$" if code.crc else ""
    size = f"({code.transmitted}, {code.dimension})"
    sent = f", by {code.matching}" if code.matching else ""
    pretransform = _latex_pretransform(code)
    return rf"the ${size}$ polar code with ${name} = \{{{listed}\}}${pretransform}{crc}{sent}"


def _latex_pretransform(code: PolarCode) -> str:
    """Return the phrase " and the …" on the code's precoder or dynamic frozen bits, or ""."""
    if code.precoder:
        _require_usual_precoding(code)
        return f" and the convolutional precoder ${code.precoder}_8$"
    if not code.dynamic:
        return ""
    equations = ", ".join(latex_constraint(index, terms) for index, terms in code.dynamic.items())
    noun = "bit" if len(code.dynamic) == 1 else "bits"
    return f" and the dynamic frozen {noun} {equations}"


def latex_polynomial(text: str) -> str:
    """Put the exponents in braces, so that x^11 becomes x^{11}."""
    terms = (f"x^{{{term[2:]}}}" if "^" in term else term for term in text.split("+"))
    return "+".join(terms)
