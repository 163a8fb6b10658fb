# Random codewords over a channel. A received value is ±(amplitude + deviation · noise), with the
# sign of the sent symbol, so different codes can be compared on the same noise.

cdef enum NoiseLaw:  # as in polarlab.channels.noise
    NORMAL
    FADED
    TWO_LEVEL

cdef struct Channel:
    const uint32_t* key
    int law
    float amplitude
    float deviation
    float level  # FADED: the mean for a unit gain. TWO_LEVEL: the value that stands in for 1.
    float ceiling  # FADED: the largest magnitude
    float unit  # the true LLR for which a value of 1 stands
    uint32_t chance  # TWO_LEVEL: 2^31 times the probability of `level`


cdef void draw_faded(const Channel* channel, Stream* stream, floats* noise) noexcept nogil:
    """g · level + √g · n, for a normal n and an exponential power gain g."""
    cdef floats[NOISE_RUN] gains
    cdef floats level = all_floats(channel.level), ceiling = all_floats(channel.ceiling)
    cdef Py_ssize_t i
    draw_normal(stream, noise)
    cdef Stream state = stream[0]
    for i in range(NOISE_RUN):
        gains[i] = signed_to_floats((next_word(&state) >> 1) | all_words(1))
    stream[0] = state
    for i in range(NOISE_RUN):
        gains[i] = minus_log(gains[i])
    for i in range(NOISE_RUN):
        noise[i] = smaller(gains[i] * level + square_root(gains[i]) * noise[i], ceiling)


cdef void draw_two_level(const Channel* channel, Stream* stream, floats* noise) noexcept nogil:
    cdef Stream state = stream[0]
    cdef words one = as_words(all_floats(1)), chance = all_words(channel.chance)
    cdef words change = one ^ as_words(all_floats(channel.level))
    cdef Py_ssize_t i
    for i in range(NOISE_RUN):
        noise[i] = as_floats(one ^ (change & shift_signed((next_word(&state) >> 1) - chance, 31)))
    stream[0] = state


cdef inline void draw_noise(const Channel* channel, Stream* stream, floats* noise) noexcept nogil:
    if channel.law == NORMAL:
        draw_normal(stream, noise)
    elif channel.law == FADED:
        draw_faded(channel, stream, noise)
    else:
        draw_two_level(channel, stream, noise)


cdef void draw_inputs(const Plan* plan, Stream* streams, mask* state, mask* inputs) noexcept nogil:
    """Draw packed u. The number of draws does not depend on K."""
    cdef Py_ssize_t chunk
    cdef words even = all_words(0), odd = all_words(0)
    for chunk in range(plan.chunks):
        if chunk % 2 == 0:
            even = next_word(&streams[0])
            odd = next_word(&streams[1]) if HALVES == 2 else even
        inputs[chunk] = join_halves(even, odd) & all_masks(plan.payload[chunk])
        even = even >> 16
        odd = odd >> 16
    append_crc(plan, inputs)
    if plan.state_words:
        set_dynamic_bits(plan, state, inputs)


cdef inline llrs receive(floats even, floats odd) noexcept nogil:
    if HALVES == 1:
        return as_llrs(even)
    # Adding 1.5 · 2^23 leaves the nearest integer in the low bits.
    cdef floats shift = all_floats(12582912.0)
    return as_llrs(join_halves(as_words(even + shift), as_words(odd + shift)))


cdef inline void modulate(
    int count, mask word, const floats* even, const floats* odd, const Channel* channel, llrs* rows
) noexcept nogil:
    cdef floats amplitude = all_floats(channel.amplitude)
    cdef floats deviation = all_floats(channel.deviation)
    cdef int bit
    for bit in range(count):
        rows[bit] = negate_where(
            unpack(word, bit),
            receive(amplitude + deviation * even[bit], amplitude + deviation * odd[bit]),
        )


cdef inline Py_ssize_t copies_of(const Plan* plan, Py_ssize_t position) noexcept nogil:
    if plan.copies == NULL:
        return 1
    return 0 if plan.copies[position] == KNOWN else plan.copies[position]


cdef inline floats prior(int copies) noexcept nogil:
    return all_floats(1e30 if copies == KNOWN else 0)


cdef inline llrs receive_sum(floats even, floats odd) noexcept nogil:
    """A prior plus all copies. Integers stop at their limit, and so do the decoders' sums."""
    return receive(smaller(even, all_floats(LLR_LIMIT)), smaller(odd, all_floats(LLR_LIMIT)))


cdef void transmit_matched(
    const Plan* plan, const Channel* channel, Stream* streams, Workspace* work
) noexcept nogil:
    """The noise goes to the copies in the order of their positions, not in that of sending."""
    cdef floats[2][NOISE_RUN] noise
    cdef floats even, odd, amplitude = all_floats(channel.amplitude)
    cdef floats deviation = all_floats(channel.deviation)
    cdef llrs* rows = work.channel
    cdef const mask* word = work.spare
    cdef const uint16_t* copies = plan.copies
    cdef size_t half, i = 0, drawn = NOISE_RUN, length = plan.length
    cdef int _
    while i < length:
        # Most positions are sent once, and a loop of their own keeps them as fast as in `transmit`.
        while i < length and drawn < NOISE_RUN and copies[i] == 1:
            even = amplitude + deviation * noise[0][drawn]
            odd = amplitude + deviation * noise[HALVES - 1][drawn]
            rows[i] = negate_where(unpack(word[i // CHUNK], i % CHUNK), receive(even, odd))
            i, drawn = i + 1, drawn + 1
        if i == length:
            break
        even = odd = prior(copies[i])
        for _ in range(0 if copies[i] == KNOWN else copies[i]):
            if drawn == NOISE_RUN:
                drawn = 0
                for half in range(HALVES):
                    draw_noise(channel, &streams[half], noise[half])
            even = even + (amplitude + deviation * noise[0][drawn])
            odd = odd + (amplitude + deviation * noise[HALVES - 1][drawn])
            drawn += 1
        rows[i] = negate_where(unpack(word[i // CHUNK], i % CHUNK), receive_sum(even, odd))
        i += 1


cdef void transmit(
    const Plan* plan, const Channel* channel, const Stream* noise_streams, Workspace* work
) noexcept nogil:
    """Fill work.channel with what arrives when work.sent is encoded and sent."""
    cdef Stream[2] streams
    cdef floats[2][NOISE_RUN] noise
    cdef llrs* rows = work.channel
    cdef Py_ssize_t half, chunk, i
    cdef mask word
    for half in range(HALVES):
        streams[half] = noise_streams[half]
    transform(plan.chunks, work.sent, work.spare)
    if plan.copies != NULL:
        transmit_matched(plan, channel, streams, work)
        return
    for chunk in range(plan.chunks):
        i = chunk * CHUNK % NOISE_RUN
        if i == 0:
            for half in range(HALVES):
                draw_noise(channel, &streams[half], noise[half])
        word = work.spare[chunk]
        # A constant count lets the compiler unroll the loop, and shift by constants.
        if plan.length >= CHUNK:
            modulate(CHUNK, word, noise[0] + i, noise[HALVES - 1] + i, channel, rows)
            rows += CHUNK
        else:
            modulate(<int>plan.length, word, noise[0], noise[HALVES - 1], channel, rows)


cdef void sent_advantage(
    const Plan* plan,
    const Channel* channel,
    const Stream* noise_streams,
    const mask* differing,
    floats* advantage,
) noexcept nogil:
    """Tell how much likelier the sent word is than one that differs from it in the given bits.

    The noise is drawn again, so that rounding in integer lanes cannot decide the comparison.
    """
    cdef Stream stream
    cdef floats[NOISE_RUN] noise
    cdef floats value
    cdef words differs
    cdef Py_ssize_t half, i, _, drawn
    # Sums of ±1 are exact, so that a tie stays one.
    cdef float deviation = channel.deviation > 0 if channel.law == TWO_LEVEL else channel.deviation
    for half in range(HALVES):
        stream, drawn = noise_streams[half], 0
        advantage[half] = all_floats(0)
        for i in range(plan.length):
            differs = as_words(differing[i // CHUNK]) << <int>(31 - CHUNK * half - i % CHUNK)
            for _ in range(copies_of(plan, i)):
                if drawn % NOISE_RUN == 0:
                    draw_noise(channel, &stream, noise)
                value = line(noise[drawn % NOISE_RUN], channel.amplitude, deviation)
                advantage[half] = advantage[half] + as_floats(
                    as_words(value) & shift_signed(differs, 31)
                )
                drawn += 1
