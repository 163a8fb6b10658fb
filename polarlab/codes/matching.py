"""Rate matching: which positions of a mother code are sent, and how often."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError, brief, whole_number
from polarlab.order.profile import bits_of_length
from polarlab.order.relations import Mask

Indices = NDArray[np.int64]

PATTERNS = ("bit-reversal", "block")
NR_PUNCTURING, NR_SHORTENING, NR_REPETITION = "5g-puncturing", "5g-shortening", "5g-repetition"
NR_MAX_TRANSMITTED = 8192
# Stands in for an infinite LLR: 65,536 of them still add up to a finite float32.
KNOWN_LLR = 1e30

# TS 38.212, Table 5.4.1.1-1.
_SUB_BLOCKS = (
    "0 1 2 4 3 5 6 7 8 16 9 17 10 18 11 19 12 20 13 21 14 22 15 23 24 25 26 28 27 29 30 31"
)


@dataclass(frozen=True)
class RateMatching:
    """How the E bits that are sent come from the N of a mother code.

    Attributes
    ----------
    length, transmitted : int
        N and E.
    pattern : str
        `bit-reversal` or `block`; or `5g-puncturing`, `5g-shortening` or `5g-repetition`.
    positions : ndarray of shape (E,)
        Sent bit e is bit `positions[e]` of the mother word.
    copies : ndarray of shape (N,)
        How often each position is sent.
    shortened : ndarray of bool, shape (N,)
        The positions that are 0 in every word, and so are known without being sent.

    Examples
    --------
    >>> pl.design_sequence(transmitted=6).matching.positions.tolist()
    [0, 1, 2, 4, 5, 6]
    """

    length: int
    transmitted: int
    pattern: str = PATTERNS[0]

    def __post_init__(self) -> None:
        bits_of_length(self.length)
        if self.pattern not in (*PATTERNS, NR_PUNCTURING, NR_SHORTENING, NR_REPETITION):
            raise InputError(f"pattern {brief(self.pattern)} is unknown")
        sent = whole_number("E", self.transmitted, 2)
        object.__setattr__(self, "transmitted", sent)
        if self.is_5g and not 32 <= self.length <= 1024:
            raise InputError(f"5G's mother lengths are 32 to 1024, not {self.length}")
        if self.pattern == NR_REPETITION:
            whole_number("E", sent, self.length, NR_MAX_TRANSMITTED)
        elif sent > self.length:
            raise InputError(
                f"E = {sent} is more than N = {self.length}, and shortening only removes bits; "
                f"take N = {mother_length(sent)}"
            )

    @property
    def is_5g(self) -> bool:
        return self.pattern not in PATTERNS

    @property
    def changes_nothing(self) -> bool:
        return self.transmitted == self.length and not self.is_5g

    @property
    def sends_each_once(self) -> bool:
        """Whether nothing is punctured or repeated, so that words keep their weights."""
        return bool(((self.copies == 1) | self.shortened).all())

    @cached_property
    def positions(self) -> Indices:
        length, sent = self.length, self.transmitted
        if not self.is_5g:
            kept = shortened_first(length)[self.pattern][length - sent :]
            return _read_only(np.sort(kept))
        # TS 38.212, 5.4.1.2: bit selection from the circular buffer.
        buffer = shortened_first(length)[NR_SHORTENING][::-1]
        if self.pattern == NR_PUNCTURING:
            buffer = buffer[-sent:]
        selected = np.resize(buffer, sent)  # its start, and round again if that is too short
        return _read_only(selected[_triangular_interleaver(sent)])

    @cached_property
    def copies(self) -> Indices:
        return _read_only(np.bincount(self.positions, minlength=self.length))

    @cached_property
    def shortened(self) -> Mask:
        return _read_only((self.copies == 0) & (self.pattern != NR_PUNCTURING))

    def mother_llrs(self, llrs: NDArray[np.float32]) -> NDArray[np.float32]:
        """From (B, E) to (B, N): the sums of the copies, 0 if punctured, and 1e30 if known."""
        result = np.zeros((len(llrs), self.length), dtype=np.float32)
        result[:, self.shortened] = KNOWN_LLR
        for sent_bits in copy_table(self).T:  # the first copies, the second copies, …
            has_copy = sent_bits >= 0
            result[:, has_copy] += llrs[:, sent_bits[has_copy]]
        return np.asarray(result.clip(-KNOWN_LLR, KNOWN_LLR))

    def __str__(self) -> str:
        if self.pattern == NR_REPETITION and self.transmitted == self.length:
            return f"5G's interleaving of N = {self.length}"
        if self.is_5g:
            return f"5G's {self.pattern.removeprefix('5g-')} from N = {self.length}"
        return f"{self.pattern} shortening from N = {self.length}"


def shortened_first(length: int) -> dict[str, Indices]:
    """For each pattern, all positions in the order in which it leaves them out."""
    indices = np.arange(length)
    bit_reversed = indices.reshape([2] * bits_of_length(length)).T.ravel()
    # Each pattern shortens from the end of its order.
    orders = {"block": indices, "bit-reversal": bit_reversed}
    if 32 <= length <= 1024:
        sub_blocks = [int(number) for number in _SUB_BLOCKS.split()]
        orders[NR_SHORTENING] = indices.reshape(len(sub_blocks), -1)[sub_blocks].ravel()
    return {pattern: order[::-1] for pattern, order in orders.items()}


def shortening(length: int, transmitted: int, pattern: str | None) -> RateMatching:
    """By one of the patterns that a user may choose, or by the default."""
    if pattern not in (None, *PATTERNS):
        raise InputError(f"pattern {brief(pattern)} is unknown; choose {' or '.join(PATTERNS)}")
    return RateMatching(length, transmitted, pattern or PATTERNS[0])


def matching_facts(matching: RateMatching | None) -> dict[str, object]:
    """The keys under which files and the store keep it, beside N."""
    return {"transmitted": matching.transmitted, "pattern": matching.pattern} if matching else {}


def matching_of(facts: Mapping[str, Any], length: int) -> RateMatching | None:
    """The reverse of `matching_facts`."""
    if facts.get("pattern") is None:
        return None
    return RateMatching(length, facts.get("transmitted", "nothing"), str(facts["pattern"]))


def has_exact_classes(matching: RateMatching | None) -> bool:
    """Whether the SC classes that a code counts are known to be distinct decoders."""
    if matching is None:
        return True
    return matching.pattern == "bit-reversal" and 2 * matching.transmitted > matching.length


def mother_length(transmitted: int) -> int:
    """The shortest N that can be shortened to E."""
    return 1 << (whole_number("E", transmitted, 2, 1 << 16) - 1).bit_length()


def by_position(matching: RateMatching) -> Indices:
    """The sent bits in the order of their positions, which is how the kernels keep them."""
    return np.argsort(matching.positions, kind="stable")


def copy_table(matching: RateMatching) -> Indices:
    """Row j lists the sent bits that carry position j, and is filled up with −1."""
    table = np.full((matching.length, matching.copies.max()), -1)
    table[np.arange(table.shape[1]) < matching.copies[:, None]] = by_position(matching)
    return table


def sent_llrs(matching: RateMatching, llrs: NDArray[np.float32]) -> NDArray[np.float32]:
    """E LLRs that add up to these N again: each position's first copy takes all."""
    first_copies = copy_table(matching)[:, 0]
    is_sent = first_copies >= 0
    result = np.zeros((len(llrs), matching.transmitted), dtype=np.float32)
    result[:, first_copies[is_sent]] = llrs[:, is_sent]
    return result


def _triangular_interleaver(count: int) -> Indices:
    """TS 38.212, 5.4.1.3: written into a triangle by rows, and read by columns."""
    side = (isqrt(8 * count - 7) + 1) // 2  # the least T with T(T + 1)/2 ≥ count
    rows, columns = np.nonzero(np.add.outer(np.arange(side), np.arange(side)) < side)
    return np.lexsort((rows[:count], columns[:count]))


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
