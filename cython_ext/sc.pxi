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


cdef inline Consecutive consecutive(const llrs* rows) noexcept nogil:
    cdef Consecutive source
    source.rows = rows
    return source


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


cdef inline llrs add_halves(Source source, Py_ssize_t half, llrs* free) noexcept nogil:
    """Pass a frozen left child: write the right child's LLRs, and return the left one's cost."""
    cdef Py_ssize_t i
    cdef llrs upper, lower, cost = all_llrs(0)
    for i in range(half):
        upper, lower = row(source, i), row(source, half + i)
        free[i] = add(upper, lower)
        cost = add(cost, disagreement(check_update(<MinSum*>NULL, upper, lower)))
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
    cdef Py_ssize_t i, half = size // 2, right = 2 * node + 1
    cdef Consecutive child = consecutive(free)
    cdef uint8_t kind = kinds[node]
    cdef llrs cost = all_llrs(0)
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
        cost = add_halves(source, half, free)
        cost = add(cost, decode_child(rule, kinds, right, half, child, free + half, bits + half))
        for i in range(half):
            bits[i] = bits[half + i]
    else:
        for i in range(half):
            free[i] = check_update(rule, row(source, i), row(source, half + i))
        cost = decode_child(rule, kinds, 2 * node, half, child, free + half, bits)
        if kinds[right] == FREE:
            for i in range(half):
                decision = hard_decision(
                    variable_update(row(source, i), row(source, half + i), bits[i])
                )
                bits[half + i] = decision
                bits[i] = bits[i] ^ decision
            return cost
        for i in range(half):
            free[i] = variable_update(row(source, i), row(source, half + i), bits[i])
        cost = add(cost, decode_child(rule, kinds, right, half, child, free + half, bits + half))
        for i in range(half):
            bits[i] = bits[i] ^ bits[half + i]
    return cost


cdef llrs decode_child(
    Rule* rule,
    const uint8_t* kinds,
    Py_ssize_t node,
    Py_ssize_t size,
    Consecutive source,
    llrs* free,
    mask* bits,
) noexcept nogil:
    """Constant sizes let the compiler unroll the small nodes, whose loops would cost the most."""
    if Rule is MinSum:
        if size == 4:
            return decode_node(rule, kinds, node, 4, source, free, bits)
        if size == 8:
            return decode_node(rule, kinds, node, 8, source, free, bits)
        if size == 16:
            return decode_node(rule, kinds, node, 16, source, free, bits)
    return decode_node(rule, kinds, node, size, source, free, bits)


cdef inline llrs decode_large(
    Rule* rule,
    const uint8_t* kinds,
    Py_ssize_t node,
    Py_ssize_t size,
    Source source,
    llrs* free,
    mask* bits,
    mask* packed,
) noexcept nogil:
    """Like decode_node, but leave the codeword packed and use `bits` only as scratch.

    With their partial sums packed, long codes touch half as much of the cache.
    """
    cdef Py_ssize_t i, chunk, half = size // 2, chunks = size // (2 * CHUNK)
    cdef int bit
    cdef llrs cost
    cdef mask word
    if size <= CHUNK or kinds[node] != MIXED:
        if Source is Consecutive:
            cost = decode_child(rule, kinds, node, size, source, free, bits)
        else:
            cost = decode_node(rule, kinds, node, size, source, free, bits)
        pack(size, bits, 1, packed)
        return cost
    if kinds[2 * node] == FROZEN:
        cost = add_halves(source, half, free)
        for chunk in range(chunks):
            packed[chunk] = all_masks(0)
    else:
        for chunk in range(chunks):
            for bit in range(CHUNK):
                i = chunk * CHUNK + bit
                free[i] = check_update(rule, row(source, i), row(source, half + i))
        cost = decode_packed(rule, kinds, 2 * node, half, free, bits, packed)
        for chunk in range(chunks):
            word = packed[chunk]
            for bit in range(CHUNK):
                i = chunk * CHUNK + bit
                free[i] = variable_update(row(source, i), row(source, half + i), unpack(word, bit))
    cost = add(cost, decode_packed(rule, kinds, 2 * node + 1, half, free, bits, packed + chunks))
    for chunk in range(chunks):
        packed[chunk] = packed[chunk] ^ packed[chunks + chunk]
    return cost


cdef llrs decode_packed(
    Rule* rule,
    const uint8_t* kinds,
    Py_ssize_t node,
    Py_ssize_t size,
    llrs* rows,
    mask* bits,
    mask* packed,
) noexcept nogil:
    return decode_large(rule, kinds, node, size, consecutive(rows), rows + size, bits, packed)


cdef llrs decode_sc(Rule* rule, const Plan* plan, Workspace* work) noexcept nogil:
    cdef Consecutive source = consecutive(work.channel)
    cdef llrs cost = decode_large(
        rule, plan.kinds, 1, plan.length, source, work.tree, work.bits, work.spare
    )
    transform(plan.chunks, work.spare, work.decided)
    return cost


cdef inline llrs discrepancy(const llrs* values, Py_ssize_t size, const mask* bits) noexcept nogil:
    """Sum |LLR| where a word contradicts the channel. The likeliest word has the least."""
    cdef llrs total = all_llrs(0)
    cdef Py_ssize_t i
    for i in range(size):
        total = add(total, disagreement(negate_where(bits[i], values[i])))
    return total


cdef void decode_ensemble(Rule* rule, const Plan* plan, Workspace* work) noexcept nogil:
    """Keep the likeliest candidate, among those that pass the CRC if any does."""
    cdef Py_ssize_t member, chunk, first = 0, length = plan.length
    cdef int bit
    cdef mask* unpermuted = <mask*>work.tree
    cdef Permuted source
    cdef llrs cost, best_cost = all_llrs(LLR_LIMIT)
    cdef mask word, better, valid, best_valid = all_masks(0)
    source.rows = work.channel
    if Rule is MinSum and plan.starts_with_identity:
        best_cost = decode_sc(rule, plan, work)
        best_valid = passes_crc(plan, work.decided)
        first = 1
    for member in range(first, plan.members):
        if member and work.stop[0]:
            break
        source.order = plan.permutations + member * length
        cost = decode_large(rule, plan.kinds, 1, length, source, work.tree, work.bits, work.spare)
        if member and Rule is MinSum and not any_lane((cost < best_cost) | ~best_valid):
            continue
        for chunk in range(plan.chunks):
            word = work.spare[chunk]
            for bit in range(min(length, CHUNK)):
                unpermuted[source.order[chunk * CHUNK + bit]] = unpack(word, bit)
        if Rule is Exact:
            cost = discrepancy(work.channel, length, unpermuted)
        inputs_of(plan, unpermuted, 1, work.spare)
        valid = passes_crc(plan, work.spare)
        better = blend(valid ^ best_valid, valid, cost < best_cost) if member else all_masks(-1)
        for chunk in range(plan.chunks):
            work.decided[chunk] = blend(better, work.spare[chunk], work.decided[chunk])
        best_cost = blend(better, cost, best_cost)
        best_valid = best_valid | valid
