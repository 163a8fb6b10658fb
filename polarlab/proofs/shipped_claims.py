"""The shipped sequences, against the definitions."""

from collections.abc import Iterator

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.design.constructions import SHIPPED, SHIPPED_LENGTHS, shipped_sequence
from polarlab.order.profile import BlockProfile
from polarlab.proofs import definitions
from polarlab.proofs.bench import Bench
from polarlab.proofs.definitions import Ints
from polarlab.proofs.results import Counterexample, Coverage, Search

_LARGEST_STEP = 10


def shipped_sequences(bench: Bench, coverage: Coverage) -> Search:
    length = max(bench.length, SHIPPED_LENGTHS[0])
    coverage.covers(f"every code of {' and '.join(SHIPPED)} at N = {length}")
    for name in SHIPPED:
        sequence = shipped_sequence(name, length)
        assert sequence.profile
        codes = [sequence.code(dimension) for dimension in sequence.reachable()]
        family = np.array([code.information_mask for code in codes])
        coverage.count(len(codes))
        sizes = [(0, 0), *((code.dimension, len(code.information_set)) for code in codes)]
        faults = {
            "lacks a channel of the one before": (np.diff(family * 1, axis=0, prepend=0) < 0).any(
                1
            ),
            "lies too far from the one before": (np.diff(sizes, axis=0) > _LARGEST_STEP).any(1),
            f"has an information set that BLTA({sequence.profile}) does not keep": ~np.all(
                [definitions.keeps_codes(family, each) for each in _generators(sequence.profile)], 0
            ),
            f"is kept by BLTA({sequence.profile}) even with its CRC": np.array(
                [bool(code.crc) and _keeps_words(code, sequence.profile) for code in codes]
            ),
        }
        for fault, is_faulty in faults.items():
            for code in (codes[at] for at in np.flatnonzero(is_faulty)):
                text = f"the {code} code of {name} {fault}"
                yield Counterexample(text, code.bits, sequence.profile, (code.information_set,))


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
    """Of BLTA(s): adding each bit to the next, swapping it with the next within a block, and
    negating the lowest."""
    indices = np.arange(profile.length)
    yield indices ^ 1
    for bit, is_joined in enumerate(definitions.joined_bits(profile)):
        yield indices ^ (indices >> bit & 1) << bit + 1
        if is_joined:
            yield definitions.transposition(profile.bits, bit, bit + 1)
