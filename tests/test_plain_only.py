"""A built-in decoder with no kernel runs its plain form, and never SC under its own name."""

import numpy as np
import pytest

import polarlab as pl
from polarlab.codes.transform import polar_transform
from polarlab.decoding.built_in import SingleDecoder

CODE = pl.PolarCode.from_generators(32, [7])
MEMBERS = pl.AEDecoder(CODE, 4).permutations
LLRS = np.random.default_rng(2).normal(3, 2.5, (200, 32)).astype(np.float32)
BRIEFLY = {"errors": None, "max_frames": 500, "workers": 1}


def projected(llrs):
    """The codeword that hard decisions give once their frozen bits are cleared."""
    return polar_transform(polar_transform(llrs < 0) * CODE.information_mask)


class Projection(SingleDecoder):
    """Far worse than SC, so that the two cannot be confused."""

    def __init__(self, code):
        super().__init__(code, "min-sum")

    def _usual_name(self):
        return "projection"

    def _candidates(self, llrs, member):
        return projected(llrs)[:, None], None


def best_projection(llrs, permutations):
    """For each frame, the message of the member's word that correlates best with the LLRs."""
    words = np.empty((len(permutations), *llrs.shape), np.uint8)
    for word, permutation in zip(words, permutations, strict=True):
        word[:, permutation] = projected(llrs[:, permutation])
    best = ((1 - 2.0 * words) * llrs).sum(axis=2).argmax(axis=0)
    return polar_transform(words[best, np.arange(len(llrs))])[:, CODE.information_mask]


CASES = {
    "alone": (Projection(CODE), [np.arange(32)]),
    "member": (pl.AEDecoder(CODE, permutations=MEMBERS, constituent=Projection(CODE)), MEMBERS),
}


@pytest.mark.parametrize(("decoder", "permutations"), CASES.values(), ids=CASES)
def test_it_decodes_by_its_plain_form(decoder, permutations):
    expected = best_projection(LLRS, permutations)
    assert np.array_equal(decoder.decode(LLRS), expected)
    assert not np.array_equal(pl.SCDecoder(CODE).decode(LLRS), expected)


@pytest.mark.parametrize(("decoder", "permutations"), CASES.values(), ids=CASES)
def test_it_is_simulated_by_its_plain_form(decoder, permutations):
    reference = pl.CustomDecoder(CODE, lambda llrs: best_projection(llrs, permutations))
    point = pl.simulate(decoder, 1, **BRIEFLY)
    assert point == pl.simulate(reference, 1, **BRIEFLY)
    assert point.block_errors > 10 * pl.simulate(pl.SCDecoder(CODE), 1, **BRIEFLY).block_errors
    assert point.subject.endswith("projection")


def test_one_without_a_plain_form_cannot_be_built():
    class NameOnly(SingleDecoder):
        def _usual_name(self):
            return "name-only"

    with pytest.raises(TypeError, match="_candidates"):
        NameOnly(CODE, "min-sum")


def test_it_refuses_dynamic_frozen_bits_unless_it_says_that_it_follows_them():
    with pytest.raises(pl.NotApplicableError, match="Projection is not applicable with dynamic"):
        Projection(CODE.with_precoder("133"))
