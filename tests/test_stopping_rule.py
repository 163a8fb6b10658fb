"""The sequential decoder against its rule as the manual states it, and its bound by brute force."""

from functools import cache

import numpy as np
import pytest
import reference

import polarlab as pl
from polarlab import _kernels

MEMBERS = 6
FRAMES = 120
SHORT = pl.PolarCode.from_generators(32, [7])
# A code, Es/N0 in dB, the setting and the check-node rule. The allowance has one form for a small T
# and two for a large one, and only a good channel has B above 1.5·T, so the SNRs differ widely.
CASES = {
    "default": (SHORT, -2, 1, "min-sum"),
    "good channel": (SHORT, 0, 1, "min-sum"),
    "proof only": (SHORT, -1, 0, "min-sum"),
    "off": (SHORT, -2, None, "min-sum"),
    "crc": (SHORT.with_crc("x^3+x+1"), -2, 3, "min-sum"),
    "longer": (pl.PolarCode.from_generators(64, [14]), -2.5, 1, "min-sum"),
    "large T": (pl.PolarCode.from_generators(256, [127]), -11, 1, "min-sum"),
    "exact": (SHORT.with_crc("x+1"), -2, 1, "exact"),
}


class Replay(pl.Channel):
    """Gives the same LLRs whatever is sent."""

    esn0_db = 0

    def __init__(self, llrs):
        self.llrs = llrs

    def transmit(self, codewords, rng):
        return np.broadcast_to(self.llrs, codewords.shape)


def passes_taken(decoder, llrs):
    """`decode` does not tell its passes, but a simulation of that one frame does."""
    point = pl.simulate(decoder, channel=Replay(llrs), errors=None, max_frames=1, workers=1)
    return point.mean_passes


def frames(code, esn0_db):
    """LLRs in multiples of 2^-14, whose sums float32 holds exactly. D often equals B, and rounding
    would then decide whether another pass runs."""
    _, llrs = reference.noisy_frames(code, FRAMES, esn0_db)
    return np.round(llrs * 2**14) / 2**14


@pytest.fixture(params=[*_kernels.instruction_sets()[-1:], _kernels.NO_KERNELS])
def kernel_or_numpy(request, monkeypatch):
    monkeypatch.setenv(_kernels.OVERRIDE, request.param)


def decoder_of(case):
    code, _, setting, rule = CASES[case]
    stopping = False if setting is None else setting
    return pl.SequentialDecoder(code, MEMBERS, rule=rule, stopping=stopping)


@cache
def by_the_manual(case):
    code, esn0_db, setting, rule = CASES[case]
    members = decoder_of(case).permutations
    outcomes = [
        reference.sequential(llrs, code, members, setting, rule) for llrs in frames(code, esn0_db)
    ]
    messages = [message.tolist() for message, _ in outcomes]
    return messages, [passes for _, passes in outcomes]


@pytest.mark.parametrize("case", CASES)
def test_each_frame_gets_the_decision_and_the_passes_of_the_manual(kernel_or_numpy, case):
    code, esn0_db, setting, _ = CASES[case]
    decoder, batch = decoder_of(case), frames(code, esn0_db)
    messages, passes = by_the_manual(case)
    assert decoder.decode(batch).tolist() == messages
    assert [passes_taken(decoder, llrs) for llrs in batch] == passes
    if setting is not None:
        assert len(set(passes)) > 1


def discrepancies(llrs, words):
    return (words != (llrs < 0)) @ np.abs(llrs)


@pytest.mark.parametrize(
    "information", [[3, 5, 6, 7], [1, 2, 7, 9, 12, 13], range(5, 16), [7, 11, 13, 14, 15, 23, 30]]
)
def test_no_other_word_has_a_discrepancy_below_the_bound_of_a_pass(information):
    code = pl.PolarCode(1 << max(information).bit_length(), information)
    rows = reference.hadamard(code.length)[list(information)]
    words = reference.all_messages(code.dimension) @ rows % 2
    slack = []
    for llrs in frames(code, -3):
        found, bound = reference.sequential_pass(llrs, code.information_mask)
        others = words[(words != found).any(axis=1)]
        slack.append(discrepancies(llrs, others).min() - bound)
    # Never above the best other word, and sometimes equal to it: no larger bound would hold.
    assert min(slack) == 0


def test_a_stop_without_an_allowance_proves_the_word_the_likeliest(kernel_or_numpy):
    decoder, batch = pl.SequentialDecoder(SHORT, MEMBERS, stopping=0), frames(SHORT, -2)
    words = SHORT.encode(reference.all_messages(SHORT.dimension))
    passes = [passes_taken(decoder, llrs) for llrs in batch]
    for llrs, decided, taken in zip(batch, decoder.decode_codewords(batch), passes, strict=True):
        if taken < MEMBERS:
            assert discrepancies(llrs, decided) == discrepancies(llrs, words).min()
    assert {1, 2, MEMBERS} <= set(passes)
