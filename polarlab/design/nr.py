"""The paper's 5G baseline: the TS 38.212 sequence, with no rate matching or parity-check bits."""

from functools import cache, cached_property

from polarlab.codes.crc import CRC, standard_crc
from polarlab.codes.sequence import CodeSequence
from polarlab.data import read_table
from polarlab.errors import InputError
from polarlab.order.profile import bits_of_length

MAX_LENGTH = 1024
LEAST_PAYLOAD_OF_CRC_11 = 20  # TS 38.212, 6.3.1.2.1
DECODER = "scl-8"  # what the paper decodes it with


class NRSequence(CodeSequence):
    """A sequence whose codes carry CRC-6 below K = 20, and CRC-11 from there on."""

    @cached_property
    def _step_crcs(self) -> dict[int, CRC]:
        short, long = standard_crc("6"), standard_crc("11")
        largest_short = LEAST_PAYLOAD_OF_CRC_11 - 1 + short.degree
        return {size: short if size <= largest_short else long for size in self.dimensions}

    def default_crc(self, dimension: int) -> CRC | None:
        return standard_crc("6" if dimension < LEAST_PAYLOAD_OF_CRC_11 else "11")

    def shortened(self, transmitted: int, pattern: str = "") -> CodeSequence:
        raise InputError("5G's sequence has its own rate matching; use `construction='nr'`")


def nr_sequence(length: int) -> CodeSequence:
    """Build the 5G sequence for N = `length`.

    Parameters
    ----------
    length : int
        Up to 1024.

    Returns
    -------
    CodeSequence
        Its codes carry CRC-6 below K = 20, and CRC-11 from there on.

    References
    ----------
    3GPP TS 38.212, Table 5.3.1.2-1.

    Examples
    --------
    >>> pl.nr_sequence(128).code(64)
    <PolarCode (128, 64) + CRC-11>
    """
    bits_of_length(length)
    if length > MAX_LENGTH:
        raise InputError(f"the 5G sequence ends at N = {MAX_LENGTH}, so it has no N = {length}")
    return NRSequence(
        ([index] for index in _best_first() if index < length), parameters={"construction": "nr"}
    )


@cache
def _best_first() -> list[int]:
    return [int(row["index"]) for row in reversed(read_table("nr_sequence.csv"))]
