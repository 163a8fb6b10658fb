# Short lists, with paths across lanes. A group of lanes holds GROUP paths, and a row is `width`
# vectors. A list that needs at most half a group shares it with the lists of other frames, so a
# path is known by its lane in the group, and not by its place in its own list.
#
# Paths are never copied: a node reports which path each survivor came from, and its parent reads
# through that map. Every shortcut here gives the list that bit-by-bit decoding would give.

cdef struct Narrow:  # the whole list fits one group
    char unused

cdef struct Wide:
    char unused

ctypedef fused Width:
    Narrow
    Wide

ctypedef fused Lanes:
    llrs
    mask


cdef struct Paths:
    const Plan* plan
    const uint8_t* kinds
    mask* state  # of the dynamic frozen bits
    mask* coset
    Py_ssize_t width
    llrs[MAX_WIDTH] metric  # LLR_LIMIT where a lane holds no path
    llrs[MAX_WIDTH] ceiling  # −1 in the lanes past the list size, so that they are never refilled
    mask[MAX_WIDTH * MAX_WIDTH] routes
    mask[3] partners  # routes to the lanes 1, 2 and 4 away, as far as those hold the same frame


cdef inline Py_ssize_t width_of(Width* tag, const Paths* paths) noexcept nogil:
    return 1 if Width is Narrow else paths.width


cdef inline mask path_numbers(Py_ssize_t part) noexcept nogil:
    return lane_in_group() + all_masks(<int>(part * GROUP))


cdef inline mask partner_route(int distance) noexcept nogil:
    return route_from(lane_in_group() ^ all_masks(distance))


cdef inline Lanes group_min(Lanes values) noexcept nogil:
    values = smaller(values, shuffle(values, partner_route(1)))
    values = smaller(values, shuffle(values, partner_route(2)))
    return smaller(values, shuffle(values, partner_route(4))) if GROUP == 8 else values


cdef inline Lanes frame_min(const Paths* paths, Lanes values) noexcept nogil:
    """Give each lane the smallest value in the lanes of its frame."""
    values = smaller(values, shuffle(values, paths.partners[0]))
    values = smaller(values, shuffle(values, paths.partners[1]))
    return smaller(values, shuffle(values, paths.partners[2])) if GROUP == 8 else values


cdef inline Lanes frame_max(const Paths* paths, Lanes values) noexcept nogil:
    values = larger(values, shuffle(values, paths.partners[0]))
    values = larger(values, shuffle(values, paths.partners[1]))
    return larger(values, shuffle(values, paths.partners[2])) if GROUP == 8 else values


cdef inline llrs least(const Paths* paths, const llrs* values, Py_ssize_t width) noexcept nogil:
    cdef llrs result = values[0]
    cdef Py_ssize_t part
    for part in range(1, width):
        result = smaller(result, values[part])
    return frame_min(paths, result)


cdef inline llrs worst_metric(const Paths* paths, Py_ssize_t width) noexcept nogil:
    cdef llrs result = smaller(paths.metric[0], paths.ceiling[0])
    cdef Py_ssize_t part
    for part in range(1, width):
        result = larger(result, smaller(paths.metric[part], paths.ceiling[part]))
    return frame_max(paths, result)


cdef inline mask first_path_with(
    const Paths* paths, llrs value, const llrs* values, Py_ssize_t width
) noexcept nogil:
    cdef mask result = all_masks(SHORT_LIST)
    cdef Py_ssize_t part
    for part in range(width - 1, -1, -1):
        result = blend(values[part] == value, path_numbers(part), result)
    return frame_min(paths, result)


cdef inline void plan_routes(const mask* origin, Py_ssize_t width, mask* routes) noexcept nogil:
    """routes[part, source] fetches, from one vector of a row, the paths that `part` needs."""
    cdef Py_ssize_t part, source
    cdef mask lanes
    if width == 1:
        routes[0] = route_from(origin[0])
        return
    for part in range(width):
        lanes = origin[part] & all_masks(GROUP - 1)
        for source in range(width):
            routes[part * width + source] = route_from(lanes) | ~(
                (origin[part] ^ lanes) == all_masks(<int>(source * GROUP))
            )


cdef inline mask gather(
    const void* values, const mask* routes, Py_ssize_t part, Py_ssize_t width
) noexcept nogil:
    cdef mask result = all_masks(0)
    cdef Py_ssize_t source
    for source in range(width):
        result = result | shuffle((<const mask*>values)[source], routes[part * width + source])
    return result


cdef inline bint fork(
    Rule* rule, Width* tag, Paths* paths, const llrs* values, mask* bits, mask* origin
) noexcept nogil:
    """Decide one bit. Each path takes its likelier value; then, while some path's other value
    beats the worst path in the list, it replaces that path."""
    cdef Py_ssize_t part, width = width_of(tag, paths)
    cdef llrs[MAX_WIDTH] rival, listed
    cdef mask[MAX_WIDTH] decision, flipped
    cdef llrs best, worst
    cdef mask improves, source, target, replaced
    cdef bint moved = False
    for part in range(width):
        if Rule is Exact:
            paths.metric[part] = add(paths.metric[part], shared_cost(rule, values[part]))
        rival[part] = add(paths.metric[part], magnitude(values[part]))
        decision[part] = hard_decision(values[part])
        flipped[part] = all_masks(0)
        origin[part] = path_numbers(part)
    while True:
        best = least(paths, rival, width)
        worst = worst_metric(paths, width)
        improves = best < worst
        if not any_lane(improves):
            break
        moved = True
        for part in range(width):
            listed[part] = smaller(paths.metric[part], paths.ceiling[part])
        source = first_path_with(paths, best, rival, width)
        target = first_path_with(paths, worst, listed, width)
        for part in range(width):
            replaced = improves & (path_numbers(part) == target)
            paths.metric[part] = blend(replaced, best, paths.metric[part])
            origin[part] = blend(replaced, source, origin[part])
            flipped[part] = flipped[part] | replaced
            rival[part] = blend(path_numbers(part) == source, all_llrs(LLR_LIMIT), rival[part])
    if moved:
        plan_routes(origin, width, paths.routes)
    for part in range(width):
        if moved:
            bits[part] = gather(decision, paths.routes, part, width) ^ flipped[part]
        else:
            bits[part] = decision[part]
    return moved


cdef inline bint no_path_can_fork(
    Width* tag, const Paths* paths, Py_ssize_t size, const llrs* values
) noexcept nogil:
    """Under min-sum no leaf of a free node is weaker than the node's weakest LLR."""
    cdef Py_ssize_t part, i, width = width_of(tag, paths)
    cdef llrs weakest, worst = worst_metric(paths, width)
    for part in range(width):
        weakest = all_llrs(LLR_LIMIT)
        for i in range(size):
            weakest = smaller(weakest, magnitude(values[i * width + part]))
        if any_lane(~(worst < add(paths.metric[part], weakest))):
            return False
    return True


cdef inline llrs frozen_cost(Rule* rule, llrs value) noexcept nogil:
    if Rule is MinSum:
        return disagreement(value)
    else:
        return add(disagreement(value), shared_cost(rule, value))


cdef inline void right_values(
    Width* tag,
    Paths* paths,
    Py_ssize_t half,
    llrs* values,
    const mask* bits,
    const mask* origin,
    bint left_moved,
) noexcept nogil:
    """Write the right child's LLRs behind `values`, for the paths that the left one has kept."""
    cdef Py_ssize_t width = width_of(tag, paths)
    cdef Py_ssize_t part, i, span = half * width
    cdef llrs* child = values + 2 * span
    cdef mask[1] narrow_route  # a local stays in a register
    cdef mask* routes = <mask*>narrow_route if Width is Narrow else <mask*>paths.routes
    if not left_moved:
        for i in range(span):
            child[i] = variable_update(values[i], values[span + i], bits[i])
        return
    plan_routes(origin, width, routes)
    for i in range(half):
        for part in range(width):
            child[i * width + part] = variable_update(
                as_llrs(gather(values + i * width, routes, part, width)),
                as_llrs(gather(values + span + i * width, routes, part, width)),
                bits[i * width + part],
            )


cdef inline bint join_children(
    Width* tag,
    Paths* paths,
    Py_ssize_t half,
    mask* bits,
    mask* origin,
    bint left_moved,
    bint right_moved,
) noexcept nogil:
    """Make the node's word and origins from its children's, and say if paths moved."""
    cdef Py_ssize_t width = width_of(tag, paths)
    cdef Py_ssize_t part, i, span = half * width
    cdef mask[1] narrow_route
    cdef mask[MAX_WIDTH] moved_row
    cdef mask* routes = <mask*>narrow_route if Width is Narrow else <mask*>paths.routes
    if not right_moved:
        for i in range(span):
            bits[i] = bits[i] ^ bits[span + i]
        return left_moved
    plan_routes(origin + width, width, routes)
    for i in range(half):
        for part in range(width):
            moved_row[part] = gather(bits + i * width, routes, part, width)
        for part in range(width):
            bits[i * width + part] = moved_row[part] ^ bits[span + i * width + part]
    for part in range(width):
        moved_row[part] = (
            gather(origin, routes, part, width) if left_moved else origin[width + part]
        )
    for part in range(width):
        origin[part] = moved_row[part]
    return True


cdef bint list_node(
    Rule* rule,
    Width* tag,
    Paths* paths,
    Py_ssize_t node,
    Py_ssize_t size,
    llrs* values,
    mask* bits,
    mask* origin,
) noexcept nogil:
    """Decode a subtree. If paths moved, say so and write to `origin` where each one came from.

    The rows behind `values` and behind `origin` are scratch.
    """
    cdef Py_ssize_t width = width_of(tag, paths)
    cdef Py_ssize_t part, i, at, half = size // 2, span = size // 2 * width
    cdef llrs* child = values + size * width
    cdef uint8_t kind = paths.kinds[node]
    cdef bint left_moved, right_moved
    cdef llrs metric

    if kind == FROZEN:
        for i in range(size):
            for part in range(width):
                at = i * width + part
                paths.metric[part] = add(paths.metric[part], frozen_cost(rule, values[at]))
                bits[at] = all_masks(0)
        return False
    if size == 1:
        return fork(rule, tag, paths, values, bits, origin)
    if kind == FREE and Rule is MinSum and no_path_can_fork(tag, paths, size, values):
        for at in range(size * width):
            bits[at] = hard_decision(values[at])
        return False

    if paths.kinds[2 * node] == FROZEN:
        for part in range(width):
            metric = paths.metric[part]
            for i in range(half):
                at = i * width + part
                metric = add(
                    metric, frozen_cost(rule, check_update(rule, values[at], values[span + at]))
                )
                child[at] = add(values[at], values[span + at])
            paths.metric[part] = metric
        right_moved = list_node(rule, tag, paths, 2 * node + 1, half, child, bits + span, origin)
        for at in range(span):
            bits[at] = bits[span + at]
        return right_moved

    for at in range(span):
        child[at] = check_update(rule, values[at], values[span + at])
    left_moved = list_node(rule, tag, paths, 2 * node, half, child, bits, origin)
    right_values(tag, paths, half, values, bits, origin, left_moved)
    right_moved = list_node(
        rule, tag, paths, 2 * node + 1, half, child, bits + span, origin + width
    )
    return join_children(tag, paths, half, bits, origin, left_moved, right_moved)


cdef inline void route_in_place(
    mask* rows, Py_ssize_t count, const mask* routes, Py_ssize_t width
) noexcept nogil:
    cdef mask[MAX_WIDTH] moved_row
    cdef Py_ssize_t i, part
    for i in range(count):
        for part in range(width):
            moved_row[part] = gather(rows + i * width, routes, part, width)
        for part in range(width):
            rows[i * width + part] = moved_row[part]


cdef bint dynamic_list_node(
    Rule* rule,
    Width* tag,
    Paths* paths,
    Py_ssize_t node,
    Py_ssize_t size,
    llrs* values,
    mask* bits,
    mask* origin,
) noexcept nogil:
    """Like list_node, above and at the segments of a code with dynamic frozen bits."""
    cdef const Plan* plan = paths.plan
    cdef Py_ssize_t width = width_of(tag, paths)
    cdef Py_ssize_t part, at, half = size // 2, span = size // 2 * width
    cdef llrs* child = values + size * width
    cdef bint has_coset = plan.segments[node] & HAS_COSET
    cdef bint moved, right_moved
    if plan.segments[node] & IS_SPLIT:
        for at in range(span):
            child[at] = check_update(rule, values[at], values[span + at])
        moved = dynamic_list_node(rule, tag, paths, 2 * node, half, child, bits, origin)
        right_values(tag, paths, half, values, bits, origin, moved)
        right_moved = dynamic_list_node(
            rule, tag, paths, 2 * node + 1, half, child, bits + span, origin + width
        )
        return join_children(tag, paths, half, bits, origin, moved, right_moved)

    for part in range(width if has_coset else 0):
        enter_segment(
            plan, node, size, paths.state + part, values + part, paths.coset + part, width
        )
    moved = list_node(rule, tag, paths, node, size, values, bits, origin)
    if moved:
        plan_routes(origin, width, paths.routes)
        route_in_place(paths.state, plan.state_words, paths.routes, width)
        route_in_place(paths.coset, size if has_coset else 0, paths.routes, width)
    for part in range(width):
        leave_segment(plan, node, size, paths.state + part, bits + part, paths.coset + part, width)
    return moved
