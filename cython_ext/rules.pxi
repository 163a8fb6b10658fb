# The LLR updates. A null pointer of one of the two tag types selects the rule at compile time.

cdef struct MinSum:
    char unused

cdef struct Exact:
    char unused

ctypedef fused Rule:
    MinSum
    Exact


cdef inline llrs magnitude(llrs value) noexcept nogil:
    return larger(value, negate(value))


cdef inline mask hard_decision(llrs value) noexcept nogil:
    return value < all_llrs(0)


cdef inline llrs disagreement(llrs value) noexcept nogil:
    """What deciding for 0 costs in log-likelihood, against the better choice."""
    return larger(negate(value), all_llrs(0))


cdef inline llrs variable_update(llrs upper, llrs lower, mask upper_bits) noexcept nogil:
    return add(lower, negate_where(upper_bits, upper))


cdef inline llrs check_update(Rule* rule, llrs upper, llrs lower) noexcept nogil:
    if Rule is MinSum:
        return larger(smaller(upper, lower), negate(larger(upper, lower)))
    else:
        return negate_where(
            hard_decision(upper) ^ hard_decision(lower),
            as_llrs(box_plus(as_floats(magnitude(upper)), as_floats(magnitude(lower)))),
        )


cdef inline llrs shared_cost(Rule* rule, llrs value) noexcept nogil:
    """What even the better choice of a bit costs: ln(1 + e^−|LLR|), which min-sum drops."""
    cdef floats power, power_minus_one
    if Rule is MinSum:
        return all_llrs(0)
    else:
        exponential(all_floats(0) - as_floats(magnitude(value)), &power, &power_minus_one)
        return as_llrs(log_one_plus(power))


cdef inline floats box_plus(floats a, floats b) noexcept nogil:
    """ln(1 + (e^a − 1)(e^b − 1) / (e^a + e^b)), which stays accurate for tiny results."""
    cdef floats low = smaller(a, b), high = larger(a, b)
    # From 16 on, raising both inputs raises the result by the same amount.
    cdef floats reduced = smaller(low, all_floats(16))
    cdef floats up, up_minus_one, down, down_minus_one
    exponential(reduced, &up, &up_minus_one)
    exponential((low - high) - reduced, &down, &down_minus_one)
    cdef floats result = log_one_plus(
        up_minus_one * down_minus_one / (all_floats(-1) - up * down)
    )
    # The floor keeps the sign of a result that would underflow.
    return larger(result + (low - reduced), smaller(low, all_floats(1e-30)))


cdef inline void exponential(floats x, floats* power, floats* power_minus_one) noexcept nogil:
    cdef floats shift = all_floats(12582912.0)
    x = larger(x, all_floats(-60))
    cdef floats shifted = x * all_floats(1.44269504) + shift
    cdef floats k = shifted - shift
    cdef floats scale = as_floats((as_words(shifted) + all_words(127)) << 23)
    cdef floats r = (x - k * all_floats(0.693359375)) + k * all_floats(2.12194440e-4)
    cdef floats r2 = r * r
    cdef floats series = r + r2 * (
        line(r, 1 / 2.0, 1 / 6.0)
        + r2 * (line(r, 1 / 24.0, 1 / 120.0) + r2 * line(r, 1 / 720.0, 1 / 5040.0))
    )
    power[0] = scale * series + scale
    power_minus_one[0] = scale * series + (scale - all_floats(1))


cdef inline floats log_one_plus(floats x) noexcept nogil:
    cdef floats exponent, f
    split_exponent(x + all_floats(1), 0, &exponent, &f)
    # Where no power of two came out, x itself has the digits that 1 + x lost.
    cdef mask is_small = as_llrs(exponent) == all_llrs(0)
    f = as_floats(blend(is_small, as_llrs(x), as_llrs(f)))
    cdef floats s = f / (f + all_floats(2))
    cdef floats s2 = s * s
    cdef floats s4 = s2 * s2
    return exponent * all_floats(0.693147181) + s * (
        line(s2, 2, 2 / 3.0) + s4 * (line(s2, 2 / 5.0, 2 / 7.0) + s4 * all_floats(2 / 9.0))
    )
