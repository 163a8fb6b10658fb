"""Deriving β_{s,l} from the paper's two conditions, instead of assuming the block mean."""

import textwrap
from dataclasses import dataclass
from itertools import pairwise

import sympy

from polarlab.errors import RunError
from polarlab.order.profile import BlockProfile, ProfileLike

BETA = sympy.Symbol("beta")

_TERMS_OVER_A_BAR = 6  # a fraction cannot break across lines


@dataclass(frozen=True)
class Step:
    """A sentence, and the equations that follow from it. Each is a chain of equal expressions."""

    reason: str
    chains: tuple[tuple[sympy.Expr, ...], ...]

    def text_lines(self) -> list[str]:
        return [" = ".join(map(plain_text, chain)) for chain in self.chains]

    def latex_lines(self) -> list[str]:
        return [" = ".join(map(_latex, chain)) for chain in self.chains]


@dataclass(frozen=True)
class Derivation:
    """The conditions on the weights, and their only solution.

    Attributes
    ----------
    profile : BlockProfile
    steps : tuple
        Each is a sentence with its equations.
    expressions : tuple of sympy.Expr
        β_{s,l} for each bit l.

    Examples
    --------
    >>> print(pl.derive_weights([2]).text().splitlines()[-1].strip())
    β_s,0 = β_s,1 = (1 + β)/2
    """

    profile: BlockProfile
    steps: tuple[Step, ...]
    expressions: tuple[sympy.Expr, ...]

    def text(self) -> str:
        return "\n\n".join(
            "\n    ".join([*textwrap.wrap(f"{number}. {step.reason}", 96), *step.text_lines()])
            for number, step in enumerate(self.steps, start=1)
        )

    def latex(self) -> str:
        """A fragment to \\input."""
        lines = [f"% Weights for the block profile {self.profile}", r"\begin{enumerate}"]
        for step in self.steps:
            lines.append(r"\item " + step.reason)
            # Set in the line, long equations can break.
            formulas = " \\\\[1ex]\n".join(rf"$\displaystyle {f}$" for f in step.latex_lines())
            lines += [r"\begin{center}", formulas, r"\end{center}"]
        return "\n".join([*lines, r"\end{enumerate}", ""])


def derive_weights(profile: ProfileLike) -> Derivation:
    """Solve the equality and compatibility conditions for the weight of each bit.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    Returns
    -------
    Derivation

    References
    ----------
    Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> pl.derive_weights([1, 2]).expressions
    (1, beta**2/2 + beta/2, beta**2/2 + beta/2)
    """
    profile = BlockProfile(profile)
    unknowns = [sympy.Symbol(f"beta_s,{bit}") for bit in range(profile.bits)]
    blocks = [tuple(unknowns[block.start : block.stop]) for block in profile.blocks]
    equal = tuple(block for block in blocks if len(block) > 1)
    pinned = tuple(
        (sympy.Add(*symbols), sympy.Add(*(BETA**bit for bit in block)))
        for symbols, block in zip(blocks, profile.blocks, strict=True)
    )
    equations = [left - right for chain in equal + pinned for left, right in pairwise(chain)]
    rank = sympy.linear_eq_to_matrix(equations, unknowns)[0].rank()
    if rank != profile.bits:
        raise RunError(
            f"the conditions have rank {rank}, so they do not fix {profile.bits} weights"
        )
    (solution,) = sympy.linsolve(equations, unknowns)
    expressions = tuple(map(sympy.expand, solution))
    solved = tuple(
        (*symbols, expressions[block.start])
        for symbols, block in zip(blocks, profile.blocks, strict=True)
    )
    steps = (
        Step("Equality: the indices with a single one in the same block share an orbit.", equal),
        Step(
            "Compatibility: the index that fills one block is alone in its orbit, "
            "so it keeps its plain weight.",
            pinned,
        ),
        Step(
            f"These linear equations have rank {rank}, as many as there are unknowns, so the "
            "solution is unique. It gives each orbit the mean of its plain weights, which "
            "meets both conditions for every index.",
            solved,
        ),
    )
    return Derivation(profile, tuple(step for step in steps if step.chains), expressions)


def plain_text(expression: sympy.Expr) -> str:
    terms, denominator = _fraction(expression)
    text = " + ".join(map(str, terms)).replace("beta", "β").replace("**", "^")
    return text if denominator == 1 else f"({text})/{denominator}"


def _latex(expression: sympy.Expr) -> str:
    terms, denominator = _fraction(expression)
    text = " + ".join(map(sympy.latex, terms))
    if denominator == 1:
        return text
    is_short = len(terms) <= _TERMS_OVER_A_BAR
    return rf"\frac{{{text}}}{{{denominator}}}" if is_short else f"({text})/{denominator}"


def _fraction(expression: sympy.Expr) -> tuple[list[sympy.Expr], int]:
    """The terms of the numerator, by rising bit position, and the denominator."""
    numerator, denominator = expression.as_numer_denom()
    return sorted(sympy.Add.make_args(numerator), key=_position), int(denominator)


def _position(term: sympy.Expr) -> int:
    """The bit position that a power of β or an unknown belongs to."""
    _, _, subscript = str(term).partition(",")  # an unknown is named as in beta_s,3
    if subscript:
        return int(subscript)
    return int(sympy.degree(term, BETA))
