# SC on a pruned tree, one frame a lane. A node reads its LLRs either from consecutive
# rows or, at the root of an ensemble's member, through a permutation.

cdef struct Consecutive:
    const llrs* rows

cdef struct Permuted:
    const llrs* rows
    const uint16_t* order

ctypedef fused Source:
    Consecutive
    Permuted

cdef struct Blind:
    char unused

# Any other word leaves SC's path at some decision, and pays for that on top of the path's cost so
# far. So under min-sum, none has a discrepancy below `bound`.
cdef struct Rivals:
    llrs spent
    llrs bound

ctypedef fused Watch:
    Blind
    Rivals


cdef inline llrs spend(Watch* watch, llrs cost) noexcept nogil:
    if Watch is Rivals:
        watch.spent = add(watch.spent, cost)
    return cost


cdef inline void note_rival(Watch* watch, llrs cost) noexcept nogil:
    if Watch is Rivals:
        watch.bound = smaller(watch.bound, add(watch.spent, cost))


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
    Watch* watch, Source source, Py_ssize_t size, llrs* free, mask* bits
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
    note_rival(watch, larger(negate(below), above))
    return spend(watch, smaller(negate(below), above))


cdef inline llrs decode_parity(
    Watch* watch, Source source, Py_ssize_t size, mask* bits
) noexcept nogil:
    """Wagner's rule, which is what min-sum SC does: on odd parity, flip the weakest bit."""
    cdef Py_ssize_t i
    cdef mask odd = all_masks(0), flip
    cdef llrs weakest = all_llrs(LLR_LIMIT), second = weakest
    for i in range(size):
        odd = odd ^ hard_decision(row(source, i))
        second = smaller(second, larger(weakest, magnitude(row(source, i))))
        weakest = smaller(weakest, magnitude(row(source, i)))
    note_rival(watch, add(second, as_llrs(as_mask(weakest) & ~odd)))
    cdef llrs cost = spend(watch, as_llrs(as_mask(weakest) & odd))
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
    Watch* watch,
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
    cdef llrs value, cost = all_llrs(0), weakest = all_llrs(LLR_LIMIT)
    if kind == FROZEN:
        for i in range(size):
            bits[i] = all_masks(0)
            cost = add(cost, disagreement(row(source, i)))
        spend(watch, cost)
    elif kind == FREE:
        for i in range(size):
            bits[i] = hard_decision(row(source, i))
            weakest = smaller(weakest, magnitude(row(source, i)))
        note_rival(watch, weakest)
    elif kind == REPETITION:
        cost = decode_repetition(watch, source, size, free, bits)
    elif kind == PARITY and Rule is MinSum:
        cost = decode_parity(watch, source, size, bits)
    elif kinds[2 * node] == FROZEN:
        cost = spend(watch, add_halves(source, half, free))
        value = decode_child(rule, watch, kinds, right, half, child, free + half, bits + half)
        cost = add(cost, value)
        for i in range(half):
            bits[i] = bits[half + i]
    else:
        for i in range(half):
            free[i] = check_update(rule, row(source, i), row(source, half + i))
        cost = decode_child(rule, watch, kinds, 2 * node, half, child, free + half, bits)
        if kinds[right] == FREE:
            for i in range(half):
                value = variable_update(row(source, i), row(source, half + i), bits[i])
                weakest = smaller(weakest, magnitude(value))
                bits[half + i] = hard_decision(value)
                bits[i] = bits[i] ^ hard_decision(value)
            note_rival(watch, weakest)
            return cost
        for i in range(half):
            free[i] = variable_update(row(source, i), row(source, half + i), bits[i])
        value = decode_child(rule, watch, kinds, right, half, child, free + half, bits + half)
        cost = add(cost, value)
        for i in range(half):
            bits[i] = bits[i] ^ bits[half + i]
    return cost


cdef llrs decode_child(
    Rule* rule,
    Watch* watch,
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
            return decode_node(rule, watch, kinds, node, 4, source, free, bits)
        if size == 8:
            return decode_node(rule, watch, kinds, node, 8, source, free, bits)
        if size == 16:
            return decode_node(rule, watch, kinds, node, 16, source, free, bits)
    return decode_node(rule, watch, kinds, node, size, source, free, bits)


cdef inline llrs decode_large(
    Rule* rule,
    Watch* watch,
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
    cdef llrs cost, later
    cdef mask word
    if size <= CHUNK or kinds[node] != MIXED:
        if Source is Consecutive:
            cost = decode_child(rule, watch, kinds, node, size, source, free, bits)
        else:
            cost = decode_node(rule, watch, kinds, node, size, source, free, bits)
        pack(size, bits, 1, packed)
        return cost
    if kinds[2 * node] == FROZEN:
        cost = spend(watch, add_halves(source, half, free))
        for chunk in range(chunks):
            packed[chunk] = all_masks(0)
    else:
        for chunk in range(chunks):
            for bit in range(CHUNK):
                i = chunk * CHUNK + bit
                free[i] = check_update(rule, row(source, i), row(source, half + i))
        cost = decode_packed(rule, watch, kinds, 2 * node, half, free, bits, packed)
        for chunk in range(chunks):
            word = packed[chunk]
            for bit in range(CHUNK):
                i = chunk * CHUNK + bit
                free[i] = variable_update(row(source, i), row(source, half + i), unpack(word, bit))
    later = decode_packed(rule, watch, kinds, 2 * node + 1, half, free, bits, packed + chunks)
    for chunk in range(chunks):
        packed[chunk] = packed[chunk] ^ packed[chunks + chunk]
    return add(cost, later)


cdef llrs decode_packed(
    Rule* rule,
    Watch* watch,
    const uint8_t* kinds,
    Py_ssize_t node,
    Py_ssize_t size,
    llrs* rows,
    mask* bits,
    mask* packed,
) noexcept nogil:
    return decode_large(
        rule, watch, kinds, node, size, consecutive(rows), rows + size, bits, packed
    )


cdef llrs decode_dynamic_node(
    Rule* rule,
    Watch* watch,
    const Plan* plan,
    Workspace* work,
    Py_ssize_t node,
    Py_ssize_t size,
    llrs* values,
    mask* bits,
) noexcept nogil:
    """Like decode_node, above and at the segments of a code with dynamic frozen bits."""
    cdef Py_ssize_t i, half = size // 2
    cdef llrs* child = values + size
    cdef llrs cost, later
    if not plan.segments[node] & IS_SPLIT:
        if plan.segments[node] & HAS_COSET:
            enter_segment(plan, node, size, work.state, values, work.coset, 1)
        cost = decode_child(rule, watch, plan.kinds, node, size, consecutive(values), child, bits)
        leave_segment(plan, node, size, work.state, bits, work.coset, 1)
        return cost
    if plan.kinds[2 * node] == FROZEN:  # it only adds to the cost, as in add_halves
        for i in range(half):
            child[i] = check_update(<MinSum*>NULL, values[i], values[half + i])
    else:
        for i in range(half):
            child[i] = check_update(rule, values[i], values[half + i])
    cost = decode_dynamic_node(rule, watch, plan, work, 2 * node, half, child, bits)
    for i in range(half):
        child[i] = variable_update(values[i], values[half + i], bits[i])
    later = decode_dynamic_node(rule, watch, plan, work, 2 * node + 1, half, child, bits + half)
    for i in range(half):
        bits[i] = bits[i] ^ bits[half + i]
    return add(cost, later)


cdef inline llrs decode_root(
    Rule* rule, Watch* watch, const Plan* plan, Workspace* work, Source source
) noexcept nogil:
    cdef Py_ssize_t i
    cdef llrs cost
    if plan.state_words == 0:
        return decode_large(
            rule, watch, plan.kinds, 1, plan.length, source, work.tree, work.bits, work.found
        )
    for i in range(plan.length):
        work.tree[i] = row(source, i)
    clear_rows(work.state, plan.state_words)
    cost = decode_dynamic_node(rule, watch, plan, work, 1, plan.length, work.tree, work.bits)
    pack(plan.length, work.bits, 1, work.found)
    return cost


cdef llrs decode_sc(Rule* rule, Watch* watch, const Plan* plan, Workspace* work) noexcept nogil:
    """Leave the packed codeword in work.found."""
    return decode_root(rule, watch, plan, work, consecutive(work.channel))


cdef llrs decode_permuted_sc(
    Rule* rule, Watch* watch, const Plan* plan, Workspace* work, Py_ssize_t member
) noexcept nogil:
    cdef Permuted source
    source.rows = work.channel
    source.order = plan.permutations + member * plan.length
    return decode_root(rule, watch, plan, work, source)
