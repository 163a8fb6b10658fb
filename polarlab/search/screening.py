"""Dropping hopeless codes by two formulas, before any time is spent on simulating them."""

import math
from collections.abc import Sequence

from polarlab.codes.crc import degree_of
from polarlab.codes.polar_code import PolarCode
from polarlab.design.density import predicted_sc_bler
from polarlab.search.expected import ExpectedThresholds
from polarlab.simulation.crossing import margin

# Neither formula describes the decoder that is searched for, so these limits are generous.
# A code is hopeless if its lightest words alone would cause this many times the target error rate,
_HOPELESS_TIMES_TARGET = 30
# and also this many times the rate of the best rival, so that some code always remains.
_HOPELESS_TIMES_BEST = 3
# A code is also hopeless if under SC it trails the best rival by more than this.
_HOPELESS_SC_DB = 1.0

# Q⁻¹ is infinite at 0 and at 1, so a predicted rate is clipped to these.
_LOWEST_RATE = 1e-15
_HIGHEST_RATE = 0.999


def without_hopeless(
    codes: Sequence[PolarCode], expected: ExpectedThresholds, bler: float
) -> list[PolarCode]:
    """Return the codes that are worth simulating on AWGN, judged by two formulas.

    A code is dropped if its lightest words cause far too many errors even under ML decoding, or if
    SC needs a far higher SNR for it than for the best remaining code. Each code is evaluated at the
    Es/N0 at which a good code of its K is `expected` to reach the target error rate `bler`.
    """
    times_target = {
        code: _union_bound_term(code, expected.level(code.dimension)) / bler for code in codes
    }
    limit = max(_HOPELESS_TIMES_TARGET, _HOPELESS_TIMES_BEST * min(times_target.values()))
    remaining = [code for code in codes if times_target[code] <= limit]

    shortfalls = {code: _sc_shortfall_db(code, expected, bler) for code in remaining}
    limit_db = min(shortfalls.values()) + _HOPELESS_SC_DB
    return [code for code in remaining if shortfalls[code] <= limit_db]


def _union_bound_term(code: PolarCode, esn0_db: float) -> float:
    """The lightest words' term of the union bound on ML decoding: A · Q(√(2·d·Es/N0))."""
    esn0 = 10 ** (esn0_db / 10)
    without_crc = code.with_crc(None)
    # A CRC of r bits lets about one word in 2^r pass.
    lightest_words = without_crc.minimum_weight_count / 2 ** degree_of(code.crc)
    pairwise_error = math.erfc(math.sqrt(without_crc.minimum_distance * esn0)) / 2
    return float(lightest_words * pairwise_error)


def _sc_shortfall_db(code: PolarCode, expected: ExpectedThresholds, bler: float) -> float:
    """Estimate how many dB more than the expected threshold plain SC needs to reach `bler`."""
    rate = predicted_sc_bler(code, expected.level(code.dimension), "gaussian")
    rate = min(max(rate, _LOWEST_RATE), _HIGHEST_RATE)
    # `margin` is Q⁻¹, on which scale an error rate's curve is nearly a straight line.
    return (margin(bler) - margin(rate)) / expected.slope(code.dimension)
