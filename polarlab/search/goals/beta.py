"""The best β and CRC for each profile, and then the best profile."""

from polarlab.codes.sequence import CodeSequence, with_one_crc
from polarlab.design.breakpoints import beta_regions, breakpoints
from polarlab.design.expansion import beta_sequence
from polarlab.order.profile import BlockProfile
from polarlab.search.racing import final_rating, race_sequences
from polarlab.search.state import SearchState

# A profile whose best β trails by more is no finalist, since a path search would not make that up.
_WITHIN_REACH_DB = 0.15


def find_beta(state: SearchState) -> None:
    """Set `state.best` to the best β-expansion, and `state.finalists` to the best few.

    For each profile, all its distinct β-expansions race, each under each of the search's CRCs. The
    winners of the profiles are then ranked by their rating in dB, where lower is better. The
    finalists are the first `description.finalists` of them that trail the best by at most
    `_WITHIN_REACH_DB`.
    """
    judge = state.judge
    profiles = state.description.profiles
    # The winner of each profile so far with its rating in dB, best first.
    winners: list[tuple[CodeSequence, float]] = []
    for number, profile in enumerate(profiles):
        state.set_activity(f"racing the β of {profile}", number / len(profiles))
        # A later profile's leader must not replace the best design before it has beaten it.
        on_leader = state.set_best if number == 0 else None
        candidates = _distinct_expansions(state, profile)
        winner = race_sequences(judge, candidates, on_leader=on_leader, in_standings=True)
        winners.append((winner, final_rating(judge, winner).offset_db))
        winners.sort(key=lambda pair: pair[1])
        best, best_offset_db = winners[0]
        state.set_best(best)

    state.finalists = [
        winner
        for winner, offset_db in winners[: state.description.finalists]
        if offset_db <= best_offset_db + _WITHIN_REACH_DB
    ]


def _distinct_expansions(state: SearchState, profile: BlockProfile) -> list[CodeSequence]:
    """One β-expansion from each interval between breakpoints, under each of the search's CRCs.

    A breakpoint is a β at which two orbits swap places, so all β of an interval give one sequence.
    """
    # Finding the breakpoints may take long. This call can be interrupted, and caches them.
    breakpoints(profile, lambda _: state.checkpoint())
    sequences = []
    for region in beta_regions(profile):
        state.checkpoint()
        if not region.is_point:
            sequence = beta_sequence(profile, region.sample)
            sequences += [with_one_crc(sequence, crc) for crc in state.description.crcs]
    return sequences
