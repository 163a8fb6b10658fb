# Running a list on each frame of a batch: how its paths start, and which of them wins.

cdef inline void start_one_path(
    Width* tag, const Plan* plan, Paths* paths, Workspace* work, Py_ssize_t member, mask route
) noexcept nogil:
    cdef Py_ssize_t i, part, width = width_of(tag, paths)
    cdef const uint16_t* order = plan.permutations + member * plan.length
    cdef const llrs* rows = work.channel
    cdef llrs* tree = work.tree
    if plan.members:
        for i in range(plan.length):
            for part in range(width):
                tree[i * width + part] = shuffle(rows[order[i]], route)
    else:
        for i in range(plan.length):
            for part in range(width):
                tree[i * width + part] = shuffle(rows[i], route)


cdef inline void start_permuted_paths(
    Width* tag, const Plan* plan, Paths* paths, Workspace* work, mask route
) noexcept nogil:
    """Path p starts from permutation p. The lanes past the last one repeat it."""
    cdef Py_ssize_t i, part, lane, length = plan.length, width = width_of(tag, paths)
    cdef const uint16_t* orders[GROUP]
    cdef mask[GROUP] lanes
    cdef mask* spread = work.best
    cdef mask* tree = <mask*>work.tree
    cdef mask row
    for i in range(length):
        spread[i] = as_mask(shuffle(work.channel[i], route))
    for part in range(width):
        for lane in range(GROUP):
            orders[lane] = plan.permutations + min(part * GROUP + lane, plan.members - 1) * length
            lanes[lane] = lane_in_group() == all_masks(<int>lane)
        for i in range(length):
            row = all_masks(0)
            for lane in range(GROUP):
                row = row | (spread[orders[lane][i]] & lanes[lane])
            tree[i * width + part] = row


cdef mask winning_path(
    const Plan* plan, const Paths* paths, Workspace* work, const mask* members, llrs* metric
) noexcept nogil:
    """Number the best path that passes the CRC, or the best of all if none does."""
    cdef llrs[MAX_WIDTH] passing
    cdef Py_ssize_t part, lane, width = plan.width
    cdef mask valid, waiting, alike
    metric[0] = least(paths, paths.metric, width)
    cdef mask winner = first_path_with(paths, metric[0], paths.metric, width)
    if plan.check_count == 0:
        return winner
    passing[0] = all_llrs(LLR_LIMIT)  # the compiler cannot tell that width is at least 1
    for part in range(width):
        inputs_of(plan, work.bits + part, width, work.spare)
        valid, waiting, lane = all_masks(0), all_masks(-1), 0
        while any_lane(waiting):
            while waiting[lane] == 0:
                lane += 1
            alike = members[part] == all_masks(members[part][lane])
            valid = valid | (
                alike & passes_crc(plan, checks_of(plan, members[part][lane]), work.spare)
            )
            waiting = waiting & ~alike
        passing[part] = blend(valid, paths.metric[part], all_llrs(LLR_LIMIT))
    cdef llrs best = least(paths, passing, width)
    valid = best < all_llrs(LLR_LIMIT)
    metric[0] = blend(valid, best, metric[0])
    return blend(valid, first_path_with(paths, best, passing, width), winner)


cdef inline int lane_bits_of_frame(const Plan* plan) noexcept nogil:
    """log2 of the lanes that one frame takes of a group: the fewest that hold its list.

    A permuted list starts its paths from fixed lanes, and so takes the whole group.
    """
    cdef Py_ssize_t needed = GROUP if plan.method == PERMUTED_LIST else min(plan.size, GROUP)
    cdef int bits = 0
    while 1 << bits < needed:
        bits += 1
    return bits


cdef llrs decode_turns(
    Rule* rule, Width* tag, const Plan* plan, Workspace* work, Py_ssize_t member, mask* authors
) noexcept nogil:
    """Decode the frames of every group in turns. A turn takes one of them, or as many as a group
    has room for."""
    cdef int lane_bits = lane_bits_of_frame(plan)
    cdef int frames_a_turn = GROUP >> lane_bits
    # While a turn runs, a lane holds a path of the turn's frame number `frame_of_lane`.
    cdef mask frame_of_lane = lane_in_group() >> lane_bits
    cdef mask place_in_frame = lane_in_group() & all_masks((1 << lane_bits) - 1)
    cdef mask[MAX_WIDTH] place_in_list
    # Outside the list, each frame has one lane. `homeward` fetches the frame's result to it.
    cdef mask place_in_own_turn = lane_in_group() & all_masks(frames_a_turn - 1)
    cdef mask first_frame_of_own_turn = lane_in_group() & ~all_masks(frames_a_turn - 1)
    cdef mask homeward = route_from(place_in_own_turn << lane_bits)
    cdef Paths paths
    cdef mask[MAX_DEPTH * MAX_WIDTH] origin
    cdef Py_ssize_t first_frame, part, i, width, length = plan.length
    cdef bint is_permuted = plan.method == PERMUTED_LIST, moved
    cdef mask route, this_turn, winner, starts = all_masks(<int>plan.members if is_permuted else 1)
    cdef mask[MAX_WIDTH] members
    cdef llrs metric, metrics = all_llrs(0)
    paths.plan, paths.kinds = plan, plan.kinds
    paths.state, paths.coset = work.state, work.coset
    paths.width = plan.width
    width = width_of(tag, &paths)
    for i in range(3):
        # A lane whose partner would belong to another frame is its own partner, at distance 0.
        paths.partners[i] = partner_route(1 << i if i < lane_bits else 0)
    for part in range(width):
        place_in_list[part] = place_in_frame + all_masks(<int>(part * GROUP))
        paths.ceiling[part] = blend(
            place_in_list[part] < all_masks(<int>plan.size), all_llrs(LLR_LIMIT), all_llrs(-1)
        )
    for i in range(plan.chunks):
        work.found[i] = all_masks(0)
    authors[0] = all_masks(0)
    first_frame = 0
    while first_frame < min(work.frames, GROUP) and not work.stop[0]:
        route = route_from(frame_of_lane + all_masks(<int>first_frame))
        if is_permuted:
            start_permuted_paths(tag, plan, &paths, work, route)
        else:
            start_one_path(tag, plan, &paths, work, member, route)
        for part in range(width):
            paths.metric[part] = blend(
                place_in_list[part] < starts, all_llrs(0), all_llrs(LLR_LIMIT)
            )
        if plan.state_words:
            clear_rows(paths.state, plan.state_words * width)
            moved = dynamic_list_node(rule, tag, &paths, 1, length, work.tree, work.bits, origin)
        else:
            moved = list_node(rule, tag, &paths, 1, length, work.tree, work.bits, origin)

        for part in range(width):
            members[part] = all_masks(<int>member) + smaller(
                origin[part] if moved else path_numbers(part), starts + all_masks(-1)
            )
        winner = winning_path(plan, &paths, work, members, &metric)
        for part in range(width):
            origin[part] = shuffle(winner, homeward)
        plan_routes(origin, width, paths.routes)
        for i in range(length):
            work.best[i] = gather(work.bits + i * width, paths.routes, 0, width)
        pack(length, work.best, 1, work.spare)
        this_turn = first_frame_of_own_turn == all_masks(<int>first_frame)
        take(plan, this_turn, work.spare, work.found)
        metrics = blend(this_turn, shuffle(metric, homeward), metrics)
        authors[0] = blend(this_turn, gather(members, paths.routes, 0, width), authors[0])
        first_frame += frames_a_turn
    return metrics


cdef inline llrs decode_list(
    Rule* rule, const Plan* plan, Workspace* work, Py_ssize_t member, mask* authors
) noexcept nogil:
    """Leave the winners' packed words in work.found, and in `authors` the members whose
    permutations they are under. Return their metrics."""
    if is_long_list(plan):
        return decode_long_list(rule, plan, work, member)
    if plan.width == 1:
        return decode_turns(rule, <Narrow*>NULL, plan, work, member, authors)
    return decode_turns(rule, <Wide*>NULL, plan, work, member, authors)


cdef inline void decode_permuted_list(Rule* rule, const Plan* plan, Workspace* work) noexcept nogil:
    cdef mask[1] authors
    cdef mask lanes
    cdef Py_ssize_t member
    decode_list(rule, plan, work, 0, authors)
    for member in range(plan.members):
        lanes = authors[0] == all_masks(<int>member)
        if any_lane(lanes):
            unpermute(plan, member, work.found, work.best)
            inputs_of(plan, work.best, 1, work.spare)
            take(plan, lanes, work.spare, work.decided)
