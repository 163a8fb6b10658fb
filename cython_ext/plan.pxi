# What a kernel knows about its code and decoder, and the memory in which one call works.

cdef extern from *:
    """
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #define forbid ASAN_POISON_MEMORY_REGION
    #else
    #define forbid(start, size) ((void)0)
    #endif
    """
    void forbid(void* start, size_t size)


cdef enum NodeKind:
    FROZEN
    FREE
    REPETITION
    PARITY
    MIXED

cdef enum Method:  # as in polarlab.decoding.algorithm
    SC
    LIST
    PERMUTED_LIST
    PROPAGATION
    SEQUENTIAL
    ADAPTIVE_LIST

cdef enum SegmentFlag:  # as in polarlab.decoding.segments
    IS_SPLIT = 1
    HAS_COSET = 2
    FEEDS_STATE = 4

cdef enum:
    CHUNK = 16  # bits of a word that one lane holds when packed
    PAGE = 4096
    MAX_LIST_SIZE = 1024
    SHORT_LIST = 64  # the most paths of scl.pxi; longer lists are long_list.pxi's
    FASTER_AS_LONG = 49
    MAX_WIDTH = 16  # vectors that a short list of float paths may fill
    MAX_PARTS = 256  # and that a long one may
    MAX_DEPTH = 18  # levels of the deepest tree, and one to spare
    NO_SLOT = 0xFFFF  # a bit that is not dynamic
    MAX_QUEUES = 32
    KNOWN = 0xFFFF  # in place of the copies of a shortened position


cdef struct Plan:
    Py_ssize_t length
    Py_ssize_t chunks
    Py_ssize_t transmitted
    const uint16_t* copies  # how often each position is sent; NULL if each is sent once
    const uint8_t* kinds  # the decoding tree as a heap: node v has the children 2v and 2v + 1
    const uint16_t* payload  # packed mask of the payload's positions
    Py_ssize_t check_count
    const uint16_t* checks  # a packed parity equation for each CRC bit, that bit included
    const uint16_t* check_positions
    Py_ssize_t message_count  # 0 unless a precoder stands between the message and u
    const uint16_t* message_equations  # each bit of the message as a packed sum of u
    Py_ssize_t state_words  # 0 without dynamic frozen bits, whose tables are the next four
    const uint8_t* segments  # a heap, as `kinds` is
    const uint16_t* slots
    const uint16_t* input_feeds
    const uint16_t* word_feeds
    int method
    Py_ssize_t stages  # between which frames may queue: members in turn, or ever longer lists
    Py_ssize_t members  # 0 without permutations
    const uint16_t* permutations
    const uint16_t* member_checks  # `checks` as each member sees them, unless it runs SC
    bint starts_with_identity
    Py_ssize_t size  # the paths of a list, or the most iterations
    Py_ssize_t width  # vectors that hold one value for each path
    float stopping  # negative where a decoder never stops early
    bint exact


# How far the decoding of each lane's frame has come.
cdef struct Standing:
    mask live  # it needs more members
    mask steps  # passes or iterations so far
    mask valid  # the decision passes the CRC
    llrs cost  # the decision's discrepancy
    # The rest is the sequential decoder's.
    llrs bound
    llrs typical
    mask votes


# A row holds one position of LANES frames. Nothing here is shared between calls.
cdef struct Workspace:
    const volatile char* stop  # another thread sets it to end the call early
    float unit  # the true LLR for which a lane holds 1
    llrs* tree
    llrs* returns  # the messages that belief propagation sends towards the channel
    mask* bits
    mask* best
    mask* spare  # packed, as are the next two
    mask* found
    mask* errors
    mask* state  # of the dynamic frozen bits
    mask* coset
    mask* paths  # a long list's metrics and routes
    # The rest belongs to the frames, and moves with them.
    Py_ssize_t frames
    uint32_t[LANES] places  # in the caller's list
    llrs* channel
    mask* sent  # packed, as is the next
    mask* decided
    Standing* standing
    Py_ssize_t first_member
    Workspace* queue  # where they wait for further members


cdef class Scratch:
    """Owns a workspace. Each buffer is a block of its own, so that sanitizers see overruns."""

    cdef Workspace work
    cdef Workspace[MAX_QUEUES] queues
    cdef void* blocks[16 + 4 * MAX_QUEUES]
    cdef Py_ssize_t count
    cdef bytearray stop

    cdef void* rows(self, Py_ssize_t vectors) except NULL:
        # Buffers a multiple of 4 KiB apart would compete for the same cache sets.
        cdef size_t stagger = 704 * self.count, size = vectors * VECTOR_BYTES
        cdef char* block = <char*>malloc(size + PAGE)
        if block == NULL:
            raise MemoryError
        self.blocks[self.count] = block
        self.count += 1
        cdef size_t before = (stagger - <size_t>block) % PAGE
        forbid(block, before)
        forbid(block + before + size, PAGE - before)
        return block + before

    cdef void make_room_for_frames(self, const Plan* plan, Workspace* work) except *:
        work.channel = <llrs*>self.rows(plan.length)
        work.sent = <mask*>self.rows(plan.chunks)
        work.decided = <mask*>self.rows(plan.chunks)
        work.standing = <Standing*>self.rows(sizeof(Standing) // VECTOR_BYTES)

    def __dealloc__(self):
        for place in range(self.count):
            free(self.blocks[place])


cdef inline Py_ssize_t member_of_next_queue(const Plan* plan, Py_ssize_t member) noexcept nogil:
    """Few frames get far, so the later queues lie further apart."""
    return min(member + 1 + member // 4, plan.stages)


cdef inline bint is_long_list(const Plan* plan) noexcept nogil:
    """Whether long_list.pxi runs the plan's list.

    It is the faster one from FASTER_AS_LONG paths on. But it breaks ties in its own way, so plain
    codes, whose seeded counts are released, stay with scl.pxi as far as that goes.
    """
    if plan.state_words and plan.method != PERMUTED_LIST:
        return plan.size >= FASTER_AS_LONG
    return plan.size > SHORT_LIST


cdef inline Py_ssize_t list_width(const Plan* plan) noexcept nogil:
    """The vectors that hold one value for each path."""
    if is_long_list(plan):
        return (plan.size + LANES - 1) // LANES
    return (plan.size + GROUP - 1) // GROUP


cdef inline Py_ssize_t long_list_rows(Py_ssize_t width) noexcept nogil:
    """Metrics, rivals, pairs of two, codes with a margin, and the origins at each level."""
    return (5 + MAX_DEPTH) * width + 2


cdef Scratch scratch_for(const Plan* plan, bytearray stop, float unit):
    cdef Scratch scratch = Scratch()
    cdef Workspace* work = &scratch.work
    cdef Py_ssize_t place, levels = 1, width = plan.width, trees = 1
    cdef bint is_list = plan.method in (LIST, PERMUTED_LIST, ADAPTIVE_LIST)
    cdef bint is_long = is_list and is_long_list(plan)
    if is_long and plan.method == ADAPTIVE_LIST:
        width = max(width, SHORT_LIST // GROUP)  # its earlier lists are short ones
    if plan.method == PROPAGATION:
        trees = 3
    elif is_list or plan.state_words:  # these copy the root's LLRs
        trees = 2
    cdef Py_ssize_t rows = plan.length * width
    scratch.stop = stop or bytearray(1)
    work.stop = <char*>scratch.stop
    work.unit = unit
    scratch.make_room_for_frames(plan, work)
    work.tree = <llrs*>scratch.rows(trees * rows)
    work.bits = <mask*>scratch.rows(2 * rows if is_long else rows)
    work.best = <mask*>scratch.rows(plan.length)
    work.spare = <mask*>scratch.rows(plan.chunks)
    work.found = <mask*>scratch.rows(plan.chunks)
    if plan.state_words:
        work.state = <mask*>scratch.rows(2 * plan.state_words * width)
        work.coset = <mask*>scratch.rows(rows)
    if is_long:
        work.paths = <mask*>scratch.rows(long_list_rows(width))
    if plan.method == PROPAGATION:
        while 1 << levels <= plan.length:
            levels += 1
        work.returns = <llrs*>scratch.rows(levels * rows)
    for place in range(MAX_QUEUES if plan.stages else 0):
        if member_of_next_queue(plan, work.first_member) == plan.stages:
            break
        scratch.queues[place] = work[0]
        scratch.queues[place].first_member = member_of_next_queue(plan, work.first_member)
        work.queue = &scratch.queues[place]
        work = work.queue
        scratch.make_room_for_frames(plan, work)
    return scratch


cdef bytes node_kinds(bytes information):
    cdef Py_ssize_t length = len(information), node
    cdef bytearray table = bytearray(2 * length)
    cdef uint8_t* kinds = table
    cdef int left, right
    for node in range(length):
        kinds[length + node] = FREE if information[node] else FROZEN
    for node in range(length - 1, 0, -1):
        left, right = kinds[2 * node], kinds[2 * node + 1]
        if left == right and (left == FROZEN or left == FREE):
            kinds[node] = left
        elif left == FROZEN and (right == REPETITION or 2 * node >= length):
            kinds[node] = REPETITION
        elif right == FREE and (left == PARITY or (left == REPETITION and 4 * node >= length)):
            kinds[node] = PARITY
        else:
            kinds[node] = MIXED
    return bytes(table)
