# The adaptive list: SC, and then lists of 2, 4, … paths for the frames that still fail the CRC.
# As in sequential.pxi, all lanes are at the same stage, and frames queue for the next.

cdef void try_lists(
    Rule* rule, const Plan* plan, Workspace* work, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    cdef Standing* standing = work.standing
    cdef Plan one_list = plan[0]
    cdef mask[1] authors
    cdef Py_ssize_t stage
    for stage in range(first, end):
        if stage == 0:
            decode_sc(rule, <Blind*>NULL, plan, work)
        else:
            one_list.size = min(<Py_ssize_t>1 << stage, plan.size)
            one_list.width = list_width(&one_list)
            decode_list(rule, &one_list, work, 0, authors)
        transform(plan.chunks, work.found, work.spare)
        take(plan, standing.live, work.spare, work.decided)
        standing.steps = standing.steps + (standing.live & all_masks(1))
        standing.live = standing.live & ~passes_crc(plan, plan.checks, work.spare)
        if work.stop[0] or not any_lane(standing.live):
            break
    if end == plan.stages:
        standing.live = all_masks(0)
