"""The best ensemble for a code: each member is the one that saves most of the frames still lost."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.blta import AffineMap
from polarlab.codes.ensemble import MAX_ENSEMBLE_SIZE, completed_ensemble, draw_ensemble
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import Decoder
from polarlab.decoding.ensemble import AEDecoder
from polarlab.decoding.scheme import Scheme
from polarlab.search.judge import Judge
from polarlab.search.state import SearchState
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.methods import Counting
from polarlab.simulation.snr import DEFAULT_BLER

# The pool to choose from has this many permutations more than the ensemble. It is a spread draw,
# whose members are unlike each other, so a small pool offers variety enough.
_SPARE_CANDIDATES = 24
# A sequential decoder runs its later members so seldom that only this many are worth choosing.
_SEQUENTIAL_MEMBERS = 8
# Each choice rests on this many times `errors` lost frames. A candidate saves only a part of them,
# and it is those parts that have to be told apart.
_LOST_FRAMES_FACTOR = 3


def find_ensembles(state: SearchState) -> None:
    """Choose the ensemble of the best code, or of each wanted code of the best sequence."""
    description = state.description
    size = description.ensemble_size
    if size < 2 or description.settings.draw is not None:
        return  # there is nothing to choose, or the user asked for a drawn ensemble

    judge = state.judge
    if not description.method.counts_errors:
        # The choice needs lost frames, and at a target for splitting they are too rare to find.
        judge = state.build_judge(replace(description, bler=DEFAULT_BLER, method=Counting()))
    size_to_choose = min(size, _SEQUENTIAL_MEMBERS) if description.is_sequential else size

    is_single_code = isinstance(state.best, PolarCode)
    codes = state.covering_codes()
    if not is_single_code:
        low, high = description.span
        codes = [code for code in codes if low <= code.dimension <= high]

    for number, code in enumerate(codes):
        state.set_activity("choosing ensembles", number / len(codes))
        members = greedy_ensemble(judge, description.with_final_crc(code), size_to_choose)
        # A sequence's ensembles are filled up when its decoders are built. A single code's is not.
        if is_single_code and size_to_choose < size:
            members = completed_ensemble(code, members, size)
        state.ensembles[len(code.information_set)] = members


def greedy_ensemble(judge: Judge, code: PolarCode, size: int) -> list[AffineMap]:
    """Choose members one by one: each time the one that decodes most of the frames still lost.

    A frame is *lost* if the members chosen so far decode it wrongly, although ML decoding might
    not. The first m members of the result are the choice for an ensemble of m.
    """
    description = judge.description
    name, settings = description.decoder_name, description.settings
    assert name
    constituent = Scheme(code, name.member, settings.rule).build()
    pool_size = min(size + _SPARE_CANDIDATES, MAX_ENSEMBLE_SIZE)
    pool = draw_ensemble(code, pool_size, settings.ensemble_seed, for_bp=name.row.has_finer_classes)
    if len(pool) <= size:
        return pool

    alone = {member: _experiment(judge, constituent, [member]) for member in pool}
    wanted_frames = _LOST_FRAMES_FACTOR * description.errors
    max_frames = math.ceil(wanted_frames / description.bler)
    chosen = [pool.pop(0)]
    lost = np.empty(0, dtype=np.uint64)  # the numbers of the lost frames
    next_frame = 0
    while len(chosen) < size:
        judge.checkpoint()
        # Frames that a smaller ensemble saved stay saved, so only new ones need simulating.
        if len(lost) < wanted_frames:
            experiment = _experiment(judge, constituent, chosen)
            failures, next_frame = judge.runner.failures(
                experiment, next_frame, wanted_frames - len(lost), max_frames
            )
            # If the wrong word is likelier than the sent one, no further member can help.
            curable = failures[~failures["likelier"]]
            lost = np.concatenate([lost, curable["frame"]])
        still_lost = {member: _failing_frames(alone[member], lost) for member in pool}
        best = min(pool, key=lambda member: len(still_lost[member]))
        pool.remove(best)
        chosen.append(best)
        lost = still_lost[best]
    return chosen


def _experiment(judge: Judge, constituent: Decoder, members: list[AffineMap]) -> Experiment:
    """An ensemble that runs `constituent` under each member, at its code's expected threshold."""
    permutations = [member.permutation() for member in members]
    decoder = AEDecoder(constituent.code, permutations=permutations, constituent=constituent)
    return judge.experiment(decoder)


def _failing_frames(experiment: Experiment, frames: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Those of the numbered frames that the experiment's decoder gets wrong."""
    return np.asarray(experiment.errors_among(frames)["frame"], dtype=np.uint64)
