# Random codewords over BPSK and AWGN. A received value is ±(amplitude + deviation · noise), with
# the sign of the sent symbol, so different codes can be compared on the same noise.

cdef struct Channel:
    const uint32_t* key
    float amplitude
    float deviation


cdef void draw_inputs(const Plan* plan, Stream* streams, mask* inputs) noexcept nogil:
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
    for chunk in range(plan.chunks):
        i = chunk * CHUNK % NOISE_RUN
        if i == 0:
            for half in range(HALVES):
                draw_noise(&streams[half], noise[half])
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
    cdef Py_ssize_t half, i
    for half in range(HALVES):
        stream = noise_streams[half]
        advantage[half] = all_floats(0)
        for i in range(plan.length):
            if i % NOISE_RUN == 0:
                draw_noise(&stream, noise)
            value = line(noise[i % NOISE_RUN], channel.amplitude, channel.deviation)
            differs = as_words(differing[i // CHUNK]) << <int>(31 - CHUNK * half - i % CHUNK)
            advantage[half] = advantage[half] + as_floats(
                as_words(value) & shift_signed(differs, 31)
            )
