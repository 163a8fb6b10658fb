"""The shipped sequences, against the definitions."""

from collections.abc import Iterator

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.design.constructions import SHIPPED, SHIPPED_LENGTHS, shipped_sequence
from polarlab.order.profile import BlockProfile
from polarlab.proofs import definitions
from polarlab.proofs.bench import Bench
from polarlab.proofs.definitions import Bools, Ints
from polarlab.proofs.results import Counterexample, Coverage, Search

_LARGEST_STEP = 10


def shipped_sequences(bench: Bench, coverage: Coverage) -> Search:
    """Yield the codes of the shipped sequences that have one of the faults in `_faults`."""
    length = max(bench.length, SHIPPED_LENGTHS[0])
    coverage.covers(f"every code of {' and '.join(SHIPPED)} at N = {length}")
    for name in SHIPPED:
        sequence = shipped_sequence(name, length)
        assert sequence.profile
        codes = [sequence.code(dimension) for dimension in sequence.reachable()]
        coverage.count(len(codes))
        for fault, is_faulty in _faults(codes, sequence.profile).items():
            for place in np.flatnonzero(is_faulty):
                code = codes[place]
                text = f"the {code} code of {name} {fault}"
                yield Counterexample(text, code.bits, sequence.profile, (code.information_set,))


def _faults(codes: list[PolarCode], profile: BlockProfile) -> dict[str, Bools]:
    """For each way in which a sequence can be wrong, tell which of its codes are."""
    family = np.array([code.information_mask for code in codes])
    gained_channels = np.diff(family.astype(int), axis=0, prepend=0)
    sizes = [(code.dimension, len(code.information_set)) for code in codes]
    steps = np.diff(sizes, axis=0, prepend=0)
    is_kept = np.all([definitions.keeps_codes(family, each) for each in _generators(profile)], 0)
    is_kept_with_crc = [bool(code.crc) and _keeps_words(code, profile) for code in codes]
    return {
        "lacks a channel of the one before": np.any(gained_channels < 0, axis=1),
        "lies too far from the one before": np.any(steps > _LARGEST_STEP, axis=1),
        f"has an information set that BLTA({profile}) does not keep": ~is_kept,
        f"is kept by BLTA({profile}) even with its CRC": np.array(is_kept_with_crc),
    }


def _keeps_words(code: PolarCode, profile: BlockProfile) -> bool:
    """Whether BLTA(s) maps the code's words, CRC included, to words of the code."""
    basis: dict[int, int] = {}  # of the words as numbers, by their leading bit

    def remainder(word: Ints) -> int:
        rest = int.from_bytes(np.packbits(word).tobytes())
        while rest.bit_length() in basis:
            rest ^= basis[rest.bit_length()]
        return rest

    words = code.encode(np.eye(code.dimension, dtype=np.uint8))
    for word in words:
        if rest := remainder(word):
            basis[rest.bit_length()] = rest
    return not any(remainder(word[each]) for each in _generators(profile) for word in words)


def _generators(profile: BlockProfile) -> Iterator[Ints]:
    """Yield permutations that generate BLTA(s).

    They negate the lowest bit of an index, add a bit to the next, or swap those within a block.
    """
    indices = np.arange(profile.length)
    yield indices ^ 1
    for bit, is_joined in enumerate(definitions.joined_bits(profile)):
        yield indices ^ (indices >> bit & 1) << (bit + 1)
        if is_joined:
            yield definitions.transposition(profile.bits, bit, bit + 1)
