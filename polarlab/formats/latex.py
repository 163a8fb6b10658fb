"""Users' text as LaTeX that prints it, with no package and under any engine."""

import re
import unicodedata
import warnings
from collections.abc import Iterable

from polarlab.errors import PolarlabWarning

_TEXT = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "–": "--{}",
    "—": "---{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
    "§": r"\S{}",
}
# Each word is a character, followed by the name of its command.
_SYMBOLS = (
    "≼preceq ⪯preceq ≽succeq ⪰succeq ≺prec ≻succ ≤leq ≥geq ≠neq ≈approx ≡equiv ∼sim ×times ·cdot "
    "⋅cdot ±pm ∞infty →rightarrow ←leftarrow ↔leftrightarrow ↦mapsto ∈in ⊂subset ⊆subseteq ∪cup "
    "∩cap ⊕oplus ⊗otimes √surd ∑Sigma ∏Pi ∆Delta ∅emptyset ℓell ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil "
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu "
    "µmu νnu ξxi πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma "
    "ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_MATHS = {
    **{entry[0]: "\\" + entry[1:] for entry in _SYMBOLS.split()},
    **{
        greek: rf"\mathrm{{{latin}}}"
        for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)
    },
    "−": "-",
    "′": "'",
    "°": r"^\circ",
}
# Unicode's combining marks, and the commands that set them.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}


def latex_text(text: str) -> str:
    r"""A character that LaTeX lacks becomes its code point, with a warning.

    >>> print(latex_text("50% of β_s, σ² ≼ é"))
    50\% of $\beta$\_s, $\sigma$\textsuperscript{2} $\preceq$ \'{e}
    """
    flat = unicodedata.normalize("NFC", " ".join(text.split()))
    # Two hyphens or apostrophes would be joined into one sign.
    parts = re.split(r"(?<=-)(?=-)|(?<=')(?=')", flat)
    return "{}".join("".join(map(_character, part)) for part in parts)


def latex_constraint(index: int, terms: Iterable[int]) -> str:
    r"""A dynamic frozen bit as a formula.

    >>> print(latex_constraint(48, [23, 27]))
    $u_{48} = u_{23} \oplus u_{27}$
    """
    total = r" \oplus ".join(f"u_{{{term}}}" for term in terms)
    return f"$u_{{{index}}} = {total}$"


def _character(character: str) -> str:
    """Return the LaTeX for one character, or its code point with a warning if there is none."""
    if character in _TEXT:
        return _TEXT[character]
    if character in _MATHS:
        return f"${_MATHS[character]}$"
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if len(marks) == 1 and marks[0] in _ACCENTS and base.isascii() and base.isalpha():
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in _SCRIPTS:
        return f"{_SCRIPTS[kind]}{{{latex_text(unicodedata.normalize('NFKC', character))}}}"
    point = f"U+{ord(character):04X}"
    warnings.warn(
        f"plain LaTeX has no {character!r}, so it is written as [{point}]",
        PolarlabWarning,
        stacklevel=2,
    )
    return f"[{point}]"
