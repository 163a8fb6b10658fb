"""A polar code of any length."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.absorption import absorbed_profile
from polarlab.codes.binary import null_space
from polarlab.codes.blta import BLTA
from polarlab.codes.crc import CRCLike
from polarlab.codes.dynamic import DynamicLike
from polarlab.codes.matching import RateMatching
from polarlab.codes.polar_code import PolarCode, assembled, with_information
from polarlab.codes.precoder import PrecoderLike
from polarlab.codes.surviving import SurvivingGroup, surviving_group, within
from polarlab.errors import InputError, NotApplicableError
from polarlab.order import relations
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.order.relations import Mask

_NO_FORMULA = "not applicable: there is no formula with rate matching"


class MatchedCode(PolarCode):
    """A mother code behind rate matching. It encodes to E bits, and its decoders take E LLRs.

    `length`, the information set and permutations remain those of the mother code. It follows ≼ if
    it breaks no cover but those to shortened channels. `nr_code` and `design_sequence` make them.

    Parameters
    ----------
    mother : PolarCode
        It must freeze the channels of the positions that are not sent, the shortened ones to 0.
        A precoder leaves those at 0.
    matching : RateMatching

    Examples
    --------
    >>> code = pl.design_sequence(transmitted=96).code(48)
    >>> code.length, code.transmitted, code.generator_matrix.shape
    (128, 96, (48, 96))
    """

    matching: RateMatching

    def __init__(self, mother: PolarCode, matching: RateMatching) -> None:
        if (
            not isinstance(mother, PolarCode)
            or not isinstance(matching, RateMatching)
            or mother.matching
        ):
            raise InputError("a MatchedCode takes a plain PolarCode and a RateMatching")
        if mother.length != matching.length:
            raise InputError(f"the code has N = {mother.length}, but {matching} does not")
        if len(unsent := np.flatnonzero(mother.information_mask & (matching.copies == 0))):
            raise InputError(
                f"channel {unsent[0]} carries information, but {matching} to E = "
                f"{matching.transmitted} needs it frozen"
            )
        mother = _zero_where_shortened(mother, matching)
        super().__init__(mother.length, mother.information_set, mother.crc)
        self._frozen_sums = mother._frozen_sums
        self._pac_precoder = mother._pac_precoder
        self._mother = mother
        self.matching = matching

    @property
    def mother(self) -> PolarCode:
        """The code of length N with the same information set, CRC and dynamic frozen bits."""
        return self._mother

    @cached_property
    def unshortened(self) -> PolarCode:
        """The mother code plus the shortened channels that lie above its information set."""
        above = relations.upward_closure(self._mask) & self.matching.shortened
        return PolarCode.from_mask(self._mask | above)

    @cached_property
    def violations(self) -> tuple[tuple[int, int], ...]:
        """The covers i ≼ j that `unshortened` breaks."""
        return self.unshortened.violations

    @cached_property
    def block_profile(self) -> BlockProfile:
        """The coarsest profile whose orbits neither the code nor its rate matching splits."""
        cuts = (
            relations.stabilizer_profile(each).cuts for each in (self._mask, self.matching.copies)
        )
        return BlockProfile.from_cuts(self.bits, frozenset().union(*cuts))

    @property
    def minimum_distance(self) -> int:
        """The weight of the lightest row, unless bits are punctured or repeated."""
        if not self.matching.sends_each_once:
            raise NotApplicableError(_NO_FORMULA)
        return super().minimum_distance

    @property
    def minimum_weight_count(self) -> int:
        """It has no closed form; `weight_spectrum` counts the words."""
        raise NotApplicableError(_NO_FORMULA)

    @property
    def automorphism_group(self) -> SurvivingGroup:
        """Affine automorphisms of the mother code that keep what is shortened and what is sent."""
        self._require_no_crc()
        return self._ensemble_group

    @cached_property
    def absorbed_group(self) -> BLTA:
        """Those automorphisms that lie in this group never change the decision of min-sum SC."""
        self._require_partial_order()
        return BLTA(absorbed_profile(self._mask, self.matching.shortened))

    @property
    def sc_classes(self) -> int:
        """The classes of `automorphism_group` that `absorbed_group` leaves. With other
        rate matching than bit reversal to more than N/2, some of them may still decide alike."""
        group = self._ensemble_group
        return group.order // within(group, self.absorbed_group).order

    def with_crc(self, crc: CRCLike) -> "MatchedCode":
        """Keep the information set and replace the CRC, which changes K."""
        return self if crc == self.crc else MatchedCode(self._mother.with_crc(crc), self.matching)

    def with_precoder(self, precoder: PrecoderLike) -> "MatchedCode":
        """The PAC code on this information set. The shortened channels stay 0."""
        return MatchedCode(self._mother.with_precoder(precoder), self.matching)

    def with_dynamic(self, dynamic: DynamicLike) -> "MatchedCode":
        """Replace the dynamic frozen bits and any precoder. None may be a shortened channel."""
        return MatchedCode(self._mother.with_dynamic(dynamic), self.matching)

    def including(self, index: int, profile: ProfileLike | None = None) -> PolarCode:
        """Add `index` and everything above it that is sent."""
        return matched(self._mother.including(index, profile), self.matching)

    def freezing(self, index: int, profile: ProfileLike | None = None) -> PolarCode:
        """Freeze `index` and everything below it."""
        return matched(self._mother.freezing(index, profile), self.matching)

    def encode(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """Map messages of shape (..., K) to the bits that are sent, of shape (..., E)."""
        return super().encode(messages).take(self.matching.positions, axis=-1)

    def encode_systematic(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """Find the words whose mother words show the messages on the information set.
        `mother.encode(decoder.decode(llrs))[..., information_mask]` gets them back."""
        return super().encode_systematic(messages).take(self.matching.positions, axis=-1)

    @property
    def generator_matrix(self) -> NDArray[np.uint8]:
        """The (K, E) matrix G for which `encode(m)` is `m · G` over GF(2)."""
        return super().generator_matrix.take(self.matching.positions, axis=1)

    @property
    def parity_check_matrix(self) -> NDArray[np.uint8]:
        """An (E − K, E) matrix H for which `H · x` is 0 exactly on the words that are sent."""
        if not self.matching.sends_each_once:
            return null_space(self.generator_matrix)
        checks = super().parity_check_matrix.take(self.matching.positions, axis=1)
        return np.asarray(checks[checks.any(axis=1)])

    @cached_property
    def _ensemble_group(self) -> SurvivingGroup:
        self._require_static()
        return surviving_group(self._mask, self.matching)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._may_encode_otherwise(MatchedCode):
            return self._reduced_subclass()
        return MatchedCode, (self._mother, self.matching)


def _zero_where_shortened(mother: PolarCode, matching: RateMatching) -> PolarCode:
    """A shortened position is 0 in every word only if the input of its channel is."""
    clashes = [position for position in mother._frozen_sums if matching.shortened[position]]
    if not clashes:
        return mother
    if mother._pac_precoder is None:
        raise InputError(
            f"u{clashes[0]} is a dynamic frozen bit, but {matching} to E = {matching.transmitted} "
            "needs it to be 0, or a bit that is not sent would not be known"
        )
    sums = {
        position: row for position, row in mother._frozen_sums.items() if position not in clashes
    }
    return assembled(mother.length, mother.information_set, mother.crc, sums, mother._pac_precoder)


def matched(code: PolarCode, matching: RateMatching | None) -> PolarCode:
    """Freeze the channels whose positions are not sent, and add the rate matching."""
    if matching is None or matching.changes_nothing:
        return code
    kept: Mask = code.information_mask & (matching.copies > 0)
    if not kept.any():
        raise InputError(f"{matching} to E = {matching.transmitted} leaves the code no information")
    return MatchedCode(with_information(code, kept), matching)


def unmatched(code: PolarCode) -> PolarCode:
    """The plain code of the order that it comes from, without a CRC or dynamic frozen bits."""
    if isinstance(code, MatchedCode):
        return code.unshortened
    return PolarCode(code.length, code.information_set)


def idle_bits(code: PolarCode) -> int:
    """The sent bits that are 0 in every word, since no row of the mother code reaches them."""
    is_reached = code.information_mask.copy()
    is_reached[list(code.dynamic)] = True
    for bit in range(code.bits):
        halves = is_reached.reshape(-1, 2, 1 << bit)
        halves[:, 0] |= halves[:, 1]
    return int(code.matching.copies[~is_reached].sum()) if code.matching else 0
