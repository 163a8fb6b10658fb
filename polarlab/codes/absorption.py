"""The affine automorphisms that a decoder absorbs: it gives the same with them as without.

For min-sum SC they are those of Ye et al., arXiv:2201.12714.
"""

import numpy as np

from polarlab.order.profile import BlockProfile, bits_of_length
from polarlab.order.relations import Mask

# A position's state is 0 if it is frozen, 1 if it is free, and this if it may count as either.
_EITHER = 2


def absorbed_profile(information: Mask, shortened: Mask | None = None) -> BlockProfile:
    """Find the profile t for which BLTA(t) is the SC-invariant group of a code that follows ≼.

    SC decides a shortened bit for 0 whether it is frozen or free, so it counts as either.
    """
    bits = bits_of_length(len(information))
    states = information.astype(np.uint8)
    if shortened is not None:
        states[shortened] = _EITHER
    return BlockProfile.from_cuts(bits, {bit for bit, _ in _splits(states.tobytes(), bits)})


def pinned_bits(information: Mask) -> list[int]:
    """Belief propagation absorbs those of SC's maps that leave these bits of every index alone.

    Its update treats a node's halves alike only if the first child is frozen or the second free.
    """
    splits = _splits(information.tobytes(), bits_of_length(len(information)))
    return sorted(bit for bit, is_lopsided in splits if is_lopsided)


def _splits(states: bytes, bits: int) -> set[tuple[int, bool]]:
    """Where SC treats an index bit otherwise than the next lower one, in a node of 2^bits states.

    Each entry is that bit, and whether the node that causes it is lopsided: neither a repetition
    nor a parity check of its child.
    """
    last_frozen = states.rfind(0)
    first_information = states.find(1)
    if last_frozen < 0 or first_information < 0:  # all free or all frozen, so any order will do
        return set()
    # If all frozen bits lie in the first piece, or all information bits in the last, the top
    # bits only select the inputs of parity checks or of repetitions, and their order is free.
    for low_bits in range(bits):
        piece = 1 << low_bits
        if last_frozen < piece:
            return {(low_bits, False)} | _splits(states[:piece], low_bits)
        if first_information >= len(states) - piece:
            return {(low_bits, False)} | _splits(states[-piece:], low_bits)
    half = len(states) // 2
    halves = _splits(states[:half], bits - 1) | _splits(states[half:], bits - 1)
    return {(bits - 1, True)} | halves
