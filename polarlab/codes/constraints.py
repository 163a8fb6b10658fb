"""Linear constraints on the encoder's input u: bits that are sums of other bits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.binary import matrix_of
from polarlab.codes.crc import CRC, degree_of


@dataclass(frozen=True, eq=False)
class Constraints:
    """Constraint c says that u[positions[c]] is the sum over GF(2) of the bits marked in terms[c].

    `terms` has the shape (C, N), and marks only information positions before its constraint's.
    """

    positions: tuple[int, ...]
    terms: NDArray[np.uint8]

    def __post_init__(self) -> None:
        self.terms.flags.writeable = False

    @staticmethod
    def from_rows(rows: Mapping[int, int], length: int) -> "Constraints":
        """From each position's terms, as a row of `binary.py`."""
        return Constraints(tuple(rows), matrix_of(list(rows.values()), length))

    def __len__(self) -> int:
        return len(self.positions)

    def equations(self) -> NDArray[np.uint8]:
        """The (C, N) matrix whose product with u is 0 exactly if u meets every constraint."""
        rows = self.terms.copy()
        rows[np.arange(len(self)), list(self.positions)] = 1
        return rows


def split_for_crc(
    information_set: Sequence[int], crc: CRC | None
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The positions of the payload, and those of the CRC, which takes the last ones."""
    payload_bits = max(len(information_set) - degree_of(crc), 0)
    return tuple(information_set[:payload_bits]), tuple(information_set[payload_bits:])


def crc_constraints(length: int, information_set: Sequence[int], crc: CRC | None) -> Constraints:
    """A CRC's bits as sums of the payload's.

    >>> crc_constraints(4, [1, 2, 3], CRC(0b11)).equations().tolist()
    [[0, 1, 1, 1]]
    """
    payload, checks = split_for_crc(information_set, crc)
    terms = np.zeros((len(checks), length), dtype=np.uint8)
    if crc:
        terms[:, list(payload)] = crc.parity_matrix(len(payload)).T
    return Constraints(checks, terms)


def precoded_checks(checks: Constraints, carried: Mapping[int, int]) -> Constraints:
    """Turn checks on a precoder's input v into checks on u.

    `carried` has each information bit of v as a sum of bits of u.
    """
    sums: dict[int, int] = {}
    for position, equation in zip(checks.positions, checks.equations(), strict=True):
        row = 1 << position  # which cancels u at this position, and leaves its terms
        for term in np.flatnonzero(equation).tolist():
            row ^= carried[term]
        for earlier, its_terms in sums.items():
            if row >> earlier & 1:
                row ^= 1 << earlier ^ its_terms
        sums[position] = row
    return Constraints.from_rows(sums, checks.terms.shape[1])
