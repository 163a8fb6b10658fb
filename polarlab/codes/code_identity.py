"""What tells one code from another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polarlab.codes.crc import CRC, degree_of
from polarlab.codes.matching import RateMatching, matching_facts
from polarlab.codes.precoder import Precoder
from polarlab.identity import digest


@dataclass(frozen=True)
class CodeIdentity:
    """Codes are equal when these fields are, and every key in a store or a file comes from them.

    Stored keys must never change, so a new field may enter them only where it is set.
    """

    length: int
    information_set: tuple[int, ...]
    crc: CRC | None
    matching: RateMatching | None
    dynamic: tuple[tuple[int, int], ...] = ()  # the items of `Sums`
    precoder: Precoder | None = None

    def store_key(self) -> dict[str, object]:
        """The code's part of an experiment's key."""
        return {
            "length": self.length,
            "dimension": len(self.information_set) - degree_of(self.crc),
            "information_set": self._information_digest,
            "crc": str(self.crc or "none"),
            **matching_facts(self.matching),
            **self._pretransform(),
        }

    @cached_property
    def digest(self) -> str:
        """One word, by which results and ensemble files refer to the code."""
        text = f"{self._information_digest} {self.crc}"
        if self.matching:
            text += f" {matching_facts(self.matching)}"
        if pretransform := self._pretransform():
            text += f" {pretransform}"
        return digest(text.encode())

    def digest_with(self, decoder_facts: dict[str, object]) -> str:
        """One word for a decoder of this code that a user's decoder holds as an attribute."""
        parts: list[object] = [self.information_set, self.length, self.crc, decoder_facts]
        if self.matching:
            parts.append(self.matching)
        if pretransform := self._pretransform():
            parts.append(pretransform)
        return digest(repr(tuple(parts)).encode())

    def _pretransform(self) -> dict[str, str]:
        facts = {}
        if self.dynamic:
            text = " ".join(f"{position}={terms:x}" for position, terms in self.dynamic)
            facts["dynamic"] = digest(text.encode())
        if self.precoder:
            facts["precoder"] = str(self.precoder)
        return facts

    @cached_property
    def _information_digest(self) -> str:
        mask = np.zeros(self.length, dtype=np.bool_)
        mask[list(self.information_set)] = True
        return digest(mask.tobytes())
