"""An extended BCH code and one of its subcodes, as polar codes with dynamic frozen bits."""

import numpy as np

import polarlab as pl

PRIMITIVE_POLYNOMIALS = {4: 0b10011, 5: 0b100101, 6: 0b1000011, 7: 0b10000011, 8: 0b100011101}


def extended_bch(bits: int, distance: int) -> pl.PolarCode:
    """The narrow-sense code of length 2^bits and at least this even distance.

    Position i stands for the field element whose coordinates are the bits of i. In that order the
    code lies within a Reed–Muller code, and so freezes the weakest channels.
    """
    length = 1 << bits
    powers = [1]
    for _ in range(length - 2):
        doubled = powers[-1] << 1
        powers.append(doubled ^ PRIMITIVE_POLYNOMIALS[bits] if doubled >= length else doubled)
    checks = [np.ones(length, dtype=int)]
    for exponent in range(1, distance - 1):
        raised = np.zeros(length, dtype=int)
        for logarithm, element in enumerate(powers):
            raised[element] = powers[logarithm * exponent % (length - 1)]
        checks += [raised >> bit & 1 for bit in range(bits)]
    return pl.PolarCode.from_parity_check_matrix(checks)


if __name__ == "__main__":
    code = extended_bch(6, 8)
    # Freezing its weakest channels gives a subcode that suits a short list better.
    subcode = code
    for index in code.information_set[:2]:
        subcode = subcode.freezing(index)
    for each in (code, subcode):
        print(each, pl.weight_spectrum(each, up_to=8).counts)
        print(pl.simulate(pl.SCLDecoder(each, 32), ebn0_db=3))
