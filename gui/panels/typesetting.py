"""The derivation of the weights as a picture, with its formulas set by matplotlib."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, NamedTuple

from polarlab.gui.plots.picture import DPI, Picture, Surface

if TYPE_CHECKING:
    from polarlab.design.derivation import Derivation

# In pixels.
_LINE_HEIGHT = 19
_CHARACTER_WIDTH = 7.2
# In characters.
_MARGINS = 10
_NARROWEST_TEXT = 30
_MOST_BETAS_IN_A_LINE = 8  # a formula with more is too wide for one line


class TypesetLine(NamedTuple):
    text: str  # with mathematics between dollar signs
    height: float  # in lines of plain text


def derivation_lines(derivation: Derivation, width_in_pixels: int) -> list[TypesetLine]:
    """Each step's reason, wrapped to the width, above its formulas."""
    characters = max(int(width_in_pixels / _CHARACTER_WIDTH) - _MARGINS, _NARROWEST_TEXT)
    lines = []
    for number, step in enumerate(derivation.steps, start=1):
        for text in textwrap.wrap(f"{number}. {step.reason}", characters):
            lines.append(TypesetLine(text, 1))
        for formula in step.latex_lines():
            lines += _formula_lines(formula)
        lines.append(TypesetLine("", 0.6))
    return lines


def _formula_lines(formula: str) -> list[TypesetLine]:
    """A long equation breaks before its last right-hand side."""
    is_long = formula.count("beta") > _MOST_BETAS_IN_A_LINE
    if is_long and " = " in formula:
        left, right = formula.rsplit(" = ", 1)
        return [_math_line(left, indent=6), _math_line(f"= {right}", indent=12)]
    return [_math_line(formula, indent=6)]


def _math_line(latex: str, indent: int) -> TypesetLine:
    height = 2.2 if "frac" in latex else 1.3
    with_large_fractions = latex.replace(r"\frac", r"\dfrac")
    return TypesetLine(" " * indent + f"${with_large_fractions}$", height)


def height_in_pixels(lines: list[TypesetLine]) -> int:
    return round(sum(line.height for line in lines) * _LINE_HEIGHT)


def typeset(lines: list[TypesetLine], surface: Surface) -> Picture:
    with surface.style():
        figure = surface.figure()
        in_inches = figure.dpi_scale_trans
        top = figure.get_figheight() - 0.08
        for line in lines:
            height = line.height * _LINE_HEIGHT / DPI
            size = 10.5 if "$" in line.text else 9
            middle = top - height / 2
            figure.text(0.1, middle, line.text, va="center", size=size, transform=in_inches)
            top -= height
        return Picture.of(figure, surface.ratio)
