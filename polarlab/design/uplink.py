"""The polar code of 5G's uplink control information. Clauses are those of 3GPP TS 38.212.

The standard's A is polarlab's K, the payload. Its K is the payload and the CRC together, which is
called `size` here.
"""

import math
from fractions import Fraction
from functools import lru_cache

from polarlab.codes.crc import CRC, CRCLike, standard_crc
from polarlab.codes.family import DEFAULT_CRC, CodeFamily, family_of
from polarlab.codes.matched_code import MatchedCode
from polarlab.codes.matching import (
    NR_MAX_TRANSMITTED,
    NR_PUNCTURING,
    NR_REPETITION,
    NR_SHORTENING,
    RateMatching,
)
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.nr import LEAST_PAYLOAD_OF_CRC_11, MAX_LENGTH, nr_sequence
from polarlab.errors import InputError, whole_number

LEAST_PAYLOAD = LEAST_PAYLOAD_OF_CRC_11

# 6.3.1.2: shorter payloads take a block code, and longer ones are split into two segments.
LEAST_POLAR_PAYLOAD = 12
_SPLIT_PAYLOAD = 1013
_SPLIT_PAYLOAD_IF_LONG = 360
_LONG_TRANSMISSION = 1088
_CRC = standard_crc("11")
# 5.3.1: the mother length.
_MIN_LENGTH = 32
_MIN_RATE = Fraction(1, 8)
_MOST_REPEATED = Fraction(9, 8)
_REPEATED_BELOW_RATE = Fraction(9, 16)
# 5.4.1.1: puncturing or shortening.
_PUNCTURED_UP_TO_RATE = Fraction(7, 16)


def nr_code(transmitted: int, dimension: int) -> MatchedCode:
    """Build the 5G uplink code that sends K payload bits in E bits.

    It has the standard's mother length, frozen set, CRC-11, rate matching and channel interleaver.
    The downlink's code is another, and is not offered.

    Parameters
    ----------
    transmitted : int
        E, up to 8192.
    dimension : int
        K, the standard's A.

    Returns
    -------
    MatchedCode

    Raises
    ------
    InputError
        Below K = 20, and where the standard splits the payload into two segments.

    References
    ----------
    3GPP TS 38.212, sections 5.3.1, 5.4.1 and 6.3.1.

    Examples
    --------
    >>> pl.nr_code(96, 48)
    <MatchedCode (96, 48) + CRC-11, 5G's shortening from N = 128>
    """
    return _built(_checked_size(transmitted), _checked_payload(transmitted, dimension))


@lru_cache(maxsize=64)
def _built(transmitted: int, dimension: int) -> MatchedCode:
    """5.3.1.2: the most reliable channels that rate matching leaves carry the information."""
    size = dimension + _CRC.degree
    matching = _matching(transmitted, size)
    is_usable = matching.copies > 0
    if matching.pattern == NR_PUNCTURING:
        is_usable[: _frozen_by_puncturing(matching.length, transmitted)] = False
    usable = [index for index in nr_sequence(matching.length).order if is_usable[index]]
    return MatchedCode(PolarCode(matching.length, usable[:size], _CRC), matching)


def _frozen_by_puncturing(length: int, transmitted: int) -> int:
    """5.4.1.1: puncturing weakens the first channels, so this many of them are frozen too."""
    if transmitted >= 3 * length / 4:
        return math.ceil(3 * length / 4 - transmitted / 2)
    return math.ceil(9 * length / 16 - transmitted / 4)


def _matching(transmitted: int, size: int) -> RateMatching:
    """5.4.1.2: bit selection."""
    length = _mother_length(transmitted, size)
    if transmitted >= length:
        return RateMatching(length, transmitted, NR_REPETITION)
    if Fraction(size, transmitted) <= _PUNCTURED_UP_TO_RATE:
        return RateMatching(length, transmitted, NR_PUNCTURING)
    return RateMatching(length, transmitted, NR_SHORTENING)


def _mother_length(transmitted: int, size: int) -> int:
    """5.3.1: the least of 2^n1, which suits E, 2^n2, which suits the lowest rate, and 1024."""
    for_transmitted = _power_of_two_from(transmitted)
    half = for_transmitted // 2
    if transmitted <= _MOST_REPEATED * half and Fraction(size, transmitted) < _REPEATED_BELOW_RATE:
        for_transmitted = half
    for_rate = _power_of_two_from(math.ceil(size / _MIN_RATE))
    return max(min(for_transmitted, for_rate, MAX_LENGTH), _MIN_LENGTH)


def _power_of_two_from(number: int) -> int:
    return 1 << (number - 1).bit_length()


def payloads(transmitted: int) -> range:
    """The K that fit into E bits and one segment (6.3.1.2.1)."""
    if transmitted > NR_MAX_TRANSMITTED:
        return range(0)
    first_split = _SPLIT_PAYLOAD_IF_LONG if transmitted >= _LONG_TRANSMISSION else _SPLIT_PAYLOAD
    return range(LEAST_PAYLOAD, min(transmitted - _CRC.degree + 1, first_split))


def _checked_size(transmitted: int) -> int:
    return whole_number(
        "E in 5G's uplink", transmitted, LEAST_PAYLOAD + _CRC.degree, NR_MAX_TRANSMITTED
    )


def _checked_payload(transmitted: int, dimension: int) -> int:
    if (dimension := whole_number("K", dimension, 1)) in payloads(transmitted):
        return dimension
    if dimension < LEAST_PAYLOAD:
        other = (
            "adds parity-check bits" if dimension >= LEAST_POLAR_PAYLOAD else "uses no polar code"
        )
        raise InputError(
            f"at K = {dimension}, 5G {other}, which polarlab leaves out; K must be at least 20"
        )
    if dimension + _CRC.degree > transmitted:
        raise InputError(
            f"K = {dimension} and CRC-11 need {dimension + _CRC.degree} bits, but E = {transmitted}"
        )
    raise InputError(
        f"5G splits K = {dimension} at E = {transmitted} into two segments, which polarlab leaves "
        f"out; one segment takes up to K = {payloads(transmitted)[-1]}"
    )


class UplinkFamily(CodeFamily):
    """The 5G codes of one E. They are not nested, and their N changes with K."""

    def __init__(self, transmitted: int) -> None:
        self.transmitted = _checked_size(transmitted)
        self.length = _mother_length(self.transmitted, self.reachable()[-1] + _CRC.degree)

    @property
    def name(self) -> str:
        return "5G uplink"

    @property
    def has_rate_matching(self) -> bool:
        return True

    def default_crc(self, dimension: int) -> CRC | None:
        return _CRC

    def crc_for(self, dimension: int, crc: CRCLike) -> CRC | None:
        if super().crc_for(dimension, crc) != _CRC:
            raise InputError("5G's uplink code always has CRC-11; leave out `crc`")
        return _CRC

    def reachable(self, crc: CRCLike = DEFAULT_CRC) -> tuple[int, ...]:
        self.crc_for(1, crc)  # refuses another
        return tuple(payloads(self.transmitted))

    def round_up(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> int:
        self.crc_for(dimension, crc)
        return _checked_payload(self.transmitted, dimension)

    def code(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> PolarCode:
        return nr_code(self.transmitted, self.round_up(dimension, crc))

    def __str__(self) -> str:
        return f"E = {self.transmitted}, 5G's uplink"


class UplinkCodes(UplinkFamily, CodeSequence):
    """The same codes, with steps that rank the channels of the N that suits K = `dimension`.

    A diagram needs such a ranking, and `design_sequence` promises a sequence. The codes come from
    the first parent, and all attributes from the second.
    """

    def __init__(self, transmitted: int, dimension: int | None = None) -> None:
        known = payloads(_checked_size(transmitted))
        wanted = transmitted // 2 if dimension is None else whole_number("K", dimension, 1)
        code = nr_code(transmitted, min(max(wanted, known[0]), known[-1]))
        CodeSequence.__init__(
            self,
            nr_sequence(code.length).steps,
            parameters={"construction": "nr"},
            matching=code.matching,
        )

    @property
    def is_nested(self) -> bool:
        return False

    @property
    def _step_crcs(self) -> dict[int, CRC]:
        return dict.fromkeys(self.dimensions, _CRC)

    def __str__(self) -> str:
        return CodeSequence.__str__(self)

    def holds(self, code: PolarCode) -> bool:
        return code.dimension in payloads(self.transmitted) and code == self.code(code.dimension)


def uplink_codes_at(matching: RateMatching) -> UplinkCodes:
    """Those of its E, ranked for a K that has this matching."""
    transmitted = _checked_size(matching.transmitted)
    for dimension in payloads(transmitted):
        if _matching(transmitted, dimension + _CRC.degree) == matching:
            return UplinkCodes(transmitted, dimension)
    return UplinkCodes(transmitted)


def require_nested(sequence: CodeSequence) -> None:
    if not sequence.is_nested:
        raise InputError(
            f"5G's codes of E = {sequence.transmitted} are not nested, so they are no sequence; "
            "take the code of one `dimension`"
        )


def baseline(design: PolarCode | CodeFamily) -> CodeFamily | None:
    """The 5G codes that a design compares with: the uplink's if it has an E, else the paper's."""
    codes = family_of(design)
    if codes.has_rate_matching:
        return UplinkFamily(codes.transmitted) if payloads(codes.transmitted) else None
    return nr_sequence(codes.length) if codes.length <= MAX_LENGTH else None


def baseline_code(code: PolarCode, source: CodeFamily | None = None) -> PolarCode | None:
    """The 5G code of that size, if there is one. At E = N, only its source may have an E."""
    codes = baseline(source or code)
    if codes is None or code.dimension not in codes.reachable():
        return None
    return codes.code(code.dimension)
