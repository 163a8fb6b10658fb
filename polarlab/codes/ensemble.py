"""Ensembles of automorphisms for AED: drawing them, and checking those that users bring.

Automorphisms under which SC always decides alike form an *SC class*, a coset of the group that SC
absorbs. An ensemble gains nothing from a second member of one class.
"""

from collections.abc import Sequence
from functools import lru_cache
from random import Random

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.absorption import pinned_bits
from polarlab.codes.blta import BLTA, AffineMap, reduced_basis
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.surviving import SurvivingGroup
from polarlab.codes.transform import polar_transform
from polarlab.errors import InputError, brief, whole_number
from polarlab.order.profile import BlockProfile
from polarlab.progress import stage

MAX_ENSEMBLE_SIZE = 1024
DRAWS = ("spread", "balanced", "uniform")

_CANDIDATES = 24  # for each member of a spread draw
_SPREAD_MEMBERS = 32  # the rest are uniform, as the cost grows with the square
_BALANCED_FROM = 8  # a balanced draw starts with so many spread members
_PROBE_BYTES = 16  # of eight random codewords each


def draw_ensemble(
    code: PolarCode, size: int, seed: int = 0, draw: str = "spread", *, for_bp: bool = False
) -> list[AffineMap]:
    """Draw up to `size` affine automorphisms, at most one from each SC class.

    A `uniform` draw takes each member at random. A `spread` draw takes, among a few random
    candidates, the one least like the members so far. A `balanced` draw starts like that, and then
    shares out the subspaces of SC's stages evenly, which suits large ensembles. The first member is
    the identity, and a smaller ensemble is a prefix of a larger one with the same seed. `for_bp`
    goes on, once every SC class has its member, with members that belief propagation tells apart.
    """
    size = whole_number("ensemble size", size, 1, MAX_ENSEMBLE_SIZE)
    if draw not in DRAWS:
        raise InputError(f"draw {brief(draw)} is unknown; choose {', '.join(DRAWS)}")
    seed = whole_number("seed", seed, 0)
    count = min(size, code.sc_classes)
    random = Random(seed)
    group = code._ensemble_group
    if draw == "balanced":
        members = draw_ensemble(code, min(count, _BALANCED_FROM), seed)
        if count > len(members):
            members = completed_ensemble(code, members, count, seed)
    elif for_bp or code.matching:
        members = _draw(group, code.block_profile, code.absorbed_group, count, random, draw)
    else:
        profiles = (code.block_profile, code.absorbed_group.profile)
        members = list(_cached_draw(*profiles, count, seed, draw))
    if for_bp:
        wanted = min(size, distinct_members(code, for_bp=True))
        if len(members) < wanted:
            members = _with_finer_classes(code, members, wanted, random)
    return members


def _with_finer_classes(
    code: PolarCode, members: list[AffineMap], wanted: int, random: Random
) -> list[AffineMap]:
    """Add random members that belief propagation tells from those so far."""
    by_class = {bp_class(code, member): member for member in members}
    while len(by_class) < wanted:
        candidate = code._ensemble_group.sample(random)
        by_class.setdefault(bp_class(code, candidate), candidate)
    return list(by_class.values())


def completed_ensemble(
    code: PolarCode, first: Sequence[AffineMap], size: int, seed: int = 0
) -> list[AffineMap]:
    """The first members, and then those of a uniform draw that balance them."""
    pool = draw_ensemble(code, MAX_ENSEMBLE_SIZE, seed, "uniform")
    return list(_balanced(code.absorbed_group.profile, tuple(first), tuple(pool))[:size])


@lru_cache(maxsize=64)
def _balanced(
    absorbed: BlockProfile, first: tuple[AffineMap, ...], pool: tuple[AffineMap, ...]
) -> tuple[AffineMap, ...]:
    """One member of each SC class: those of `first`, and then always the least like all before.

    A class is one subspace for each stage of SC. Each subspace that two classes share doubles
    their likeness.
    """
    group = BLTA(absorbed)
    by_class: dict[tuple[object, ...], AffineMap] = {}
    for member in (*first, *pool):
        by_class.setdefault(group.coset(member), member)
    members = list(by_class.values())
    given = len({group.coset(member) for member in first})

    # Number the subspaces, so that numpy can compare them. Each class is a row.
    numbers: dict[object, int] = {}
    subspaces = np.array(
        [[numbers.setdefault(subspace, len(numbers)) for subspace in each] for each in by_class]
    )
    likeness = np.zeros(len(members))  # of each class to all that are chosen
    ordered = []
    for step in range(len(members)):
        chosen = step if step < given else int(likeness.argmin())
        ordered.append(members[chosen])
        likeness += 2.0 ** (subspaces == subspaces[chosen]).sum(axis=1)
        likeness[chosen] = np.inf
    return tuple(ordered)


@lru_cache(maxsize=256)  # a search's thousands of codes have a few dozen groups
def _cached_draw(
    profile: BlockProfile, absorbed: BlockProfile, count: int, seed: int, draw: str
) -> tuple[AffineMap, ...]:
    return tuple(_draw(BLTA(profile), profile, BLTA(absorbed), count, Random(seed), draw))


def _draw(
    group: BLTA | SurvivingGroup,
    profile: BlockProfile,
    absorbed: BLTA,
    count: int,
    random: Random,
    draw: str,
) -> list[AffineMap]:
    """The identity and random elements of `group`, each from another coset of `absorbed`."""
    # For each stage of SC that the group can change: the bits from there to the end of its block.
    stages = [
        range(cut, block.stop)
        for block in profile.blocks
        for cut in block[1:]
        if cut in absorbed.profile.cuts
    ]
    identity = AffineMap.identity(profile.bits)
    members = {absorbed.coset(identity): identity}

    def newcomer() -> AffineMap:
        """A random element of a class that has no member yet."""
        while True:
            candidate = group.sample(random)
            if absorbed.coset(candidate) not in members:
                return candidate

    def likeness(candidate: AffineMap) -> float:
        return sum(_overlap(candidate, member, stages) for member in members.values())

    for _ in range(count - 1):
        if draw == "spread" and len(members) < _SPREAD_MEMBERS:
            chosen = min((newcomer() for _ in range(_CANDIDATES)), key=likeness)
        else:
            chosen = newcomer()
        members[absorbed.coset(chosen)] = chosen
    return list(members.values())


def distinct_members(code: PolarCode, for_bp: bool) -> int:
    """The classes of affine automorphisms that SC, or belief propagation, tells apart."""
    classes = code.sc_classes
    if not for_bp or code.matching:  # which of BP's finer classes survive is not known
        return classes
    # A pinned bit may have a constant and any of the bits below it added to it.
    return classes << sum(bit + 1 for bit in pinned_bits(code.information_mask))


def bp_class(code: PolarCode, member: AffineMap) -> object:
    """Two members share it exactly when belief propagation sends the same messages under both."""
    pinned = sum(1 << bit for bit in pinned_bits(code.information_mask))
    basis = [0, *(1 << bit for bit in range(code.bits))]
    inputs = np.argsort(member.permutation())[basis]
    return code.absorbed_group.coset(member), tuple((inputs & pinned).tolist())


def _overlap(first: AffineMap, second: AffineMap, stages: list[range]) -> float:
    """Measure how alike two members' SC decoders are, from 1 (the same) down.

    The first stages of SC combine the positions within cosets of the span of the last columns.
    Members whose spans share many vectors form the same weak bits, and fail together.
    """
    distance = 0
    for bits in stages:
        columns = [member.columns[bit] for member in (first, second) for bit in bits]
        within_block = [column % (1 << bits.stop) for column in columns]
        # By how many dimensions the two spans together exceed either.
        distance += len(reduced_basis(within_block)) - len(bits)
    return 0.5**distance


def checked_automorphisms(code: PolarCode, permutations: ArrayLike) -> NDArray[np.int64]:
    """Return a copy of an (M, N) array whose rows all map the code, less its CRC, onto itself."""
    try:
        table = np.array(permutations)
    except ValueError:
        raise InputError("the permutations differ in length") from None
    if table.ndim != 2 or table.shape[1] != code.length or table.dtype.kind not in "iu":
        raise InputError(
            f"`permutations` must be integers of shape (M, {code.length}), "
            f"not {table.dtype} of shape {table.shape}"
        )
    whole_number("ensemble size", len(table), 1, MAX_ENSEMBLE_SIZE)
    probes = _probe_words(code)
    with stage("checking the ensemble") as work:
        for member, row in enumerate(work.over(table)):
            if not np.array_equal(np.sort(row), np.arange(code.length)):
                raise InputError(f"row {member} is not a permutation of 0..{code.length - 1}")
            if not _are_inputs_of(code, polar_transform(probes[:, row])):
                raise InputError(f"permutation {member} is not an automorphism of the {code} code")
            if code.matching and (code.matching.copies[row] != code.matching.copies).any():
                raise InputError(f"permutation {member} does not keep {code.matching}")
    return table.astype(np.int64)


def _probe_words(code: PolarCode) -> NDArray[np.uint8]:
    """128 random codewords, one a bit plane. A non-automorphism keeps all with chance 2^-128."""
    inputs = np.random.default_rng(0).integers(256, size=(_PROBE_BYTES, code.length), dtype="u1")
    inputs *= code.information_mask
    return polar_transform(inputs | _frozen_values(code, inputs))


def _frozen_values(code: PolarCode, inputs: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """What the frozen bits must be beside these information bits, in each bit plane."""
    values = np.zeros_like(inputs)
    for position, terms in code.dynamic.items():
        values[:, position] = np.bitwise_xor.reduce(inputs[:, terms], axis=1)
    return values


def _are_inputs_of(code: PolarCode, inputs: NDArray[np.uint8]) -> bool:
    is_frozen = ~code.information_mask
    return np.array_equal(inputs[:, is_frozen], _frozen_values(code, inputs)[:, is_frozen])
