"""Automorphism ensemble decoding: a constituent decoder, and a list of permutations."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.encoder import Bits
from polarlab.codes.matching import sent_llrs
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.base import Decoder, is_users, require_code, require_decoder
from polarlab.decoding.built_in import BuiltInDecoder, SingleDecoder, built_in_of
from polarlab.decoding.engine import engine_of
from polarlab.decoding.members import member_table
from polarlab.decoding.plain import Floats, Outcome, likeliest_message
from polarlab.decoding.sc import SCDecoder
from polarlab.decoding.work import Work, ensemble_work
from polarlab.errors import InputError, brief

_MAX_ITERATIONS = 32_000  # of all members, since a lane counts them in 16 bits


class AEDecoder(BuiltInDecoder):
    """Automorphism ensemble decoding: a decoder on permuted inputs, keeping the likeliest result.

    With a CRC, results that pass it come first.

    Parameters
    ----------
    code : PolarCode
    ensemble_size : int
        M, up to 1024. The members are drawn from the code's group, at most one an SC class.
        For belief propagation, further ones come from the finer classes that it tells apart.
    seed : int
        Selects the draw.
    rule : {"min-sum", "exact"}
        The check-node update of SC. A constituent brings its own.
    draw : {"spread", "balanced", "uniform"}
        `spread` takes members that are unlike each other, and `uniform` takes them at random.
        `balanced` starts with eight spread members, and suits ensembles of over 32.
    permutations : array_like of shape (M, N), optional
        The members, in place of a draw. Member m decodes `llrs[..., permutations[m]]`.
    constituent : Decoder, optional
        What each member runs; by default SC. SC, lists and belief propagation run in the kernels.
        Any other must be built for `code.with_crc(None)`, since a permuted word loses its CRC.

    References
    ----------
    Geiselhart, Elkelesh, Ebada, Cammerer and ten Brink (2021).

    Examples
    --------
    >>> code = pl.PolarCode.from_generators(128, [27])
    >>> pl.AEDecoder(code, ensemble_size=8).permutations.shape
    (8, 128)
    >>> pl.AEDecoder(code, 4, constituent=pl.SCLDecoder(code, 2)).name
    'ae-4-scl-2'
    """

    _follows_dynamic_bits = True

    def __init__(
        self,
        code: PolarCode,
        ensemble_size: int = 8,
        seed: int = 0,
        rule: str = "min-sum",
        *,
        draw: str = "spread",
        permutations: ArrayLike | None = None,
        constituent: Decoder | None = None,
    ) -> None:
        require_code(code)
        self._constituent = SCDecoder(code, rule) if constituent is None else constituent
        _require_fitting(self._constituent, code, rule)
        inner = built_in_of(self._constituent)._algorithm()
        iterations = inner.size if inner and inner.method is KernelMethod.PROPAGATION else 0
        table, origin = member_table(code, ensemble_size, seed, draw, permutations, iterations > 0)
        if len(table) * iterations > _MAX_ITERATIONS:
            raise InputError(
                f"{len(table)} members of {iterations} iterations are past the limit of "
                f"{_MAX_ITERATIONS:,} iterations a frame"
            )
        super().__init__(code, self._constituent.rule, permutations=table, origin=origin)

    @property
    def permutations(self) -> NDArray[np.int64]:
        """An (M, N) array: member m decodes `llrs[..., permutations[m]]`."""
        assert self._permutations is not None
        return self._permutations

    @property
    def ensemble_size(self) -> int:
        return len(self.permutations)

    @property
    def constituent(self) -> Decoder:
        return self._constituent

    def description(self) -> dict[str, object]:
        """The keys that say what was measured, in JSON and in every CSV row."""
        facts = super().description()
        inner = self._constituent.description()
        if "version" in inner:  # a user's decoder is inside
            facts |= {"rule": inner["rule"], "version": inner["version"]}
        return facts

    def _is_of_sc(self) -> bool:
        return isinstance(_as_single(self._constituent), SCDecoder)

    def _usual_name(self) -> str:
        return ensemble_name(self.ensemble_size, self._constituent.name, self._is_of_sc())

    def _algorithm(self) -> Algorithm | None:
        inner = built_in_of(self._constituent)._algorithm()
        return replace(inner, permutations=self.permutations) if inner else None

    def _has_kernel(self) -> bool:
        return _as_single(self._constituent) is not None and super()._has_kernel()

    def _work(self) -> Work | None:
        inner = engine_of(self._constituent).work
        if inner is None:
            return None
        if inner.step and _as_single(self._constituent) is None:
            return None  # only a single decoder tells its steps
        has_metric = self._constituent._list_size > 1
        return ensemble_work(self.code, inner, self.ensemble_size, has_metric)

    def _passes(self) -> float:
        return self.ensemble_size * engine_of(self._constituent).passes

    def _ignores_scale(self) -> bool:
        return super()._ignores_scale() and engine_of(self._constituent).ignores_scale

    def _other_decoder(self) -> Decoder | None:
        return None if self._is_of_sc() else self._constituent

    def _plain(self, llrs: Floats) -> Outcome:
        steps_of_members = []

        def candidates(permutation: NDArray[np.int64]) -> Bits:
            member = Member(self.code, permutation)
            words, steps = self._member_candidates(llrs[:, permutation], member)
            if steps is not None:
                steps_of_members.append(steps)
            return member.restored(words)

        # One member at a time, since the words of all might not fit into memory.
        messages = likeliest_message(self.code, llrs, map(candidates, self.permutations))
        if not steps_of_members:
            return messages, None
        return messages, np.sum(steps_of_members, axis=0, dtype=np.uint16)

    def _member_candidates(self, permuted: Floats, member: Member) -> Outcome:
        if single := _as_single(self._constituent):
            return single._candidates(permuted, member)
        # Any other decoder takes the sent bits' LLRs, and gives a message.
        if self.code.matching:
            permuted = sent_llrs(self.code.matching, permuted)
        messages, _ = engine_of(self._constituent).decode(permuted)
        return self._constituent.code.mother.encode(messages)[:, None], None


def _as_single(constituent: Decoder) -> SingleDecoder | None:
    """The constituent, if it is one of ours that can decode under a member's own checks."""
    built_in = built_in_of(constituent)
    if is_users(constituent) or not isinstance(built_in, SingleDecoder):
        return None
    return built_in


def ensemble_name(size: int, constituent: str, is_of_sc: bool) -> str:
    return f"ae-sc-{size}" if is_of_sc else f"ae-{size}-{constituent}"


def _require_fitting(constituent: Decoder, code: PolarCode, rule: str) -> None:
    require_decoder(constituent, "`constituent`")
    named = f"the constituent {brief(constituent.name)}"
    if constituent.code.with_crc(None) != code.with_crc(None):
        raise InputError(f"{named} decodes another code than this {code} one")
    if rule not in ("min-sum", constituent.rule):
        raise InputError(f"{named} brings its own rule; leave out `rule`")
    if constituent.code.crc and not (_as_single(constituent) and constituent.code == code):
        raise InputError(
            f"{named} must decode code.with_crc(None), because a permuted word loses its CRC; "
            "the ensemble checks it afterwards"
        )
