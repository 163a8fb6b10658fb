"""Shortened codes, against their generator matrices."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from polarlab.codes.blta import AffineMap
from polarlab.codes.matched_code import MatchedCode
from polarlab.codes.matching import PATTERNS
from polarlab.codes.surviving import SurvivingGroup, symmetric_lengths
from polarlab.design.expansion import beta_sequence
from polarlab.order.profile import BlockProfile
from polarlab.proofs.bench import Bench, set_text
from polarlab.proofs.definitions import Ints
from polarlab.proofs.results import Coverage, Search

_EVERY_CODE_BITS = 6
_BETA = "1.1"


def shortening(bench: Bench, coverage: Coverage) -> Search:
    """Yield the shortened codes that have a `_fault`, or lose a block's group where none may."""
    is_whole = bench.bits <= _EVERY_CODE_BITS
    coverage.covers(
        f"{bench.profile_scope}, both patterns, every E above N/2, and "
        f"{'every' if is_whole else 'one'} code of the sequence for β = {_BETA}",
        complete=is_whole,
    )
    seen: dict[MatchedCode, SurvivingGroup] = {}
    for profile in bench.profiles:
        lengths = {pattern: symmetric_lengths(profile, pattern) for pattern in PATTERNS}
        for pattern, code in _codes(profile, is_whole):
            coverage.count()
            fault = ""
            if code not in seen:
                fault = _fault(bench, code)
                seen[code] = code.automorphism_group
            if not fault and code.transmitted in lengths[pattern]:
                fault = _lost_block(profile, seen[code])
            if fault:
                text = f"{set_text(code.information_mask)} at E = {code.transmitted} by {pattern}"
                yield bench.about(f"for {text}, {fault}", code.information_mask, profile=profile)


def _codes(profile: BlockProfile, is_whole: bool) -> Iterator[tuple[str, MatchedCode]]:
    """Yield the shortened codes for each pattern and E: all of them, or one near rate 1/2."""
    whole = beta_sequence(profile, _BETA)
    for pattern in PATTERNS:
        for sent in range(max(profile.length // 2 + 1, 2), profile.length):
            sequence = whole.shortened(sent, pattern)
            dimensions = sequence.dimensions if is_whole else (sequence.round_up(sent // 2),)
            for dimension in dimensions:
                code = sequence.code(dimension)
                assert isinstance(code, MatchedCode)
                yield pattern, code


def _fault(bench: Bench, code: MatchedCode) -> str:
    """What is wrong with a shortened code or its stated group, or "" if nothing is."""
    held = code.information_mask
    rows = bench.rows[held]
    is_sent = np.isin(np.arange(bench.length), code.matching.positions)
    if is_sent.sum() != code.transmitted or rows[:, ~is_sent].any():
        return "a position that is not sent is not always 0"
    maps = _generator_table(code.automorphism_group)
    checks = bench.rows[:, ~held].astype(np.float32)  # G_N is its own inverse
    syndromes = (rows[:, maps] @ checks).astype(np.int32) & 1
    if (is_sent[maps] != is_sent).any() or syndromes.any():
        return "a generator of the stated group does not keep the code"
    return ""


@lru_cache(maxsize=4096)
def _generator_table(group: SurvivingGroup) -> Ints:
    return np.array([each.permutation() for each in _generators(group)])


def _generators(group: SurvivingGroup) -> Iterator[AffineMap]:
    """Yield the identity, the group's translations by one bit, and its shears about its centre."""
    identity = AffineMap.identity(len(group.columns))
    yield identity
    for row, unit in enumerate(identity.columns):
        if group.shifts & unit:
            yield AffineMap(identity.columns, unit)
        for column, allowed in enumerate(group.columns):
            if allowed & unit and column != row:
                columns = list(identity.columns)
                columns[column] |= unit
                offset = unit if group.centre >> column & 1 else 0
                yield AffineMap(tuple(columns), offset)


def _lost_block(profile: BlockProfile, group: SurvivingGroup) -> str:
    """Name a block of several bits whose affine maps are not all in `group`, or return ""."""
    for block in profile.blocks:
        if len(block) == 1:
            continue
        own = sum(1 << bit for bit in block)
        allowed_bits = (group.shifts, *group.columns[block.start : block.stop])
        if any(own & ~allowed for allowed in allowed_bits):
            return f"the block from bit {block.start} does not keep its group"
    return ""
