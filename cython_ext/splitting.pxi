# Markov moves on frames that fail. A frame is what would be received for the all-zero word; each
# try sends a new random word through that noise, so that ties cannot flatter a decoder.

# Each value goes to mean + memory · (value − mean) + spread · noise, but only if it lies above
# `floor` before and after. That keeps the Gaussian law if spread² = (1 − memory²) · its variance.
cdef struct Move:
    float mean
    float memory
    float spread
    float floor


cdef inline mask lanes_of_half(mask lanes, Py_ssize_t half) noexcept nogil:
    """Widen the lanes k with k % HALVES == half to those of a vector of floats."""
    return lanes if HALVES == 1 else as_mask(
        shift_signed(as_words(lanes) << <int>(16 - 16 * half), 31)
    )


cdef inline floats proposal(const Move* move, floats value, floats noise) noexcept nogil:
    cdef floats floor = all_floats(move.floor)
    cdef floats moved = line(value, move.mean - move.memory * move.mean, move.memory) + (
        noise * all_floats(move.spread)
    )
    cdef words is_kept = shift_signed(as_words(smaller(value, moved) - floor), 31)
    return as_floats(blend(as_mask(is_kept), as_mask(value), as_mask(moved)))


cdef void send_proposals(
    const Plan* plan, Move move, Stream* streams, Workspace* work, mask taken, floats* state
) noexcept nogil:
    """`state` has, for each sent bit and half, the frames' values and their last proposals. The
    lanes `taken` adopt those first."""
    cdef floats[2][NOISE_RUN] noise
    cdef mask[2] adopts
    cdef floats[2] sent
    cdef floats value
    cdef Py_ssize_t i, half, _
    cdef const floats* copy = state
    cdef llrs* rows = work.channel
    cdef const mask* word = work.spare
    draw_inputs(plan, streams, work.state, work.sent)
    transform(plan.chunks, work.sent, work.spare)
    for half in range(HALVES):
        adopts[half] = lanes_of_half(taken, half)
    for i in range(plan.transmitted):
        if i % NOISE_RUN == 0:
            for half in range(HALVES):
                draw_normal(&streams[half], noise[half])
        for half in range(HALVES):
            value = as_floats(blend(adopts[half], as_mask(state[1]), as_mask(state[0])))
            sent[half] = proposal(&move, value, noise[half][i % NOISE_RUN])
            state[0], state[1] = value, sent[half]
            state += 2
        if plan.copies == NULL:
            rows[i] = negate_where(
                unpack(word[i // CHUNK], i % CHUNK), receive(sent[0], sent[HALVES - 1])
            )
    for i in range(0 if plan.copies == NULL else plan.length):
        sent[0] = sent[1] = prior(plan.copies[i])
        for _ in range(copies_of(plan, i)):
            for half in range(HALVES):
                sent[half] = sent[half] + copy[1]
                copy += 2
        rows[i] = negate_where(
            unpack(word[i // CHUNK], i % CHUNK), receive_sum(sent[0], sent[HALVES - 1])
        )


cdef void wander_batch(
    const Plan* plan,
    Workspace* work,
    const uint32_t* key,
    uint64_t first,
    const Move* moves,
    Py_ssize_t count,
    floats* state,
    float* values,
    uint16_t* errors,
    uint32_t* kept,
) noexcept nogil:
    """Try each move, and keep it where the frame fails. `errors` then gets the sent word plus the
    decided one, packed, and `kept` counts those frames for each move."""
    cdef Stream[2] streams
    cdef uint64_t[LANES] numbers
    cdef Py_ssize_t lane, i, step, length = plan.transmitted, stride = 2 * HALVES * WORD_LANES
    cdef float* column
    cdef const float* row
    cdef mask taken = all_masks(0), changed = taken
    for lane in range(LANES):
        numbers[lane] = first + lane
        column = <float*>(state + 2 * (lane % HALVES)) + lane // HALVES
        row = values + min(lane, work.frames - 1) * length
        for i in range(length):
            column[i * stride] = row[i]
    open_streams(key, numbers, work.frames, streams)
    for step in range(count):
        if work.stop[0]:
            return
        send_proposals(plan, moves[step], streams, work, taken, state)
        decide(plan, work, plan.stages)
        taken = wrong_lanes(plan, work)
        changed = changed | taken
        for i in range(plan.chunks):
            work.spare[i] = work.sent[i] ^ work.decided[i]
        take(plan, taken, work.spare, work.errors)
        for lane in range(work.frames):
            kept[step] -= taken[lane]
    transform(plan.chunks, work.errors, work.errors)
    for lane in range(work.frames):
        if changed[lane]:
            column = <float*>(state + 2 * (lane % HALVES) - taken[lane]) + lane // HALVES
            for i in range(length):
                values[lane * length + i] = column[i * stride]
            for i in range(plan.chunks):
                errors[lane * plan.chunks + i] = <uint16_t>work.errors[i][lane]
