"""Rate-compatible sequences: nested codes that grow in steps."""

import warnings
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.blta import AffineMap
from polarlab.codes.crc import CRC, CRCLike, degree_of, parse_crc
from polarlab.codes.family import DEFAULT_CRC, CodeFamily, size_label
from polarlab.codes.matched_code import matched
from polarlab.codes.matching import PATTERNS, RateMatching, matching_of, shortening
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.subclassing import without_caches, yielding_property
from polarlab.errors import InputError, PolarlabWarning, brief, real_number, whole_number
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile, ProfileLike, bits_of_length
from polarlab.order.relations import cover_pairs, index_mask

MAX_STOPPING = 100


class CodeSequence(CodeFamily):
    """All N channels, best first, in steps. Sequences are equal when their steps, rate matching,
    CRCs and decoders are.

    A dimension is the size of the information set after a step. It counts a CRC's bits, and K does
    not. The dicts below have dimensions as their keys.

    Parameters
    ----------
    steps : list of list of int
        The indices that enter together, best first.
    profile : BlockProfile, list of int or str, optional
        The symmetry that the design promises.
    weights : list of float, optional
        Each index's score.
    parameters : dict of str, optional
        What made the sequence.
    ensembles : dict, optional
        For a dimension, the AffineMaps chosen for its code.
    matching : RateMatching, optional
        Its codes get it. The channels whose positions are not sent leave the steps, and come last
        in `order`.
    crcs : dict, optional
        For a dimension, the CRC that its code carries. K is then smaller by the CRC's bits.
    decoder : str, optional
        The name of its default decoder. Its `ensembles` then need to hold only the first members,
        and a fixed draw adds the rest.
    stopping : dict, optional
        For a dimension, the setting of that decoder's stopping rule, if it is `seq-sc-M`.

    Attributes
    ----------
    length, transmitted : int
    order : tuple of int
        All indices, best first.
    dimensions : tuple of int
        The size of the information set after each step.

    Examples
    --------
    >>> sequence = pl.CodeSequence([[3], [2, 1], [0]])
    >>> sequence.dimensions, sequence.code(3).information_set
    ((1, 3, 4), (1, 2, 3))
    """

    def __init__(
        self,
        steps: Iterable[Iterable[int]],
        *,
        profile: ProfileLike | None = None,
        weights: Iterable[float] | None = None,
        parameters: Mapping[str, str] = MappingProxyType({}),
        ensembles: Mapping[int, Sequence[AffineMap]] = MappingProxyType({}),
        matching: RateMatching | None = None,
        crcs: Mapping[int, CRCLike] = MappingProxyType({}),
        decoder: str | None = None,
        stopping: Mapping[int, float] = MappingProxyType({}),
    ) -> None:
        given = [list(step) for step in steps]
        self.length = sum(map(len, given))
        index_mask(self.length, chain.from_iterable(given))  # refuses a repeated or missing index
        if not all(given):
            raise InputError("a step of a sequence must hold at least one index")
        self.matching = _checked_matching(matching, self.length)
        self.transmitted = matching.transmitted if matching else self.length

        unsent = set(np.flatnonzero(matching.copies == 0).tolist()) if matching else set()
        usable = (sorted(set(map(int, step)) - unsent, reverse=True) for step in given)
        self.steps = tuple(tuple(step) for step in usable if step)
        self.order = (*chain.from_iterable(self.steps), *sorted(unsent, reverse=True))
        self.dimensions = tuple(accumulate(map(len, self.steps)))

        self.profile = None if profile is None else BlockProfile(profile)
        if self.profile:
            self.profile.require_length(self.length)
        self.weights = None if weights is None else tuple(map(float, weights))
        if self.weights is not None and len(self.weights) != self.length:
            raise InputError(f"{len(self.weights)} weights were given for N = {self.length}")
        self.parameters = dict(parameters)

        self.ensembles = {size: tuple(members) for size, members in ensembles.items()}
        parsed = {size: parse_crc(crc) for size, crc in sorted(crcs.items())}
        self.crcs = {size: crc for size, crc in parsed.items() if crc}
        self.stopping = {
            size: real_number("a stopping rule's setting", setting, 0, MAX_STOPPING)
            for size, setting in sorted(stopping.items())
        }
        self.decoder = decoder
        self._check_decoding()

    def _check_decoding(self) -> None:
        if strays := {*self.crcs, *self.stopping} - set(self.dimensions):
            size = brief(strays.pop())
            raise InputError(f"no step has the dimension {size} of `crcs` or `stopping`")
        if not isinstance(self.decoder, str | None):
            raise InputError(f"a sequence's `decoder` must be a name, not {brief(self.decoder)}")
        if self.stopping and not (self.decoder or "").startswith("seq-sc-"):
            raise InputError("a sequence's `stopping` needs a `decoder` like seq-sc-M")

    @property
    def name(self) -> str:
        """A short name for a legend."""
        if self.matching and self.matching.pattern == "block":
            return f"{self._construction_name()}, block"
        return self._construction_name()

    @yielding_property
    def has_rate_matching(self) -> bool:
        return self.matching is not None

    @yielding_property
    def is_nested(self) -> bool:
        """Whether each of its codes is a prefix of `order`."""
        return True

    def shortened(self, transmitted: int, pattern: str = PATTERNS[0]) -> "CodeSequence":
        """The sequence of the channels that shortening to E leaves. It has no ensembles."""
        if self.matching:
            raise InputError(f"the sequence has E = {self.transmitted} already")
        matching = shortening(self.length, transmitted, pattern)
        sent_among_best = np.cumsum(matching.copies[list(self.order)] > 0).tolist()
        # A step that is shortened whole leaves its dimension to the step before.
        old_size_of: dict[int, int] = {}
        for size in self.dimensions:
            if new_size := sent_among_best[size - 1]:
                old_size_of.setdefault(new_size, size)
        crcs = {new: self.crcs.get(old) for new, old in old_size_of.items()}
        stopping = {
            new: self.stopping[old] for new, old in old_size_of.items() if old in self.stopping
        }
        ensembles = self.ensembles if matching.changes_nothing else {}
        return revised(self, ensembles=ensembles, matching=matching, crcs=crcs, stopping=stopping)

    def _construction_name(self) -> str:
        parameters = dict(self.parameters)
        construction = parameters.pop("construction", "sequence")
        if construction == "beta" and "beta" in parameters:
            return f"{self.profile}, β = {parameters['beta']}"
        if "design_snr" in parameters:
            return f"{self.profile}, {construction} at {parameters['design_snr']} dB"
        if construction == "nr" and not self.matching:
            return "5G"
        if construction == "nr" and self.matching and self.matching.is_5g:
            return "5G uplink"
        return construction

    @property
    def _step_crcs(self) -> Mapping[int, CRC]:
        """The CRC of the code that each dimension ends: `crcs`, unless a standard prescribes it."""
        return self.crcs

    def default_crc(self, dimension: int) -> CRC | None:
        """The CRC that the construction prescribes for K = `dimension`."""
        if not self._step_crcs:
            return None
        for payload, size in self._size_of_payload.items():
            if payload >= dimension:
                return self._step_crcs.get(size)
        return self._step_crcs.get(self.dimensions[-1])

    @cached_property
    def _size_of_payload(self) -> dict[int, int]:
        """The dimension of each K under the steps' CRCs. A step that adds no payload has no K."""
        sizes = {}
        largest = 0
        for size in self.dimensions:
            payload = size - degree_of(self._step_crcs.get(size))
            if payload > largest:
                sizes[payload] = size
                largest = payload
        return sizes

    def reachable(self, crc: CRCLike = DEFAULT_CRC) -> tuple[int, ...]:
        """The K that need no rounding: `dimensions`, less the positions that a CRC takes."""
        if self._step_crcs and crc == DEFAULT_CRC:
            return tuple(self._size_of_payload)
        extra = degree_of(self.crc_for(1, crc))
        return tuple(size - extra for size in self.dimensions if size > extra)

    def round_up(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> int:
        """Find the smallest reachable K that is at least `dimension`."""
        dimension = whole_number("K", dimension, 1, self.dimensions[-1])
        check = self.crc_for(dimension, crc)
        extra = degree_of(check)
        if check and dimension + extra > self.dimensions[-1]:
            raise InputError(
                f"K = {dimension} and {check.name} need {dimension + extra} positions, "
                f"but {size_label(self)}; lower K or use `crc=None`"
            )
        if self._step_crcs and crc == DEFAULT_CRC:
            return next(payload for payload in self._size_of_payload if payload >= dimension)
        return self.dimensions[bisect_left(self.dimensions, dimension + extra)] - extra

    def code(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> PolarCode:
        """Build the code with K = `dimension`. A K that is lacking rounds up, with a warning."""
        reached = self.round_up(dimension, crc)
        warn_of_rounding(self, dimension, crc)
        check = self.crc_for(dimension, crc)
        held = self.order[: reached + degree_of(check)]
        return matched(PolarCode(self.length, held, check), self.matching)

    def standings(self) -> NDArray[np.float64]:
        """Place each index from 0 (worst) to 1 (best): by weight, or failing that by rank."""
        if self.weights:
            scores = np.array(self.weights)
        else:
            ranks = np.argsort(self.order)
            scores = -ranks.astype(float)
        spread: float = np.ptp(scores) or 1.0
        return np.asarray((scores - scores.min()) / spread)

    def keeps_profile(self) -> bool:
        """Tell whether every orbit of `profile` enters in one step."""
        if self.profile is None:
            return True
        nodes = orbit_nodes(self.profile)
        entered = [orbit for step in self.steps for orbit in set(nodes[list(step)])]
        return len(entered) == len(set(entered))

    def holds(self, code: PolarCode) -> bool:
        """Tell whether the code's information set is one of the sequence's."""
        size = len(code.information_set)
        return (
            (code.length, code.transmitted) == (self.length, self.transmitted)
            and code.matching in (None, self.matching)
            and size in self.dimensions
            and code.information_set == tuple(sorted(self.order[:size]))
        )

    def breaking_order(self, dimensions: Sequence[int], crc: CRCLike = DEFAULT_CRC) -> list[int]:
        """Those of the K whose codes break ≼."""
        if self.matching:
            return super().breaking_order(dimensions, crc)
        broken = broken_covers(self)  # far quicker than building every code
        return [k for k in dimensions if broken.get(k + degree_of(self.crc_for(k, crc)))]

    def members_for(self, code: PolarCode) -> tuple[AffineMap, ...]:
        """The entry of `ensembles` for one of its codes, if there is one."""
        return self.ensembles.get(len(code.information_set), ())

    def stopping_for(self, code: PolarCode) -> float | None:
        """The entry of `stopping` for one of its codes. It suits only the CRC of that step."""
        size = len(code.information_set)
        return self.stopping.get(size) if code.crc == self.crcs.get(size) else None

    def _compared(self) -> tuple[object, ...]:
        decoding = (self._step_crcs, self.decoder, self.stopping)
        return self.steps, self.matching, self.is_nested, *decoding

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CodeSequence) and self._compared() == other._compared()

    def __getstate__(self) -> dict[str, Any]:
        return without_caches(self)

    def __hash__(self) -> int:
        return hash(self.steps)

    def __repr__(self) -> str:
        return f"<CodeSequence {self}>"

    def __str__(self) -> str:
        if self.matching:
            parts = [f"E = {self.transmitted} by {self.matching}"]
        else:
            parts = [f"N = {self.length}"]
        if self.profile:
            parts.append(f"profile {self.profile}")
        parts += [f"{name} {value}" for name, value in self.parameters.items()]
        return ", ".join(parts + crc_and_decoder_phrases(self))


def _checked_matching(matching: object, length: int) -> RateMatching | None:
    if matching is None:
        return None
    if not isinstance(matching, RateMatching):
        raise InputError(f"`matching` must be a RateMatching, not {brief(matching)}")
    if matching.length != length:
        raise InputError(f"the sequence has N = {length}, but {matching} does not")
    return matching


def broken_covers(sequence: CodeSequence) -> dict[int, int]:
    """Count the covers of ≼ that each code breaks, by its size, without building any."""
    worse, better = entering_steps(sequence)[cover_pairs(bits_of_length(sequence.length))]
    counts = split_pairs(sequence, worse, better).tolist()
    return dict(zip(sequence.dimensions, counts, strict=True))


def entering_steps(sequence: CodeSequence) -> NDArray[np.int64]:
    """The number of the step in which each index enters."""
    return np.searchsorted(sequence.dimensions, np.argsort(sequence.order), side="right")


def split_pairs(
    sequence: CodeSequence, first: NDArray[np.int64], second: NDArray[np.int64]
) -> NDArray[np.int64]:
    """For each code, count the pairs of indices of which it holds the first but not the second.

    The pairs are given by the steps in which their indices enter.
    """
    count = len(sequence.steps)
    begun = np.bincount(first.ravel(), minlength=count)
    completed = np.bincount(np.maximum(first, second).ravel(), minlength=count)
    return np.cumsum(begun - completed)


def revised(sequence: CodeSequence, **changes: Any) -> CodeSequence:
    """A sequence of the same steps, with some of the constructor's keywords changed."""
    names = ("profile", "weights", "parameters", "ensembles", "matching", "decoder", "stopping")
    kept = {name: getattr(sequence, name) for name in names}
    kept["crcs"] = sequence._step_crcs
    return CodeSequence(listed_steps(sequence), **(kept | changes))


def with_one_crc(sequence: CodeSequence, crc: CRC | None) -> CodeSequence:
    return revised(sequence, crcs=dict.fromkeys(sequence.dimensions, crc))


def crc_and_decoder_phrases(sequence: CodeSequence) -> list[str]:
    """Its CRCs and its decoder in words."""
    phrases = []
    if sequence.crcs:
        bits = sorted({degree_of(sequence.crcs.get(size)) for size in sequence.dimensions})
        span = f"{bits[0]}" if len(bits) == 1 else f"{bits[0]} to {bits[-1]}"
        phrases.append(f"CRCs of {span} bits")
    if sequence.decoder:
        phrases.append(f"decoder {sequence.decoder}")
    return phrases


def listed_steps(sequence: CodeSequence) -> list[tuple[int, ...]]:
    """What a file lists: the steps, and then any shortened channels as one more."""
    shortened = sequence.order[sequence.dimensions[-1] :]
    return [*sequence.steps, shortened] if shortened else [*sequence.steps]


def warn_of_rounding(family: CodeFamily, wanted: int, crc: CRCLike) -> None:
    """Warn if the family lacks this K, and so gives a larger code."""
    reached = family.round_up(wanted, crc)
    if reached == wanted:
        return
    message = f"the sequence has no K = {wanted}; rounded up to K = {reached}"
    check = family.crc_for(wanted, crc)
    # A user who knows the plain (N, K) code may not expect that a CRC takes some of its positions.
    if check and crc != DEFAULT_CRC and wanted - check.degree in family.reachable(crc):
        message += (
            f". K leaves out the CRC's {check.degree} bits, so the code with {wanted} information "
            f"positions has K = {wanted - check.degree}"
        )
    warnings.warn(message, PolarlabWarning, stacklevel=3)


def sequence_of(
    document: Mapping[str, Any], kind: type[CodeSequence] = CodeSequence
) -> CodeSequence:
    """Build a sequence from its stored form, which docs/formats.md describes."""
    first = whole_number("first_index", document.get("first_index", 0), 0, 1)
    return kind(
        ([index - first for index in step] for step in document["steps"]),
        profile=document.get("profile"),
        weights=document.get("weights"),
        parameters={
            str(name): str(value) for name, value in document.get("parameters", {}).items()
        },
        ensembles={
            int(size): [AffineMap(tuple(member[:-1]), member[-1]) for member in members]
            for size, members in document.get("ensembles", {}).items()
        },
        matching=matching_of(document, sum(map(len, document["steps"]))),
        crcs={int(size): crc for size, crc in document.get("crcs", {}).items()},
        decoder=document.get("decoder"),
        stopping={int(size): setting for size, setting in document.get("stopping", {}).items()},
    )
