# The loops over frames: decoding given LLRs, and the whole simulation chain.

cdef struct BlockError:
    uint32_t place  # in the list of frames
    uint32_t bit_errors
    uint32_t likelier  # the decision is a codeword, and no less likely than the sent one
    uint32_t undetected  # the decision passes the CRC


# What becomes of decoded frames, which a sequential decoder finishes in any order.
cdef struct Output:
    uint16_t* steps  # for the first `counted` places
    Py_ssize_t counted
    uint16_t* inputs  # packed u for each place. If it is NULL, errors are recorded:
    const Channel* channel
    const uint64_t* numbers
    BlockError* errors
    Py_ssize_t found


cdef inline void decide_with(
    Rule* rule, const Plan* plan, Workspace* work, Py_ssize_t end
) noexcept nogil:
    cdef mask[1] authors
    if plan.method == SEQUENTIAL:
        try_members(rule, plan, work, work.first_member, end)
        return
    if plan.method == ADAPTIVE_LIST:
        try_lists(rule, plan, work, work.first_member, end)
        return
    if plan.method == PERMUTED_LIST:
        decode_permuted_list(rule, plan, work)
    elif plan.members:
        decode_ensemble(rule, plan, work)
    else:
        if plan.method == SC:
            decode_sc(rule, <Blind*>NULL, plan, work)
        elif plan.method == LIST:
            decode_list(rule, plan, work, 0, authors)
        else:
            decode_bp(rule, plan, work, 0)
        transform(plan.chunks, work.found, work.decided)
    work.standing.live = all_masks(0)


cdef void decide(const Plan* plan, Workspace* work, Py_ssize_t end) noexcept nogil:
    """Turn work.channel into work.decided. One with stages pauses before stage `end`."""
    if work.first_member == 0:
        work.standing.steps = all_masks(0)
    work.standing.live = lane_numbers() < all_masks(<int>work.frames)
    if HALVES == 1 and plan.exact:
        decide_with(<Exact*>NULL, plan, work, end)
    else:
        decide_with(<MinSum*>NULL, plan, work, end)


cdef void advance(const Plan* plan, Workspace* work, Output* output) noexcept nogil:
    """Decode the workspace's frames, put out those that are done, and queue the others."""
    cdef Py_ssize_t lane, chunk
    decide(plan, work, member_of_next_queue(plan, work.first_member))
    cdef mask done = (lane_numbers() < all_masks(<int>work.frames)) & ~work.standing.live
    if work.places[0] < output.counted:  # places rise along the lanes
        for lane in range(work.frames):
            if work.places[lane] < output.counted:
                output.steps[work.places[lane]] = <uint16_t>work.standing.steps[lane]
    if output.inputs == NULL:
        record_errors(plan, work, done, output)
    else:
        for lane in range(work.frames):
            for chunk in range(plan.chunks):
                output.inputs[work.places[lane] * plan.chunks + chunk] = (
                    <uint16_t>work.decided[chunk][lane]
                )
    while any_lane(work.standing.live):
        enqueue(plan, work)
        if work.queue.frames == LANES:
            advance(plan, work.queue, output)
    work.frames = 0


cdef void empty_queues(const Plan* plan, Workspace* work, Output* output) noexcept nogil:
    while work.queue != NULL and not work.stop[0]:
        work = work.queue
        if work.frames:
            advance(plan, work, output)


cdef inline void admit(Workspace* work, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
    """Give the lanes the next places of a list of `count` frames."""
    cdef Py_ssize_t lane
    work.frames = min(LANES, count - start)
    for lane in range(LANES):
        work.places[lane] = <uint32_t>(start + lane)


cdef void load_batch(const Plan* plan, Workspace* work, const llr_lane* values) noexcept nogil:
    cdef llr_lane* lanes = <llr_lane*>work.channel
    cdef Py_ssize_t lane, i, last = work.frames - 1
    for i in range(plan.length):
        for lane in range(LANES):
            lanes[i * LANES + lane] = values[min(lane, last) * plan.length + i]


cdef inline void send_batch(
    const Plan* plan, const Channel* channel, Workspace* work, const uint64_t* numbers
) noexcept nogil:
    cdef Stream[2] streams
    open_streams(channel.key, numbers, work.frames, streams)
    draw_inputs(plan, streams, work.state, work.sent)
    transmit(plan, channel, streams, work)


cdef inline mask wrong_lanes(const Plan* plan, const Workspace* work) noexcept nogil:
    cdef mask wrong = all_masks(0)
    cdef Py_ssize_t chunk
    for chunk in range(plan.chunks):
        wrong = wrong | ((work.sent[chunk] ^ work.decided[chunk]) & all_masks(plan.payload[chunk]))
    return ~(wrong == all_masks(0))


cdef uint32_t wrong_bits(const Plan* plan, const mask* flips, Py_ssize_t lane) noexcept nogil:
    """Count the message's wrong bits, from the wrong bits of packed u."""
    cdef Py_ssize_t chunk, bit
    cdef uint32_t terms, total = 0
    if plan.message_count == 0:
        for chunk in range(plan.chunks):
            total += count_ones(flips[chunk][lane] & plan.payload[chunk])
    for bit in range(plan.message_count):
        terms = 0
        for chunk in range(plan.chunks):
            terms ^= flips[chunk][lane] & plan.message_equations[bit * plan.chunks + chunk]
        total += count_ones(terms) & 1
    return total


cdef void record_errors(
    const Plan* plan, Workspace* work, mask done, Output* output
) noexcept nogil:
    cdef Stream[2] streams
    cdef uint64_t[LANES] numbers
    cdef floats[2] advantage
    cdef Py_ssize_t chunk, lane
    cdef BlockError* error
    cdef float lead
    cdef mask wrong = done & wrong_lanes(plan, work)
    if not any_lane(wrong):
        return

    for lane in range(work.frames):
        numbers[lane] = output.numbers[work.places[lane]]
    open_streams(output.channel.key, numbers, work.frames, streams)
    # This leaves the streams where their noise begins.
    draw_inputs(plan, streams, work.state, work.found)
    for chunk in range(plan.chunks):
        work.found[chunk] = work.sent[chunk] ^ work.decided[chunk]
    transform(plan.chunks, work.found, work.spare)
    sent_advantage(plan, output.channel, streams, work.spare, advantage)
    cdef mask valid = passes_crc(plan, plan.checks, work.decided)
    for lane in range(work.frames):
        if wrong[lane] == 0:
            continue
        error = output.errors + output.found
        output.found += 1
        error.place = work.places[lane]
        lead = advantage[lane % HALVES][lane // HALVES]
        error.undetected = valid[lane] != 0
        error.likelier = error.undetected and (
            lead < 0 or (lead == 0 and output.channel.law == TWO_LEVEL)
        )
        error.bit_errors = wrong_bits(plan, work.found, lane)
