"""What the decoders refuse. tests/kernels checks what they compute."""

import numpy as np
import pytest
import reference

import polarlab as pl
from polarlab import DecoderSettings

CODE = pl.PolarCode.from_generators(16, [6])


@pytest.mark.parametrize(
    ("llrs", "reason"),
    [
        (np.zeros(15), "N = 16"),
        (np.zeros((16, 2)), "N = 16"),
        (1.0, "N = 16"),
        ([[0.0] * 16, [0.0] * 15 + [np.nan]], r"\[1, 15\] is NaN"),
        (np.zeros(16, dtype=complex), "real numbers"),
        (["1"] * 16, "real numbers"),
        ([[0.0] * 16, [0.0]], "rectangular"),
    ],
)
def test_bad_llrs(llrs, reason):
    with pytest.raises(pl.InputError, match=reason):
        pl.SCDecoder(CODE).decode(llrs)


@pytest.mark.parametrize(
    ("permutations", "reason"),
    [
        ([[1, 0, *range(2, 16)]], "not an automorphism"),
        ([range(16), [0] * 16], "row 1 is not a permutation"),
        ([range(1, 17)], "not a permutation"),
        ([range(8)], "shape"),
        (np.arange(16.0)[None], "integers"),
        (np.empty((0, 16), dtype=int), "ensemble size"),
    ],
)
def test_bad_permutations(permutations, reason):
    with pytest.raises(pl.InputError, match=reason):
        pl.AEDecoder(CODE, permutations=permutations)


def test_given_permutations_need_not_be_affine():
    code = pl.PolarCode(16, range(1, 16))
    members = [np.random.default_rng(seed).permutation(16) for seed in range(3)]
    _, llrs = reference.noisy_frames(code, 50, 0)
    decoded = pl.AEDecoder(code, permutations=members).decode(llrs)
    assert np.array_equal(decoded, reference.ensemble(llrs, code, members)[0])


def test_no_ensemble_is_drawn_for_a_code_that_breaks_the_order():
    with pytest.raises(pl.NotApplicableError, match="1 ≼ 2.*use sc or scl-8"):
        pl.AEDecoder(pl.PolarCode(4, [1, 3]))


@pytest.mark.parametrize("name", ["", "ml", "scl", "scl-0", "scl-1025", "ae-sc-0", "ae-sc-9999"])
def test_bad_decoder_names(name):
    with pytest.raises(pl.InputError, match="unknown|outside"):
        DecoderSettings(name).build(CODE)


def test_bad_rule():
    with pytest.raises(pl.InputError, match="min-sum or exact"):
        pl.SCDecoder(CODE, rule="sum-product")


@pytest.mark.parametrize("information", [[0, 1], [1, 2, 3], [2, 3], [0, 1, 2, 3], [3, 5, 6, 7]])
def test_ties_give_what_some_bit_by_bit_decoder_could(information):
    length = max(information) + 1
    code = pl.PolarCode(length, information)
    llrs = np.random.default_rng(0).integers(-1, 2, size=(300, length)).astype(float)

    def is_possible(values, inputs, free):
        if len(inputs) == 1:
            return not free[0] or values[0] * (1 - 2 * int(inputs[0])) >= 0
        half = len(inputs) // 2
        upper, lower = values[:half], values[half:]
        signs = 1 - 2 * (inputs[:half] @ reference.hadamard(half) % 2)
        return is_possible(
            reference.min_sum(upper, lower), inputs[:half], free[:half]
        ) and is_possible(lower + signs * upper, inputs[half:], free[half:])

    inputs = np.zeros((300, length), dtype=int)
    inputs[:, information] = pl.SCDecoder(code).decode(llrs)
    assert all(
        is_possible(*frame, code.information_mask) for frame in zip(llrs, inputs, strict=True)
    )
    assert pl.SCDecoder(pl.PolarCode(2, [0, 1])).decode([0, -1]).tolist() == [1, 1]
