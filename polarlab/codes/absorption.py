"""The affine automorphisms that min-sum SC absorbs (Ye et al., arXiv:2201.12714)."""

from polarlab.order.profile import BlockProfile, bits_of_length
from polarlab.order.relations import Mask


def absorbed_profile(information: Mask) -> BlockProfile:
    """Find the profile t for which BLTA(t) is the SC-invariant group of a code that follows ≼."""
    bits = bits_of_length(len(information))
    return BlockProfile.from_cuts(bits, _cuts(information.tobytes(), bits))


def _cuts(information: bytes, bits: int) -> set[int]:
    """The bit positions that SC tells apart from the next lower one, within one subtree."""
    last_frozen, first_information = information.rfind(0), information.find(1)
    if last_frozen < 0 or first_information < 0:
        return set()
    # If all frozen bits lie in the first piece, or all information bits in the last, the top
    # bits only select the inputs of parity checks or of repetitions, and their order is free.
    for low_bits in range(bits):
        piece = 1 << low_bits
        if last_frozen < piece:
            return {low_bits} | _cuts(information[:piece], low_bits)
        if first_information >= len(information) - piece:
            return {low_bits} | _cuts(information[-piece:], low_bits)
    half = len(information) // 2
    return {bits - 1} | _cuts(information[:half], bits - 1) | _cuts(information[half:], bits - 1)
