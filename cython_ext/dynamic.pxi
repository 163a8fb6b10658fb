# Dynamic frozen bits. polarlab.decoding.segments makes the tables, and explains them.
#
# A frame, or a path, carries a state: one bit for each constraint that has begun and not ended,
# CHUNK to a word. The tree is cut into segments, in which the state alone gives the dynamic bits.
# A segment's code is therefore a coset of a code without any: the usual decoder runs on LLRs whose
# signs are flipped by the coset's word, with all its pruning.

cdef inline void feed_state(
    const Plan* plan, const uint16_t* feeds, mask bit, mask* state, Py_ssize_t stride
) noexcept nogil:
    """Add one bit to the constraints that `feeds` marks."""
    cdef Py_ssize_t word
    for word in range(plan.state_words):
        state[word * stride] = state[word * stride] ^ (bit & all_masks(feeds[word]))


cdef inline mask dynamic_bit(int slot, const mask* state, Py_ssize_t stride) noexcept nogil:
    return unpack(state[slot // CHUNK * stride], slot % CHUNK)


cdef inline void clear_rows(mask* rows, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        rows[i] = all_masks(0)


cdef void set_dynamic_bits(const Plan* plan, mask* state, mask* inputs) noexcept nogil:
    """The encoder's part: complete packed u."""
    cdef int position, slot
    cdef mask bit
    cdef mask* word
    clear_rows(state, plan.state_words)
    for position in range(<int>plan.length):
        word, slot = inputs + position // CHUNK, plan.slots[position]
        if slot != NO_SLOT:
            bit = dynamic_bit(slot, state, 1)
            word[0] = word[0] | (bit & all_masks(1 << position % CHUNK))
        elif plan.kinds[plan.length + position] == FREE:
            bit = unpack(word[0], position % CHUNK)
        else:
            continue
        feed_state(plan, plan.input_feeds + position * plan.state_words, bit, state, 1)


cdef inline void enter_segment(
    const Plan* plan,
    Py_ssize_t node,
    Py_ssize_t size,
    mask* state,
    llrs* values,
    mask* coset,
    Py_ssize_t stride,
) noexcept nogil:
    """Find the word of the segment's dynamic bits, and flip the LLRs by it.

    The rows of all three arrays lie `stride` apart.
    """
    cdef Py_ssize_t i, span = 1, first = node * size - plan.length
    cdef int slot
    cdef mask bit
    for i in range(size):
        slot = plan.slots[first + i]
        bit = all_masks(0)
        if slot != NO_SLOT:
            bit = dynamic_bit(slot, state, stride)
            feed_state(plan, plan.input_feeds + (first + i) * plan.state_words, bit, state, stride)
        coset[i * stride] = bit
    while span < size:  # from u to x
        i = 0
        while i < size:
            coset[i * stride] = coset[i * stride] ^ coset[(i + span) * stride]
            i += 1
            i += i & span
        span *= 2
    for i in range(size):
        values[i * stride] = negate_where(coset[i * stride], values[i * stride])


cdef inline void leave_segment(
    const Plan* plan,
    Py_ssize_t node,
    Py_ssize_t size,
    mask* state,
    mask* bits,
    const mask* coset,
    Py_ssize_t stride,
) noexcept nogil:
    """Add the decided information bits to the state, and the coset's word to the decided one."""
    cdef Py_ssize_t i, word, words = plan.state_words
    cdef const uint16_t* feeds = plan.word_feeds + (node * size - plan.length) * words
    cdef mask total
    if plan.segments[node] & FEEDS_STATE:
        for word in range(words):
            total = state[word * stride]
            for i in range(size):
                total = total ^ (bits[i * stride] & all_masks(feeds[i * words + word]))
            state[word * stride] = total
    if plan.segments[node] & HAS_COSET:
        for i in range(size):
            bits[i * stride] = bits[i * stride] ^ coset[i * stride]
