"""Ranges of K and lengths of CRCs, as typed on the command line or in a plan."""

import re
from collections.abc import Sequence

from polarlab.errors import InputError, brief


def parse_range(name: str, text: str) -> tuple[int, int]:
    """Read `60` or `16:112`, which includes both ends."""
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?::|\.\.|-)\s*([0-9]{1,9})\s*)?", text)
    if match:
        low = int(match[1])
        high = int(match[2]) if match[2] else low
        if low <= high:
            return low, high
    raise InputError(f"{name} = {brief(text)} is not a number or a rising range such as 16:112")


def chosen_dimensions(text: str, reachable: Sequence[int]) -> list[int]:
    """Read single K, and ranges that stand for the reachable K within them.

    >>> chosen_dimensions("3, 10:20", [1, 4, 11, 15, 23])
    [3, 11, 15]
    """
    chosen: list[int] = []
    for item in text.split(","):
        low, high = parse_range("K", item)
        if low == high:
            chosen.append(low)
        else:
            chosen += [k for k in reachable if low <= k <= high]
    return chosen


def parse_lengths(text: str) -> list[int]:
    """Read numbers of bits, between commas or spaces.

    >>> parse_lengths("0, 4,6")
    [0, 4, 6]
    """
    words = text.replace(",", " ").split()
    if not all(word.isdecimal() and len(word) < 10 for word in words):
        raise InputError(f"the CRC lengths {brief(text)} are not numbers of bits such as 0,4,6")
    return list(map(int, words))
