# Long lists (see is_long_list): one frame at a time, with its paths across all lanes. A part
# is one vector of paths, and a node keeps the rows of each part together.
#
# Survivors stay in the order of their parents. So the paths of one part always come from a run of
# neighbouring parts, and routing a row costs in proportion to the list, not to its square.

cdef struct LongList:
    const Plan* plan
    Py_ssize_t count  # paths so far
    Py_ssize_t parts  # that they fill
    mask in_last_part  # the lanes of the last part that hold a path
    llrs* metric  # LLR_LIMIT where a lane holds no path
    mask* state  # of the dynamic frozen bits
    # The rest is scratch.
    llrs* rival
    mask* pairs
    mask* codes
    mask* other_state
    mask* coset
    mask* routed


cdef inline void set_count(LongList* paths, Py_ssize_t count) noexcept nogil:
    paths.count = count
    paths.parts = (count + LANES - 1) // LANES
    paths.in_last_part = lane_numbers() < all_masks(<int>(count - (paths.parts - 1) * LANES))


cdef inline mask lanes_with_paths(const LongList* paths, Py_ssize_t part) noexcept nogil:
    return paths.in_last_part if part == paths.parts - 1 else all_masks(-1)


cdef inline void route_part(
    const void* rows, Py_ssize_t count, const mask* origin, mask* target
) noexcept nogil:
    """Fetch the `count` rows of the paths that origin[0] names, which ascend along its lanes."""
    cdef const mask* source = <const mask*>rows
    cdef Py_ssize_t first = <size_t>origin[0][0] // LANES
    cdef Py_ssize_t last = <size_t>origin[0][LANES - 1] // LANES
    cdef Py_ssize_t i, part, second = min(first + 1, last)
    cdef mask is_earlier, places = origin[0] + all_masks(<int>(-first * LANES))
    for i in range(count):
        target[i] = permute_two(source[first * count + i], source[second * count + i], places)
    places = origin[0] & all_masks(LANES - 1)
    for part in range(first + 2, last + 1):
        is_earlier = origin[0] < all_masks(<int>(part * LANES))
        for i in range(count):
            target[i] = blend(is_earlier, target[i], permute(source[part * count + i], places))


# Metrics are never negative, so even as floats they compare as the integers with their bits do.

cdef inline Py_ssize_t least_key(mask keys) noexcept nogil:
    cdef Py_ssize_t group, result
    keys = group_min(keys)
    result = keys[0]
    for group in range(1, LANES // GROUP):
        result = min(result, <Py_ssize_t>keys[group * GROUP])
    return result


cdef inline Py_ssize_t greatest_key(const LongList* paths, const llrs* values) noexcept nogil:
    cdef Py_ssize_t part
    cdef mask keys = as_mask(values[paths.parts - 1]) & paths.in_last_part
    for part in range(paths.parts - 1):
        keys = larger(keys, as_mask(values[part]))
    return ~least_key(~keys)


cdef inline Py_ssize_t count_below(const LongList* paths, Py_ssize_t key) noexcept nogil:
    """Among both extensions of every path."""
    cdef mask limit = all_masks(<int>key)
    cdef Py_ssize_t part, total = 0
    for part in range(paths.parts):
        total += count_ones(lanes_below(as_mask(paths.metric[part]), limit))
        total += count_ones(lanes_below(as_mask(paths.rival[part]), limit))
    return total


cdef inline Py_ssize_t last_key_kept(
    const LongList* paths, Py_ssize_t low, Py_ssize_t high
) noexcept nogil:
    """Bisect for a key such that at most `size` extensions lie below it, and at least `size` lie
    at or below it. The list is then those below, filled up from those that equal it."""
    cdef Py_ssize_t middle, count
    while low < high:
        middle = (low + high) // 2
        count = count_below(paths, middle + 1)
        if count == paths.plan.size:
            return middle
        low = middle + 1 if count < paths.plan.size else low
        high = high if count < paths.plan.size else middle
    return low


cdef inline Py_ssize_t keep_up_to(
    const LongList* paths, const llrs* values, Py_ssize_t key, Py_ssize_t ties, uint32_t* kept
) noexcept nogil:
    """Mark the values below `key`, and the first `ties` that equal it. Return the ties left."""
    cdef mask limit = all_masks(<int>key), is_tied
    cdef uint32_t tied
    cdef Py_ssize_t part
    for part in range(paths.parts):
        is_tied = (as_mask(values[part]) == limit) & lanes_with_paths(paths, part)
        tied = lanes_below(is_tied, all_masks(0))
        while count_ones(tied) > ties:
            tied ^= <uint32_t>0x80000000 >> leading_zeros(tied)
        ties -= count_ones(tied)
        kept[part] = lanes_below(as_mask(values[part]), limit) | tied
    return ties


cdef bint select_survivors(LongList* paths) noexcept nogil:
    """Write 2·path for each likelier extension that survives, and 2·path + 1 for each other, to
    paths.codes. Among equal metrics the likelier come first. Say if the list changes."""
    cdef uint32_t[MAX_PARTS] kept, kept_rivals
    cdef Py_ssize_t part, lane, key, ties, size = paths.plan.size, count = 0
    cdef mask_lane* codes = <mask_lane*>paths.codes
    cdef mask least_rival = as_mask(paths.rival[0])
    if paths.count == size:
        for part in range(1, paths.parts):
            least_rival = smaller(least_rival, as_mask(paths.rival[part]))
        key = greatest_key(paths, paths.metric)
        if least_key(least_rival) >= key:
            return False
        key = last_key_kept(paths, least_key(least_rival), key)
    else:
        key = greatest_key(paths, paths.rival)
        if 2 * paths.count > size:
            key = last_key_kept(paths, 0, key)
    ties = size - count_below(paths, key)
    ties = keep_up_to(paths, paths.metric, key, ties, kept)
    keep_up_to(paths, paths.rival, key, ties, kept_rivals)
    for part in range(paths.parts):
        for lane from 0 <= lane < LANES by 4:
            count += append_codes(
                codes + count, kept[part] >> lane, kept_rivals[part] >> lane, part * LANES + lane
            )
    set_count(paths, count)
    paths.codes[paths.parts - 1] = blend(
        paths.in_last_part, paths.codes[paths.parts - 1], all_masks(codes[count - 1])
    )
    return True


cdef bint long_fork(
    Rule* rule, LongList* paths, const llrs* values, mask* bits, Py_ssize_t stride, mask* origin
) noexcept nogil:
    """Decide one bit both ways, and keep the best paths."""
    cdef Py_ssize_t part
    cdef mask[2] parent  # its metric and its LLR
    cdef mask is_rival
    cdef llrs penalty
    for part in range(paths.parts):
        if Rule is Exact:
            paths.metric[part] = add(paths.metric[part], shared_cost(rule, values[part]))
        paths.rival[part] = add(paths.metric[part], magnitude(values[part]))
        paths.pairs[2 * part] = as_mask(paths.metric[part])
        paths.pairs[2 * part + 1] = as_mask(values[part])
    if not select_survivors(paths):
        for part in range(paths.parts):
            bits[part * stride] = hard_decision(values[part])
        return False
    for part in range(paths.parts):
        origin[part] = paths.codes[part] >> 1
        is_rival = unpack(paths.codes[part], 0)
        route_part(paths.pairs, 2, origin + part, parent)
        penalty = as_llrs(as_mask(magnitude(as_llrs(parent[1]))) & is_rival)
        paths.metric[part] = add(as_llrs(parent[0]), penalty)
        bits[part * stride] = hard_decision(as_llrs(parent[1])) ^ is_rival
    part = paths.parts - 1
    paths.metric[part] = blend(paths.in_last_part, paths.metric[part], all_llrs(LLR_LIMIT))
    return True


cdef inline bint long_list_is_settled(
    const LongList* paths, Py_ssize_t size, const llrs* values
) noexcept nogil:
    """As no_path_can_fork."""
    cdef Py_ssize_t part, i
    cdef llrs weakest
    if paths.count < paths.plan.size:
        return False
    cdef mask worst = all_masks(<int>greatest_key(paths, paths.metric))
    for part in range(paths.parts):
        weakest = all_llrs(LLR_LIMIT)
        for i in range(size):
            weakest = smaller(weakest, magnitude(values[part * size + i]))
        if any_lane(as_mask(add(paths.metric[part], weakest)) < worst):
            return False
    return True


# Where a node reads and writes. What lies behind `values`, `spare` and `origin` is scratch.
cdef struct Place:
    Py_ssize_t node
    Py_ssize_t size
    llrs* values  # `size` rows for each part
    mask* bits  # as many, but the parts lie `stride` apart
    Py_ssize_t stride
    mask* spare
    mask* origin


cdef inline Place left_of(const Place* at, Py_ssize_t width) noexcept nogil:
    """Its word will have to be routed, and so goes to a buffer of its own."""
    cdef Py_ssize_t half = at.size // 2
    cdef llrs* values = at.values + at.size * width
    return Place(2 * at.node, half, values, at.spare, half, at.spare + half * width, at.origin)


cdef inline Place right_of(const Place* at, Py_ssize_t width) noexcept nogil:
    cdef Place right = left_of(at, width)
    right.node += 1
    right.bits, right.stride = at.bits + right.size, at.stride
    return right


cdef bint long_node(Rule* rule, LongList* paths, const Place* at) noexcept nogil:
    """As list_node, for a subtree without dynamic frozen bits."""
    cdef Py_ssize_t part, i, size = at.size, half = at.size // 2
    cdef uint8_t kind = paths.plan.kinds[at.node]
    cdef const llrs* rows
    cdef llrs metric
    cdef Place right
    cdef bint moved
    if kind == FROZEN:
        for part in range(paths.parts):
            metric = paths.metric[part]
            for i in range(size):
                metric = add(metric, frozen_cost(rule, at.values[part * size + i]))
                at.bits[part * at.stride + i] = all_masks(0)
            paths.metric[part] = metric
        return False
    if size == 1:
        return long_fork(rule, paths, at.values, at.bits, at.stride, at.origin)
    if kind == FREE and Rule is MinSum and long_list_is_settled(paths, size, at.values):
        for part in range(paths.parts):
            for i in range(size):
                at.bits[part * at.stride + i] = hard_decision(at.values[part * size + i])
        return False
    if paths.plan.kinds[2 * at.node] != FROZEN:
        return long_halves(rule, paths, at, False)

    right = right_of(at, paths.plan.width)
    for part in range(paths.parts):
        rows, metric = at.values + part * size, paths.metric[part]
        for i in range(half):
            metric = add(metric, frozen_cost(rule, check_update(rule, rows[i], rows[half + i])))
            right.values[part * half + i] = add(rows[i], rows[half + i])
        paths.metric[part] = metric
    moved = long_node(rule, paths, &right)
    for part in range(paths.parts):
        for i in range(half):
            at.bits[part * at.stride + i] = right.bits[part * at.stride + i]
    return moved


cdef bint long_halves(
    Rule* rule, LongList* paths, const Place* at, bint is_dynamic
) noexcept nogil:
    """Decode both children of a node, and join their words."""
    cdef Py_ssize_t part, i, size = at.size, half = at.size // 2, width = paths.plan.width
    cdef Place left = left_of(at, width), right = right_of(at, width)
    cdef const llrs* rows
    cdef const mask* first
    cdef bint left_moved, right_moved
    right.origin += width

    for part in range(paths.parts):
        rows = at.values + part * size
        for i in range(half):
            left.values[part * half + i] = check_update(rule, rows[i], rows[half + i])
    if is_dynamic:
        left_moved = long_dynamic_node(rule, paths, &left)
    else:
        left_moved = long_node(rule, paths, &left)

    for part in range(paths.parts):
        rows, first = at.values + part * size, left.bits + part * half
        if left_moved:
            route_part(at.values, size, left.origin + part, paths.routed)
            rows = <const llrs*>paths.routed
        for i in range(half):
            right.values[part * half + i] = variable_update(rows[i], rows[half + i], first[i])
    if is_dynamic:
        right_moved = long_dynamic_node(rule, paths, &right)
    else:
        right_moved = long_node(rule, paths, &right)

    for part in range(paths.parts):
        first = left.bits + part * half
        if right_moved:
            route_part(left.bits, half, right.origin + part, paths.routed)
            first = paths.routed
        for i in range(half):
            at.bits[part * at.stride + i] = first[i] ^ right.bits[part * at.stride + i]
    if right_moved:
        for part in range(paths.parts if left_moved else 0):
            route_part(left.origin, 1, right.origin + part, paths.codes + part)
        for part in range(paths.parts):
            at.origin[part] = paths.codes[part] if left_moved else right.origin[part]
    return left_moved or right_moved


cdef bint long_dynamic_node(Rule* rule, LongList* paths, const Place* at) noexcept nogil:
    cdef const Plan* plan = paths.plan
    cdef Py_ssize_t part, size = at.size, words = plan.state_words
    cdef bint has_coset = plan.segments[at.node] & HAS_COSET
    cdef mask* coset
    if plan.segments[at.node] & IS_SPLIT:
        return long_halves(rule, paths, at, True)
    for part in range(paths.parts if has_coset else 0):
        coset = paths.coset + part * size
        enter_segment(
            plan, at.node, size, paths.state + part * words, at.values + part * size, coset, 1
        )
    cdef bint moved = long_node(rule, paths, at)
    if moved:
        for part in range(paths.parts):
            route_part(paths.state, words, at.origin + part, paths.other_state + part * words)
        paths.state, paths.other_state = paths.other_state, paths.state
    for part in range(paths.parts):
        coset = paths.coset + part * size
        if moved and has_coset:
            route_part(paths.coset, size, at.origin + part, paths.routed)
            coset = paths.routed
        leave_segment(
            plan, at.node, size, paths.state + part * words, at.bits + part * at.stride, coset, 1
        )
    return moved


cdef Py_ssize_t long_winner(
    const LongList* paths, Workspace* work, const uint16_t* checks
) noexcept nogil:
    """Number the best path that passes the CRC, or the best of all if none does."""
    cdef const Plan* plan = paths.plan
    cdef const llr_lane* metrics = <const llr_lane*>paths.metric
    cdef const mask_lane* passes = <const mask_lane*>paths.codes
    cdef Py_ssize_t part, path, best = 0
    for part in range(paths.parts):
        if plan.check_count:
            inputs_of(plan, work.bits + part * plan.length, 1, work.spare)
        paths.codes[part] = passes_crc(plan, checks, work.spare)
    for path in range(1, paths.count):
        if passes[path] != passes[best]:
            best = path if passes[path] else best
        elif metrics[path] < metrics[best]:
            best = path
    return best


cdef LongList long_list_in(const Plan* plan, const Workspace* work) noexcept nogil:
    """Share out work.paths, which has the rows that long_list_rows counts."""
    cdef LongList paths
    paths.plan = plan
    paths.metric = <llrs*>work.paths
    paths.rival = paths.metric + plan.width
    paths.pairs = work.paths + 2 * plan.width
    paths.codes = work.paths + 4 * plan.width
    paths.state = work.state
    paths.other_state = work.state + plan.state_words * plan.width
    paths.coset = work.coset
    paths.routed = work.best
    return paths


cdef llrs decode_long_list(
    Rule* rule, const Plan* plan, Workspace* work, Py_ssize_t member
) noexcept nogil:
    """As decode_turns."""
    cdef LongList paths = long_list_in(plan, work)
    cdef const uint16_t* order = plan.permutations + member * plan.length
    cdef Py_ssize_t frame, winner, i, length = plan.length
    cdef mask lane, is_frame
    cdef llrs metrics = all_llrs(0)
    # append_codes writes up to eight lanes past the last code, and a vector may have only four.
    cdef mask* origin = paths.codes + plan.width + 2
    cdef Place root = Place(
        1, length, work.tree, work.bits, length, work.bits + length * plan.width, origin
    )
    clear_rows(work.found, plan.chunks)
    for frame in range(work.frames):
        if work.stop[0]:
            break
        lane = all_masks(<int>frame)
        for i in range(length):
            work.tree[i] = as_llrs(
                permute(as_mask(work.channel[order[i] if plan.members else i]), lane)
            )
        set_count(&paths, 1)
        paths.metric[0] = blend(paths.in_last_part, all_llrs(0), all_llrs(LLR_LIMIT))
        if plan.state_words:
            clear_rows(paths.state, plan.state_words)
            long_dynamic_node(rule, &paths, &root)
        else:
            long_node(rule, &paths, &root)

        winner = long_winner(&paths, work, checks_of(plan, member))
        is_frame = lane_numbers() == lane
        lane = all_masks(<int>(winner % LANES))
        pack(length, work.bits + winner // LANES * length, 1, work.spare)
        for i in range(plan.chunks):
            work.found[i] = blend(is_frame, permute(work.spare[i], lane), work.found[i])
        metrics = blend(
            is_frame, as_llrs(permute(as_mask(paths.metric[winner // LANES]), lane)), metrics
        )
    return metrics
