# SC and AE-SC on a pruned tree, one frame a lane. A node reads its LLRs either from consecutive
# rows or, at the root of an ensemble's member, through a permutation.

cdef struct Consecutive:
    const llrs* rows

cdef struct Permuted:
    const llrs* rows
    const uint16_t* order

ctypedef fused Source:
    Consecutive
    Permuted


cdef inline llrs row(Source source, Py_ssize_t i) noexcept nogil:
    if Source is Consecutive:
        return source.rows[i]
    else:
        return source.rows[source.order[i]]


cdef inline llrs decode_repetition(
    Source source, Py_ssize_t size, llrs* free, mask* bits
) noexcept nogil:
    cdef Py_ssize_t i, half = size // 2
    cdef llrs upper, lower, zero = all_llrs(0), below = zero, above = zero
    # Adding in halves rounds as the unpruned tree does.
    for i in range(half):
        upper, lower = row(source, i), row(source, half + i)
        free[i] = add(upper, lower)
        below = add(below, add(smaller(upper, zero), smaller(lower, zero)))
        above = add(above, add(larger(upper, zero), larger(lower, zero)))
    while half > 1:
        half //= 2
        for i in range(half):
            free[i] = add(free[i], free[half + i])
    cdef mask decision = hard_decision(free[0])
    for i in range(size):
        bits[i] = decision
    return smaller(negate(below), above)


cdef inline llrs decode_parity(Source source, Py_ssize_t size, mask* bits) noexcept nogil:
    """Wagner's rule, which is what min-sum SC does: on odd parity, flip the weakest bit."""
    cdef Py_ssize_t i
    cdef mask odd = all_masks(0), flip
    cdef llrs weakest = all_llrs(LLR_LIMIT)
    for i in range(size):
        odd = odd ^ hard_decision(row(source, i))
        weakest = smaller(weakest, magnitude(row(source, i)))
    cdef llrs cost = as_llrs(as_mask(weakest) & odd)
    for i in range(size):
        flip = odd & (magnitude(row(source, i)) == weakest)
        odd = odd ^ flip
        bits[i] = hard_decision(row(source, i)) ^ flip
    return cost


cdef inline llrs decode_node(
    Rule* rule,
    const uint8_t* kinds,
    Py_ssize_t node,
    Py_ssize_t size,
    Source source,
    llrs* free,
    mask* bits,
) noexcept nogil:
    """Write the node's codeword to `bits`. The rows from `free` on are scratch.

    Under min-sum the result is that word's discrepancy, which the frozen bits alone add up to.
    """
    cdef Py_ssize_t i, half = size // 2
    cdef uint8_t kind = kinds[node]
    cdef llrs upper, lower, cost = all_llrs(0)
    cdef mask decision
    if kind == FROZEN:
        for i in range(size):
            bits[i] = all_masks(0)
            cost = add(cost, disagreement(row(source, i)))
    elif kind == FREE:
        for i in range(size):
            bits[i] = hard_decision(row(source, i))
    elif kind == REPETITION:
        cost = decode_repetition(source, size, free, bits)
    elif kind == PARITY and Rule is MinSum:
        cost = decode_parity(source, size, bits)
    elif kinds[2 * node] == FROZEN:
        for i in range(half):
            upper, lower = row(source, i), row(source, half + i)
            free[i] = add(upper, lower)
            cost = add(cost, disagreement(check_update(<MinSum*>NULL, upper, lower)))
        cost = add(cost, decode_child(rule, kinds, 2 * node + 1, half, free, bits + half))
        for i in range(half):
            bits[i] = bits[half + i]
    else:
        for i in range(half):
            free[i] = check_update(rule, row(source, i), row(source, half + i))
        cost = decode_child(rule, kinds, 2 * node, half, free, bits)
        if kinds[2 * node + 1] == FREE:
            for i in range(half):
                decision = hard_decision(
                    variable_update(row(source, i), row(source, half + i), bits[i])
                )
                bits[half + i] = decision
                bits[i] = bits[i] ^ decision
            return cost
        for i in range(half):
            free[i] = variable_update(row(source, i), row(source, half + i), bits[i])
        cost = add(cost, decode_child(rule, kinds, 2 * node + 1, half, free, bits + half))
        for i in range(half):
            bits[i] = bits[i] ^ bits[half + i]
    return cost


cdef llrs decode_child(
    Rule* rule, const uint8_t* kinds, Py_ssize_t node, Py_ssize_t size, llrs* rows, mask* bits
) noexcept nogil:
    """Constant sizes let the compiler unroll the small nodes, whose loops would cost the most."""
    cdef Consecutive source
    source.rows = rows
    if Rule is MinSum:
        if size == 4:
            return decode_node(rule, kinds, node, 4, source, rows + 4, bits)
        if size == 8:
            return decode_node(rule, kinds, node, 8, source, rows + 8, bits)
        if size == 16:
            return decode_node(rule, kinds, node, 16, source, rows + 16, bits)
        if size == 32:
            return decode_node(rule, kinds, node, 32, source, rows + 32, bits)
    return decode_node(rule, kinds, node, size, source, rows + size, bits)


cdef void decode_sc(Rule* rule, const Plan* plan, Workspace* work) noexcept nogil:
    cdef Consecutive source
    source.rows = work.channel
    decode_node(rule, plan.kinds, 1, plan.length, source, work.tree, work.bits)
    inputs_of(plan, work.bits, 1, work.decided)


cdef inline llrs discrepancy(Permuted source, Py_ssize_t size, const mask* bits) noexcept nogil:
    """Sum |LLR| where a word contradicts the channel. The likeliest word has the least."""
    cdef llrs total = all_llrs(0)
    cdef Py_ssize_t i
    for i in range(size):
        total = add(total, disagreement(negate_where(bits[i], row(source, i))))
    return total


cdef void decode_ensemble(Rule* rule, const Plan* plan, Workspace* work) noexcept nogil:
    """Keep the likeliest candidate, among those that pass the CRC if any does."""
    cdef Py_ssize_t member, i, length = plan.length
    cdef mask* bits = work.bits
    cdef mask* best = work.best
    cdef mask* unpermuted = <mask*>work.tree
    cdef Permuted source
    cdef llrs cost, best_cost = all_llrs(LLR_LIMIT)
    cdef mask better, valid = all_masks(-1), best_valid = all_masks(0)
    source.rows = work.channel
    for member in range(plan.members):
        if member and work.stop[0]:
            break
        source.order = plan.permutations + member * length
        cost = decode_node(rule, plan.kinds, 1, length, source, work.tree, bits)
        if Rule is Exact:
            cost = discrepancy(source, length, bits)
        if plan.check_count:
            for i in range(length):
                unpermuted[source.order[i]] = bits[i]
            inputs_of(plan, unpermuted, 1, work.decided)
            valid = passes_crc(plan, work.decided)
        better = blend(valid ^ best_valid, valid, cost < best_cost)
        if member == 0:
            better = all_masks(-1)
            for i in range(length):
                best[source.order[i]] = bits[i]
        elif any_lane(better):
            for i in range(length):
                best[source.order[i]] = blend(better, bits[i], best[source.order[i]])
        best_cost = blend(better, cost, best_cost)
        best_valid = best_valid | valid
    inputs_of(plan, best, 1, work.decided)
