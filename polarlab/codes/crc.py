"""Cyclic redundancy checks: zero initial state, no reflection, highest power first."""

import re
import unicodedata
import warnings
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError, PolarlabWarning, brief, whole_number

MAX_DEGREE = 32
# TS 38.212, section 5.1.
_STANDARD = {
    "6": 0x61,
    "11": 0xE21,
    "16": 0x1_1021,
    "24A": 0x186_4CFB,
    "24B": 0x180_0063,
    "24C": 0x1B2_B117,
}


@dataclass(frozen=True)
class CRC:
    """A generator polynomial. Wherever one is taken, so are 5G's names 6, 11, 16, `"24A"`, `"24B"`
    and `"24C"`, text such as `"x^4+x+1"` or `"D^4+D+1"`, and hex such as `"0x13"`. Hex has
    several conventions, so a warning tells which polynomial was taken.

    Parameters
    ----------
    polynomial : int
        Bit k is the coefficient of x^k. The degree is from 1 to 32.

    References
    ----------
    3GPP TS 38.212, section 5.1.

    Examples
    --------
    >>> pl.CRC(0b1100001).name, str(pl.CRC(0b10011))
    ('CRC-6', 'x^4+x+1')
    """

    polynomial: int

    def __post_init__(self) -> None:
        polynomial = whole_number("CRC polynomial", self.polynomial, 0)
        object.__setattr__(self, "polynomial", polynomial)
        if not 1 <= self.degree <= MAX_DEGREE:
            raise InputError(f"a CRC's degree must lie in 1..{MAX_DEGREE}, not {self.degree}")
        if not polynomial & 1:
            raise InputError(f"CRC polynomial {self} lacks the term 1; write out every term")

    @property
    def degree(self) -> int:
        """The number of check bits."""
        return self.polynomial.bit_length() - 1

    @property
    def name(self) -> str:
        """Such as `CRC-11` for the 5G polynomials, and the polynomial otherwise."""
        for name, polynomial in _STANDARD.items():
            if polynomial == self.polynomial:
                return f"CRC-{name}"
        return f"CRC {self}"

    def parity_matrix(self, payload_bits: int) -> NDArray[np.uint8]:
        """The (K, degree) matrix P for which the check bits are `message · P` over GF(2)."""
        # The payload's last bit stands for x^degree, and each earlier one for x times the next.
        remainders = []
        remainder = 1 << (self.degree - 1)
        for _ in range(payload_bits):
            remainder <<= 1
            if remainder >> self.degree:
                remainder ^= self.polynomial
            remainders.append(remainder)
        powers = np.arange(self.degree)[::-1]
        return np.array((np.array(remainders[::-1])[:, None] >> powers) & 1, dtype=np.uint8)

    def __str__(self) -> str:
        return _in_powers(self.polynomial)


CRCLike = CRC | int | str | None


def standard_crc(name: str) -> CRC:
    """One of TS 38.212, 5.1: "6", "11", "16", "24A", "24B" or "24C"."""
    return CRC(_STANDARD[name])


def degree_of(crc: CRC | None) -> int:
    return crc.degree if crc else 0


def parse_crc(value: CRCLike) -> CRC | None:
    """Read `none`, the name of a 5G CRC, a polynomial in x or D, or one in hex.

    Hex has several conventions, so a warning tells which polynomial was taken.
    """
    crc, remark = crc_and_remark(value)
    if remark:
        warnings.warn(remark, PolarlabWarning, stacklevel=3)
    return crc


def spelt_out(value: CRCLike) -> CRCLike:
    """Replace hex by its polynomial, so that the warning comes once and not at every use."""
    return str(parse_crc(value)) if _hex_digits(value) else value


def crc_and_remark(value: CRCLike) -> tuple[CRC | None, str]:
    """As `parse_crc`, but it returns the warning's text, which is empty if there is none."""
    if value is None or isinstance(value, CRC):
        return value, ""
    if digits := _hex_digits(value):
        return _from_hex(digits)
    text = "".join(str(value).lower().split())
    if text in ("none", "0"):
        return None, ""
    if known := _STANDARD.get(re.sub("^crc-?", "", text).upper()):
        return CRC(known), ""
    if polynomial := _from_powers(text):
        return CRC(polynomial), ""
    raise InputError(
        f"CRC {brief(value)} is unknown; give none, {', '.join(_STANDARD)}, a polynomial "
        "such as x^8+x^2+x+1 or D^8+D^2+D+1, or hex text such as 0x107"
    )


def _from_powers(text: str) -> int | None:
    """Read a sum of powers, or give None. TS 38.212's `g(D) = [D^6 + D^5 + 1]` is one too."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda run: "^" + unicodedata.normalize("NFKC", run[0]), text)
    text = re.sub(r"[][{}]", "", text.replace("**", "^"))
    text = re.sub(r"^\w+\([xd]\)=", "", text)
    variable = "d" if "d" in text else "x"
    powers = []
    for term in text.split("+"):
        if term == "1":
            powers.append(0)
        elif term == variable:
            powers.append(1)
        elif re.fullmatch(rf"{variable}\^[0-9]{{1,2}}", term):
            powers.append(int(term[2:]))
        else:
            return None
    if len(set(powers)) < len(powers):
        return None
    return sum(1 << power for power in powers)


def _hex_digits(value: CRCLike) -> str:
    """The digits of hex text, or of an integer too large to count check bits; else nothing."""
    if isinstance(value, Integral):
        return f"{int(value):X}" if int(value) > MAX_DEGREE else ""
    found = re.fullmatch("0X([0-9A-F]+)", str(value).strip().upper().replace("_", ""))
    return found[1] if found else ""


def _from_hex(digits: str) -> tuple[CRC, str]:
    """Hex may hold every term, lack the leading one, or lack the term 1 as Koopman's does."""
    word, written = int(digits, 16), f"0x{digits}"
    if not 0 < word.bit_length() <= MAX_DEGREE + 1:
        raise InputError(f"CRC {brief(written)} is no polynomial of degree 1 to {MAX_DEGREE}")
    for crc in map(CRC, _STANDARD.values()):
        forms = {
            crc.polynomial: "with its leading term",
            crc.polynomial ^ (1 << crc.degree): "without its leading term",
            crc.polynomial >> 1: "in Koopman's form",
        }
        if word in forms:
            taken = f"5G's {crc.name}, {crc}, written {forms[word]}"
            other = "for another, write out its powers"
            if len(digits) % 2 == 0 and word % 2 == 1:
                other = _other_readings(digits, crc)
            return crc, f"took CRC {written} as {taken}; {other}"

    # Padding, or a first bit that fills whole bytes, is how a register of that width is written.
    is_register = digits.startswith("0") or word.bit_length() % 8 == 0
    if word % 2 == 0 or word == 1 or is_register:
        raise InputError(f"CRC {written} does not tell its polynomial; {_choices(digits)}")
    crc = CRC(word)
    return crc, (
        f"took CRC {written} as {crc}, of degree {crc.degree}, written with its leading term; "
        f"{_other_readings(digits, crc)}"
    )


def _other_readings(digits: str, taken: CRC) -> str:
    """Tables list CRC-8 as 0x1D and CRC-32C as 0x1EDC6F41, so name the CRC of the digits' width."""
    width = 4 * len(digits)
    full_width = int(digits, 16) | 1 << width
    if width > MAX_DEGREE or full_width == taken.polynomial:
        return "for another, write out its powers"
    return (
        f"if it is a CRC of {width} bits without its leading term, give {_in_powers(full_width)}; "
        "for any other, write out its powers"
    )


def _choices(digits: str) -> str:
    """Each polynomial that the hex could mean, once, with the conventions that lead to it."""
    conventions: dict[int, list[str]] = {}
    for convention, polynomial in _meanings(digits).items():
        if 1 <= polynomial.bit_length() - 1 <= MAX_DEGREE:
            conventions.setdefault(polynomial, []).append(convention)
    if not conventions:
        return "write out its powers"
    choices = [f"{_in_powers(each)} {' or '.join(ways)}" for each, ways in conventions.items()]
    return f"write out which: {', or '.join(choices)}"


def _meanings(digits: str) -> dict[str, int]:
    """The polynomial that the hex stands for under each convention that allows it."""
    word = int(digits, 16)
    width = min(4 * len(digits), MAX_DEGREE)
    meanings = {}
    if word % 2 == 1:
        meanings["if it has its leading term"] = word
        meanings[f"if it lacks a leading x^{width}"] = word | 1 << width
    meanings["in Koopman's form"] = word << 1 | 1
    mirrored = int(f"{word:b}"[::-1], 2)
    meanings["if it is bit-reversed"] = mirrored | 1 << word.bit_length()
    return meanings


def _in_powers(polynomial: int) -> str:
    powers = [k for k in reversed(range(polynomial.bit_length())) if polynomial >> k & 1]
    return "+".join({0: "1", 1: "x"}.get(power, f"x^{power}") for power in powers)
