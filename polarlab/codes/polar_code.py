"""A single polar code."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.absorption import absorbed_profile
from polarlab.codes.binary import Bits, matrix_of, null_space, product
from polarlab.codes.blta import BLTA
from polarlab.codes.code_identity import CodeIdentity
from polarlab.codes.constraints import Constraints, crc_constraints, precoded_checks, split_for_crc
from polarlab.codes.crc import CRC, CRCLike, parse_crc
from polarlab.codes.dynamic import (
    DynamicLike,
    Sums,
    as_mapping,
    checked_matrix,
    checked_sums,
    constraints_of_span,
    require_short,
    users_sums,
)
from polarlab.codes.encoder import Encoder, as_bits
from polarlab.codes.facts import code_facts
from polarlab.codes.matching import RateMatching
from polarlab.codes.precoder import Precoder, PrecoderLike, parse_precoder
from polarlab.codes.subclassing import without_caches, yielding_property
from polarlab.codes.surviving import SurvivingGroup
from polarlab.codes.transform import polar_transform, transform_rows, transposed_transform
from polarlab.display import html_table
from polarlab.errors import InputError, NotApplicableError
from polarlab.order import relations
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.order.relations import Mask, index_mask

MAX_MATRIX_ENTRIES = 1 << 28

_BATCH_BITS = 1 << 18


def row_words(index: int, bits: int) -> int:
    """The size of a row's orbit under the lower-triangular group: each zero bit may be negated, and
    may have any of the one bits below it added."""
    zeros = (bit for bit in range(bits) if not index >> bit & 1)
    return 1 << sum(1 + (index % (1 << bit)).bit_count() for bit in zeros)


class PolarCode:
    """The code spanned by the rows of G_N in an information set, with an optional outer CRC.

    The payload fills the information set in ascending order, and the CRC takes the last
    positions. A frozen input is 0 or, if it is dynamic, a sum of earlier inputs. Codes are
    immutable, and equal when they encode alike by the same constraints.

    Parameters
    ----------
    length : int
        N, a power of two from 2 to 65,536.
    information_set : list of int
        The positions of payload and CRC, from 0.
    crc : CRC, int or str, optional
    dynamic : dict, optional
        For a frozen index, the earlier indices whose sum it is: `{20: [11]}` sets u20 = u11.
        Up to N = 4096.

    References
    ----------
    Arıkan (2009). For the lightest words, Bardet, Drăgoi, Otmani and Tillich (2016). For the SC
    classes, Ye et al. (2022).

    Examples
    --------
    >>> code = pl.PolarCode(8, [3, 5, 6, 7])
    >>> code.minimum_distance, code.minimum_weight_count
    (4, 14)
    >>> code.encode([1, 0, 0, 0]).tolist()
    [1, 1, 1, 1, 0, 0, 0, 0]
    >>> pl.PolarCode(8, [3, 5, 7], dynamic={6: [3]})
    <PolarCode (8, 3) + 1 dynamic frozen bit>
    """

    matching: RateMatching | None = None

    def __init__(
        self,
        length: int,
        information_set: Iterable[int],
        crc: CRCLike = None,
        *,
        dynamic: DynamicLike = None,
    ) -> None:
        self._mask = index_mask(length, information_set)
        self._mask.flags.writeable = False
        self._indices = tuple(np.flatnonzero(self._mask).tolist())
        self._crc = parse_crc(crc)
        self._payload_indices, _ = split_for_crc(self._indices, self._crc)
        self._frozen_sums = users_sums(self._mask, dynamic)
        self._pac_precoder: Precoder | None = None
        if not self._indices:
            raise InputError("the information set is empty, but K must be at least 1")
        if self._crc and self.dimension < 1:
            raise InputError(
                f"{self._crc.name} takes {self._crc.degree} information positions and the code "
                f"has {len(self._indices)}, which leaves no payload"
            )

    @classmethod
    def from_mask(cls, information: Mask, crc: CRCLike = None) -> Self:
        """Build the code whose information positions are true in a mask of length N."""
        return cls(len(information), np.flatnonzero(information).tolist(), crc)

    @classmethod
    def from_generators(cls, length: int, generators: Iterable[int], crc: CRCLike = None) -> Self:
        """Build the smallest code that follows ≼ and holds `generators` (the literature's I_min).

        >>> PolarCode.from_generators(128, [27]).dimension
        60
        """
        return cls.from_mask(relations.upward_closure(index_mask(length, generators)), crc)

    @staticmethod
    def from_generator_matrix(matrix: ArrayLike) -> "PolarCode":
        """Express any binary linear code of length 2^n, up to 4096, by dynamic frozen bits.

        It has the codewords that the rows span, in the given order of positions, on which the
        error rate of SC and of a list depends much. Its own `generator_matrix` is another basis.

        >>> dict(PolarCode.from_generator_matrix([[0, 1, 1, 0]]).dynamic)
        {2: (1,)}
        """
        generator = checked_matrix(matrix, "generator")
        information, sums = constraints_of_span(generator)
        if not information:
            raise InputError("the code holds only the all-zero word, but K must be at least 1")
        return assembled(generator.shape[1], information, None, sums, None)

    @staticmethod
    def from_parity_check_matrix(matrix: ArrayLike) -> "PolarCode":
        """As `from_generator_matrix`, for the words x with `H · x` = 0."""
        return PolarCode.from_generator_matrix(null_space(checked_matrix(matrix, "parity-check")))

    @property
    def length(self) -> int:
        """N."""
        return len(self._mask)

    @property
    def transmitted(self) -> int:
        """E, the number of bits that are sent. Without rate matching it is N."""
        return self.matching.transmitted if self.matching else self.length

    @property
    def mother(self) -> "PolarCode":
        """The code without its rate matching, if it has any."""
        return self

    @property
    def bits(self) -> int:
        """n = log2 N."""
        return self.length.bit_length() - 1

    @property
    def dimension(self) -> int:
        """K, the number of payload bits. A CRC's bits do not count."""
        return len(self._payload_indices)

    @property
    def rate(self) -> float:
        """K / E."""
        return self.dimension / self.transmitted

    @property
    def crc(self) -> CRC | None:
        return self._crc

    @property
    def information_set(self) -> tuple[int, ...]:
        """The positions of payload and CRC, ascending."""
        return self._indices

    @property
    def payload_inputs(self) -> tuple[int, ...]:
        """Bit k of a message is input `payload_inputs[k]`: of the precoder, if there is one,
        and otherwise of the polar transform."""
        return self._payload_indices

    @cached_property
    def check_constraints(self) -> Constraints:
        """The CRC as linear constraints on u, which a decoder tests once it has a whole word."""
        checks = crc_constraints(self.length, self._indices, self._crc)
        return precoded_checks(checks, self._carried_sums) if self._pac_precoder else checks

    @yielding_property
    def dynamic(self) -> Mapping[int, tuple[int, ...]]:
        """Each dynamic frozen index, with the information indices whose sum it is."""
        return MappingProxyType(self._dynamic_terms)

    @cached_property
    def dynamic_constraints(self) -> Constraints:
        """The same as a matrix. A decoder uses each as soon as it reaches its bit."""
        return Constraints.from_rows(self._frozen_sums, self.length)

    @yielding_property
    def precoder(self) -> str | None:
        """That of a PAC code, in octal."""
        return str(self._pac_precoder) if self._pac_precoder else None

    @cached_property
    def code_identity(self) -> CodeIdentity:
        """All that tells this code from others, for comparisons and for the store's keys."""
        sums = tuple(self._frozen_sums.items())
        return CodeIdentity(
            self.length, self._indices, self._crc, self.matching, sums, self._pac_precoder
        )

    @property
    def frozen_set(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(~self._mask).tolist())

    @property
    def information_mask(self) -> Mask:
        """A read-only array that is true on the information set."""
        return self._mask

    @cached_property
    def violations(self) -> tuple[tuple[int, int], ...]:
        """The covers i ≼ j for which i carries information and j is frozen."""
        return tuple(relations.violations(self._mask))

    @property
    def follows_partial_order(self) -> bool:
        """Whether it breaks no cover of ≼ and has no dynamic frozen bit. The closed forms and the
        automorphism group need that."""
        return not self.violations and not self._frozen_sums

    @cached_property
    def block_profile(self) -> BlockProfile:
        """The block profile of the information set's stabilizer."""
        return relations.stabilizer_profile(self._mask)

    @property
    def generators(self) -> tuple[int, ...]:
        """The fewest indices whose upward closure under ≼ is the information set."""
        self._require_partial_order()
        return relations.minimal_indices(self._mask)

    @property
    def minimum_distance(self) -> int:
        """The weight of the lightest row, which is the distance for any information set."""
        self._require_no_crc()
        self._require_static()
        return 1 << min(map(int.bit_count, self._indices))

    @property
    def minimum_weight_count(self) -> int:
        """The number of minimum-weight words, by the closed form of Bardet et al. (2016)."""
        self._require_partial_order()
        fewest_ones = self.minimum_distance.bit_length() - 1
        return sum(row_words(i, self.bits) for i in self._indices if i.bit_count() == fewest_ones)

    @property
    def automorphism_group(self) -> BLTA | SurvivingGroup:
        """The affine automorphism group (the paper's Theorem 1)."""
        self._require_partial_order()
        self._require_no_crc()
        return BLTA(self.block_profile)

    @property
    def automorphism_count(self) -> int:
        """The number of affine automorphisms."""
        return self.automorphism_group.order

    @cached_property
    def absorbed_group(self) -> BLTA:
        """The affine automorphisms that never change the decision of min-sum SC."""
        self._require_partial_order()
        return BLTA(absorbed_profile(self._mask))

    @property
    def sc_classes(self) -> int:
        """The number of distinct min-sum SC decoders that affine automorphisms yield."""
        return BLTA(self.block_profile).order // self.absorbed_group.order

    def with_crc(self, crc: CRCLike) -> "PolarCode":
        """Keep the information set and replace the CRC, which changes K."""
        return assembled(self.length, self._indices, crc, self._frozen_sums, self._pac_precoder)

    def with_precoder(self, precoder: PrecoderLike) -> "PolarCode":
        """The PAC code on this information set, up to N = 4096. None takes the precoder away.

        `precoder` is octal with the first tap first, so "133" is 1 0 1 1 0 1 1; or a list of taps.
        The message and its CRC are the precoder's input.

        >>> PolarCode.from_generators(128, [15]).with_precoder("133")
        <PolarCode (128, 64) + precoder 133>
        """
        parsed = parse_precoder(precoder)
        if parsed is None and self._pac_precoder is None:
            return self
        if self._frozen_sums and self._pac_precoder is None:
            raise InputError(
                "a precoder sets every frozen bit, and so would replace the code's own dynamic "
                "frozen bits; give only one of the two"
            )
        return _precoded(self._mask, self._crc, parsed)

    def with_dynamic(self, dynamic: DynamicLike) -> "PolarCode":
        """Keep the information set and the CRC, and replace the dynamic frozen bits and any
        precoder. `with_dynamic(None)` is the plain code."""
        sums = users_sums(self._mask, dynamic)
        return assembled(self.length, self._indices, self._crc, sums, None)

    def including(self, index: int, profile: ProfileLike | None = None) -> "PolarCode":
        """Add `index` and everything above it, under ≼_s or by default under ≼."""
        added = relations.upward_closure(index_mask(self.length, [index]), profile)
        return with_information(self, self._mask | added)

    def freezing(self, index: int, profile: ProfileLike | None = None) -> "PolarCode":
        """Freeze `index` and everything below it, under ≼_s or by default under ≼."""
        removed = relations.downward_closure(index_mask(self.length, [index]), profile)
        return with_information(self, self._mask & ~removed)

    def append_crc(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """Map messages of shape (..., K) to the bits of the information set, the CRC's last."""
        return self._batched(messages, len(self._indices), self._encoder.with_checks)

    def encode(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """Map messages of shape (..., K) to codewords of shape (..., N).

        They are uint8, in which `1 - 2 * codewords` wraps around; write `1.0 - 2.0 * codewords`.
        """
        if self._frozen_sums or self._pac_precoder:
            return self._batched(messages, self.length, self._pretransformed_codewords)
        return self._batched(messages, self.length, self._encoder.codewords)

    def encode_systematic(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """Find the codewords that show the messages on the information set, for a code without a
        CRC. `decoder.decode_codewords(llrs)[..., code.information_mask]` gets them back.
        """
        if self._crc:
            raise NotApplicableError(
                "not applicable: the CRC is over the encoder's inputs, so the code may have no "
                "systematic form there; use with_crc(None) to encode and to decode, and check "
                "your own CRC afterwards"
            )
        if self._frozen_sums or self._pac_precoder:
            raise NotApplicableError(
                "not applicable: with dynamic frozen bits or a precoder, the code may have no "
                "systematic form on its information set"
            )
        return self._batched(messages, self.length, self._encoder.systematic_codewords)

    @property
    def generator_matrix(self) -> NDArray[np.uint8]:
        """The (K, N) matrix G for which `encode(m)` is `m · G` over GF(2)."""
        self._require_small(self.dimension, "generator")
        if self._frozen_sums or self._pac_precoder:
            return self._pretransformed_codewords(np.eye(self.dimension, dtype=np.uint8))
        matrix = transform_rows(self._payload_indices, self.length)
        check_rows = transform_rows(self.check_constraints.positions, self.length)
        is_term = self.check_constraints.terms[:, list(self._payload_indices)].astype(bool)
        for summed_bits, check_row in zip(is_term, check_rows, strict=True):
            matrix[summed_bits] ^= check_row
        return matrix

    @property
    def parity_check_matrix(self) -> NDArray[np.uint8]:
        """The (N − K, N) matrix H for which `H · x` is 0 exactly on the codewords.

        It has a row for each frozen index, and then one for each bit of the CRC.
        """
        self._require_small(self.length - self.dimension, "parity-check")
        frozen = list(self.frozen_set)
        equations = np.zeros((len(frozen), self.length), dtype=np.uint8)
        equations[np.searchsorted(frozen, list(self._frozen_sums))] = self.dynamic_constraints.terms
        equations[np.arange(len(frozen)), frozen] = 1
        return transposed_transform(np.concatenate([equations, self.check_constraints.equations()]))

    @property
    def _ensemble_group(self) -> BLTA | SurvivingGroup:
        """What members are drawn from, whatever the CRC."""
        return BLTA(self.block_profile)

    def _require_small(self, rows: int, name: str) -> None:
        if rows * self.length > MAX_MATRIX_ENTRIES:
            raise InputError(
                f"a {rows} × {self.length} {name} matrix is past the limit of 2^28 entries"
            )

    @cached_property
    def _encoder(self) -> Encoder:
        """It fills the information set, ahead of any precoder and dynamic frozen bit."""
        checks = crc_constraints(self.length, self._indices, self._crc)
        return Encoder(self._mask, self._payload_indices, checks)

    @cached_property
    def _dynamic_terms(self) -> dict[int, tuple[int, ...]]:
        return as_mapping(self._frozen_sums)

    @cached_property
    def _carried_sums(self) -> Sums:
        """The precoder's input on the information set, as sums of u."""
        assert self._pac_precoder
        carried, _ = self._pac_precoder.solved(self._mask)
        return carried

    def _pretransformed_codewords(self, messages: Bits) -> Bits:
        inputs = self._encoder.inputs(messages)
        if self._pac_precoder:
            inputs = self._pac_precoder.convolved(inputs) & self._mask
        inputs[:, list(self._frozen_sums)] = product(inputs, self.dynamic_constraints.terms.T)
        return polar_transform(inputs)

    def _batched(
        self,
        messages: ArrayLike,
        width: int,
        step: Callable[[NDArray[np.uint8]], NDArray[np.uint8]],
    ) -> NDArray[np.uint8]:
        """Check the messages, and pass them through `step` in batches that fit the cache."""
        try:
            array = np.asarray(messages)
        except ValueError:
            raise InputError("messages must form a rectangular array of bits") from None
        if array.shape[-1:] != (self.dimension,):
            raise InputError(
                f"messages have shape {array.shape}, but the last axis must be K = {self.dimension}"
            )
        rows = array.reshape(-1, self.dimension)
        size = max(_BATCH_BITS // self.length, 1)
        result = np.empty((len(rows), width), dtype=np.uint8)
        for start in range(0, len(rows), size):
            if (bits := as_bits(rows[start : start + size])) is None:
                raise InputError("messages must hold only 0 and 1")
            result[start : start + size] = step(bits)
        return result.reshape(*array.shape[:-1], width)

    def _require_static(self) -> None:
        if self._frozen_sums:
            error = NotApplicableError("not applicable with dynamic frozen bits")
            error.add_note("pl.weight_spectrum(code) finds the distance and the lightest words.")
            raise error

    def _require_partial_order(self) -> None:
        self._require_static()
        if self.violations:
            worse, better = self.violations[0]
            raise NotApplicableError(
                f"not applicable: the code breaks ≼ ({worse} ≼ {better}, "
                f"but {worse} carries information and {better} is frozen)"
            )

    def _require_no_crc(self) -> None:
        if self._crc:
            raise NotApplicableError(f"not applicable: the formula ignores the {self._crc.name}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolarCode) and self.code_identity == other.code_identity

    def __hash__(self) -> int:
        return self._identity_hash

    @cached_property
    def _identity_hash(self) -> int:
        """Codes are the keys of many caches, and a long tuple is slow to hash."""
        return hash(self.code_identity)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._may_encode_otherwise(PolarCode):
            return self._reduced_subclass()
        if self._frozen_sums or self._pac_precoder:
            pretransform = (self._frozen_sums, self._pac_precoder)
            return assembled, (self.length, self._indices, self._crc, *pretransform)
        return PolarCode, (self.length, self._indices, self._crc)

    def _may_encode_otherwise(self, usual: type["PolarCode"]) -> bool:
        """Whether a user's subclass of `usual`, or this very object, has an encoder of its own."""
        return any(
            name in vars(self) or getattr(type(self), name) is not getattr(usual, name)
            for name in ("encode", "append_crc")
        )

    def _reduced_subclass(self) -> tuple[Any, ...]:
        """Such a code must reach a worker as itself, and not as the usual code."""
        return object.__new__, (type(self),), without_caches(self)

    def __repr__(self) -> str:
        if self.matching:
            return f"<MatchedCode {self}, {self.matching}>"
        return f"<PolarCode {self}>"

    def _repr_html_(self) -> str:
        return html_table((str(self), ""), ((f.label, f.text) for f in code_facts(self)))

    def __str__(self) -> str:
        parts = [f"({self.transmitted}, {self.dimension})"]
        if self._crc:
            parts.append(self._crc.name)
        if self._pac_precoder:
            parts.append(f"precoder {self._pac_precoder}")
        elif len(self._frozen_sums) == 1:
            parts.append("1 dynamic frozen bit")
        elif self._frozen_sums:
            parts.append(f"{len(self._frozen_sums)} dynamic frozen bits")
        return " + ".join(parts)


def assembled(
    length: int,
    information_set: Iterable[int],
    crc: CRCLike,
    sums: Sums,
    precoder: Precoder | None,
) -> PolarCode:
    """A code from parts that are known to fit each other."""
    code = PolarCode(length, information_set, crc)
    code._frozen_sums = sums
    code._pac_precoder = precoder
    return code


def _precoded(information: Mask, crc: CRC | None, precoder: Precoder | None) -> PolarCode:
    if precoder is None:
        return PolarCode.from_mask(information, crc)
    require_short(len(information))
    _, sums = precoder.solved(information)
    return assembled(len(information), np.flatnonzero(information).tolist(), crc, sums, precoder)


def with_information(code: PolarCode, information: Mask) -> PolarCode:
    """The mother code on another information set, with its CRC and its precoder.

    A dynamic frozen bit stays if it is still frozen, and loses the terms that are frozen now.
    """
    if code._pac_precoder:
        return _precoded(information, code.crc, code._pac_precoder)
    kept = {index: terms for index, terms in code.dynamic.items() if not information[index]}
    sums = checked_sums(information, kept)
    return assembled(code.length, np.flatnonzero(information).tolist(), code.crc, sums, None)


def message_equations(code: PolarCode) -> Bits | None:
    """Behind a precoder, the (K, N) matrix whose product with u is the message."""
    if code._pac_precoder is None:
        return None
    return matrix_of(
        [code._carried_sums[position] for position in code.payload_inputs], code.length
    )


def messages_of_inputs(code: PolarCode, inputs: Bits) -> Bits:
    """The messages of words u of shape (B, N). Only the payload's positions are read."""
    equations = message_equations(code)
    if equations is None:
        return inputs.take(code.payload_inputs, axis=1)
    return product(inputs[:, : code.length], equations.T)
