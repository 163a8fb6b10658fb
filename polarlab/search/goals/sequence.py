"""The best nested sequence: a path search on each of the best profiles, and a race of those."""

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, with_one_crc
from polarlab.search.crcs import with_best_crcs
from polarlab.search.dimensions import all_codes_if_few, evenly_spaced
from polarlab.search.goals.code import front_codes
from polarlab.search.judge import Judge
from polarlab.search.paths import PathSearch
from polarlab.search.racing import race_codes, race_sequences
from polarlab.search.state import SearchState

# The paths in the beam, if the codes are too many for an exact search and the user sets no `width`.
_DEFAULT_WIDTH = 4
# The number of K at which a Pareto front is tried. Each may cost a race of two whole sequences.
_FRONTS = 6


def find_sequence(state: SearchState) -> None:
    """Improve each finalist among the β-expansions by a path search, and keep the best result."""
    state.renew_judge()  # the best β-expansion is a closer baseline than the starting design
    first, *others = state.finalists
    best = _improved(state, first, is_leading=True)
    state.set_best(best)
    for finalist in others:
        rival = _improved(state, finalist, is_leading=False)
        best = race_sequences(state.judge, [best, rival])
        state.set_best(best)


def _improved(state: SearchState, guide: CodeSequence, is_leading: bool) -> CodeSequence:
    """Return the best sequence that a path search finds from the sequence `guide`.

    The result has the guide's profile, and the best of the search's CRCs for each code.
    `is_leading` says that the guide is the best design so far. A path search never falls behind its
    guide, so each interim result then becomes `state.best`, in case the time runs out.
    """
    description, judge = state.description, state.judge
    low, high = description.span
    profile = guide.profile
    assert profile

    width = description.width
    has_many_codes = all_codes_if_few(profile, guide.default_crc(low), low, high) is None
    if has_many_codes:
        width = width or _DEFAULT_WIDTH
        state.set_activity(f"trying the exact front of {profile}")
        guide = _reordered_for_front_codes(judge, guide)

    kind = f"beam of {width} paths" if width else "exact path search"
    activity = f"{kind} on {profile}"

    def note_progress(sequence: CodeSequence, share_done: float) -> None:
        state.set_activity(activity, share_done)
        if is_leading:
            state.set_best(sequence)

    state.set_activity(activity, 0)
    path_search = PathSearch(judge, guide, low, high, width, description.crcs)
    found = path_search.run(description.max_step, note_progress)
    note_progress(found, 1)

    if len(description.crcs) == 1:
        return found
    state.set_activity(f"choosing the CRCs on {profile}")
    return with_best_crcs(judge, found, description.crcs, low, high, description.max_step)


def _reordered_for_front_codes(judge: Judge, guide: CodeSequence) -> CodeSequence:
    """Reorder the guide to pass through better codes from the Pareto fronts at a few K.

    A beam sees only one step ahead, so it would miss a good code that lies far from the guide.
    A reordering changes other codes too, and is kept only if the sequence gains as a whole.
    """
    profile = guide.profile
    assert profile
    low, high = judge.description.span
    for dimension in evenly_spaced(low, high, _FRONTS):
        own_code = guide.code(guide.round_up(dimension))
        front = front_codes(judge, profile, own_code.dimension, own_code.crc)
        rivals = [code for code in front if code != own_code]
        winner = race_codes(judge, [own_code, *rivals])[0]
        if winner != own_code:
            guide = race_sequences(judge, [guide, led_through(guide, winner)])
    return guide


def led_through(sequence: CodeSequence, code: PolarCode) -> CodeSequence:
    """Move the steps that make up a code to the front, so that the sequence holds that code.

    The code must have the sequence's profile, so that each step lies wholly in it or outside it.
    The result has the code's CRC.
    """
    inside = [step for step in sequence.steps if code.information_mask[step[0]]]
    outside = [step for step in sequence.steps if not code.information_mask[step[0]]]
    return with_one_crc(CodeSequence(inside + outside, profile=sequence.profile), code.crc)
