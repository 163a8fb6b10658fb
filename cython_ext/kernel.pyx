"""The decoders and the simulation chain. setup.py compiles this once for each instruction set
and lane type. Arrays come and go as bytes; polarlab.decoding.kernel gives them their shapes."""

from libc.stdlib cimport free, malloc

include "simd.pxi"
include "plan.pxi"
include "packed.pxi"
include "dynamic.pxi"
include "random.pxi"
include "channel.pxi"
include "rules.pxi"
include "sc.pxi"
include "scl.pxi"
include "long_list.pxi"
include "lists.pxi"
include "bp.pxi"
include "ensemble.pxi"
include "sequential.pxi"
include "adaptive.pxi"
include "monte_carlo.pxi"
include "splitting.pxi"


cdef Py_ssize_t whole_rows(bytes data, Py_ssize_t row_bytes) except -1:
    if len(data) % row_bytes:
        raise ValueError(f"{len(data)} bytes are not rows of {row_bytes}")
    return len(data) // row_bytes


cdef void require_positions(bytes data, Py_ssize_t length) except *:
    cdef const uint16_t* positions = <const uint16_t*><const char*>data
    cdef Py_ssize_t i
    for i in range(whole_rows(data, 2)):
        if positions[i] >= length:
            raise ValueError(f"position {positions[i]} is outside the code")


cdef void adopt_segments(
    Plan* plan, bytes segments, bytes slots, bytes input_feeds, bytes word_feeds
) except *:
    cdef Py_ssize_t i, length = plan.length
    if plan.method == PROPAGATION:
        raise ValueError("belief propagation takes no dynamic frozen bits")
    plan.state_words = whole_rows(input_feeds, 2 * length)
    if (len(segments), len(slots), len(word_feeds)) != (2 * length, 2 * length, len(input_feeds)):
        raise ValueError("the segments do not fit the length")
    plan.segments = segments
    plan.slots = <const uint16_t*><const char*>slots
    plan.input_feeds = <const uint16_t*><const char*>input_feeds
    plan.word_feeds = <const uint16_t*><const char*>word_feeds
    for i in range(length):
        if plan.segments[length + i] & IS_SPLIT:
            raise ValueError("a leaf cannot be split")
        if plan.slots[i] != NO_SLOT and plan.slots[i] >= CHUNK * plan.state_words:
            raise ValueError(f"slot {plan.slots[i]} is outside the state")


cdef Channel channel_of(bytes key, tuple noise) except *:
    cdef Channel channel
    cdef Py_ssize_t law, chance  # Cython 3.1 converts other integers in a way that cannot inline
    if len(key) != 16:
        raise ValueError("a key has 16 bytes")
    channel.key = <const uint32_t*><const char*>key
    law, channel.amplitude, channel.deviation, channel.level, channel.ceiling, chance = noise[:6]
    channel.unit = noise[6]
    channel.law, channel.chance = <int>law, <uint32_t>chance
    return channel


cdef class Kernel:
    """One code and decoder. It never changes, so threads may share it."""

    cdef Plan plan
    cdef tuple tables  # keeps alive what the plan points into

    def __cinit__(
        self,
        bytes information not None,
        bytes payload not None,
        bytes checks not None,
        bytes check_positions not None,
        bytes permutations not None,
        bytes member_checks not None,
        bytes copies not None,
        Py_ssize_t method,
        Py_ssize_t size,
        float stopping,
        bint exact,
        bytes message_equations not None = b"",
        tuple dynamic = None,
    ):
        cdef Py_ssize_t i, length = len(information)
        if not 2 <= length <= 65536 or length & (length - 1):
            raise ValueError("the length must be a power of two from 2 to 65536")
        cdef Py_ssize_t members = whole_rows(permutations, 2 * length)
        cdef bint is_list = method in (LIST, PERMUTED_LIST, ADAPTIVE_LIST)
        if not SC <= method <= ADAPTIVE_LIST or members > 1024:
            raise ValueError("the method is unknown, or it has more than 1024 members")
        if is_list and not 1 <= size <= (SHORT_LIST if method == PERMUTED_LIST else MAX_LIST_SIZE):
            raise ValueError("a list has 1 to 1024 paths, or up to 64 with permuted ones")
        if method == ADAPTIVE_LIST and members:
            raise ValueError("an adaptive list takes no permutations")
        if (method == PERMUTED_LIST and not 1 <= members <= size) or (
            method == SEQUENTIAL and not members
        ):
            raise ValueError("the number of permutations does not fit the method")
        if method == PROPAGATION and not 1 <= size <= 32767 // max(members, 1):
            raise ValueError("a frame has 1 to 32767 iterations")
        if exact and HALVES == 2:
            raise ValueError("the exact rule needs float lanes")
        cdef bytes kinds = node_kinds(information)
        self.tables = (kinds, payload, checks, check_positions, permutations, member_checks, copies)
        self.tables += (message_equations, dynamic)
        self.plan.length = length
        self.plan.chunks = max(length // CHUNK, 1)
        self.plan.kinds = kinds
        self.plan.payload = <const uint16_t*><const char*>payload
        self.plan.check_count = whole_rows(checks, 2 * self.plan.chunks)
        self.plan.checks = <const uint16_t*><const char*>checks
        self.plan.check_positions = <const uint16_t*><const char*>check_positions
        self.plan.method = <int>method
        self.plan.members = members
        self.plan.permutations = <const uint16_t*><const char*>permutations
        self.plan.member_checks = <const uint16_t*><const char*>member_checks
        self.plan.size = size
        if method == SEQUENTIAL:
            self.plan.stages = members
        elif method == ADAPTIVE_LIST:
            self.plan.stages = (<object>(size - 1)).bit_length() + 1
        self.plan.message_count = whole_rows(message_equations, 2 * self.plan.chunks)
        self.plan.message_equations = <const uint16_t*><const char*>message_equations
        if dynamic is not None:
            adopt_segments(&self.plan, dynamic[0], dynamic[1], dynamic[2], dynamic[3])
        self.plan.width = list_width(&self.plan) if is_list else 1
        self.plan.stopping = stopping
        self.plan.exact = exact
        if (len(payload), len(check_positions), len(member_checks)) != (
            2 * self.plan.chunks,
            2 * self.plan.check_count,
            0 if method == SC or method == SEQUENTIAL else members * len(checks),
        ):
            raise ValueError("the tables do not fit the length")
        if len(copies) not in (0, 2 * length):
            raise ValueError("the copies do not fit the length")
        self.plan.copies = <const uint16_t*><const char*>copies if len(copies) else NULL
        self.plan.transmitted = length
        for i in range(length if len(copies) else 0):
            self.plan.transmitted += copies_of(&self.plan, i) - 1
        if self.plan.transmitted == 0:
            raise ValueError("no position is sent")
        require_positions(check_positions, length)
        require_positions(permutations, length)
        self.plan.starts_with_identity = self.plan.members and all(
            [self.plan.permutations[i] == i for i in range(length)]
        )

    def decode(self, bytes values not None, float unit):
        """Decode frames of N LLRs each, and return packed u and the steps for each."""
        cdef const Plan* plan = &self.plan
        cdef Py_ssize_t start, count = whole_rows(values, plan.length * sizeof(llr_lane))
        cdef bytearray inputs = bytearray(2 * plan.chunks * count), steps = bytearray(2 * count)
        cdef const llr_lane* source = <const llr_lane*><const char*>values
        cdef Scratch scratch = scratch_for(plan, None, unit)
        cdef Output output
        output.inputs = <uint16_t*><char*>inputs
        output.steps, output.counted = <uint16_t*><char*>steps, count
        with nogil:
            for start from 0 <= start < count by LANES:
                admit(&scratch.work, start, count)
                load_batch(plan, &scratch.work, source + start * plan.length)
                advance(plan, &scratch.work, &output)
            empty_queues(plan, &scratch.work, &output)
        return inputs, steps

    def simulate(
        self,
        bytes key not None,
        bytes frames not None,
        tuple noise not None,
        Py_ssize_t counted,
        stop,
    ):
        """Send and decode the numbered frames. Return a BlockError for each that fails, in any
        order, and the steps of the first `counted`.

        Setting the first byte of the bytearray `stop` ends the call, which then returns None.
        """
        cdef const Plan* plan = &self.plan
        cdef Channel channel = channel_of(key, noise)
        cdef Py_ssize_t start, count = whole_rows(frames, 8)
        cdef bytearray steps = bytearray(2 * min(counted, count))
        cdef Scratch scratch = scratch_for(plan, stop, channel.unit)
        cdef Output output
        output.steps, output.counted = <uint16_t*><char*>steps, min(counted, count)
        output.inputs = NULL
        output.channel, output.found = &channel, 0
        output.numbers = <const uint64_t*><const char*>frames
        output.errors = <BlockError*>malloc((count + 1) * sizeof(BlockError))
        if output.errors == NULL:
            raise MemoryError
        try:
            with nogil:
                for start from 0 <= start < count by LANES:
                    if scratch.work.stop[0]:
                        break
                    admit(&scratch.work, start, count)
                    send_batch(plan, &channel, &scratch.work, output.numbers + start)
                    advance(plan, &scratch.work, &output)
                empty_queues(plan, &scratch.work, &output)
            if scratch.work.stop[0]:
                return None
            return (<char*>output.errors)[:output.found * sizeof(BlockError)], steps
        finally:
            free(output.errors)

    def wander(
        self,
        bytes key not None,
        Py_ssize_t first,
        bytes moves not None,
        float unit,
        bytearray frames not None,
        bytearray differences not None,
        stop,
    ):
        """Move frames in place, with the random streams from number `first` on. Return how many
        took each move, or None if `stop` was set."""
        cdef const Plan* plan = &self.plan
        cdef Py_ssize_t start, count = len(frames) // (4 * plan.transmitted)
        cdef Py_ssize_t steps = whole_rows(moves, sizeof(Move))
        if len(key) != 16 or len(differences) != 2 * plan.chunks * count:
            raise ValueError("the key or the frames do not fit")
        cdef bytearray result = bytearray(4 * steps)
        cdef uint32_t* kept = <uint32_t*><char*>result
        cdef const uint32_t* key_words = <const uint32_t*><const char*>key
        cdef float* values = <float*><char*>frames
        cdef uint16_t* errors = <uint16_t*><char*>differences
        cdef const Move* table = <const Move*><const char*>moves
        cdef Scratch scratch = scratch_for(plan, stop, unit)
        cdef floats* state = <floats*>scratch.rows(2 * HALVES * plan.transmitted)
        scratch.work.errors = <mask*>scratch.rows(plan.chunks)
        with nogil:
            for start from 0 <= start < count by LANES:
                admit(&scratch.work, start, count)
                wander_batch(
                    plan,
                    &scratch.work,
                    key_words,
                    first + start,
                    table,
                    steps,
                    state,
                    values + start * plan.transmitted,
                    errors + start * plan.chunks,
                    kept,
                )
        return None if scratch.work.stop[0] else result

    def transmit(self, bytes key not None, bytes frames not None, tuple noise not None):
        """Return packed u and the LLRs of the numbered frames, as `simulate` sees them."""
        cdef const Plan* plan = &self.plan
        cdef Channel channel = channel_of(key, noise)
        cdef Py_ssize_t start, lane, i, count = whole_rows(frames, 8)
        cdef const uint64_t* numbers = <const uint64_t*><const char*>frames
        cdef bytearray sent = bytearray(2 * plan.chunks * count)
        cdef bytearray received = bytearray(sizeof(llr_lane) * plan.length * count)
        cdef uint16_t* inputs = <uint16_t*><char*>sent
        cdef llr_lane* values = <llr_lane*><char*>received
        cdef Scratch scratch = scratch_for(plan, None, channel.unit)
        cdef const llr_lane* lanes = <const llr_lane*>scratch.work.channel
        cdef llr_lane zero = 0
        with nogil:
            for start from 0 <= start < count by LANES:
                admit(&scratch.work, start, count)
                send_batch(plan, &channel, &scratch.work, numbers + start)
                for lane in range(scratch.work.frames):
                    for i in range(plan.chunks):
                        inputs[(start + lane) * plan.chunks + i] = (
                            <uint16_t>scratch.work.sent[i][lane]
                        )
                    for i in range(plan.length):
                        # Adding 0 clears the sign of an erasure, which would betray its bit.
                        values[(start + lane) * plan.length + i] = lanes[i * LANES + lane] + zero
        return sent, received
