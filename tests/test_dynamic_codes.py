"""Codes with dynamic frozen bits or a precoder, against plain linear algebra."""

import itertools
import pickle
from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import dynamic_codes

import polarlab as pl
from polarlab.design.crc_choice import with_best_polynomial

TAPS = [1, 0, 1, 1, 0, 1, 1]  # 133 in octal
RM_32 = pl.PolarCode.from_generators(32, [7])
PAC = RM_32.with_precoder("133")
MERGED = RM_32.with_dynamic({20: [11], 18: [13]})
CRC_3 = "x^3+x+1"


def hadamard(length):
    kernel = np.array([[1, 0], [1, 1]])
    return reduce(np.kron, [kernel] * (length.bit_length() - 1))


def rank(matrix):
    """Over GF(2)."""
    rows = np.array(matrix) % 2
    found = 0
    for column in range(rows.shape[1]):
        holders = np.flatnonzero(rows[:, column])
        if len(holders):
            rows[holders] ^= rows[holders[0]].copy()  # which clears the pivot's own row too
            found += 1
    return found


def holds(outer, inner):
    """Whether the rows of one matrix span those of the other."""
    return rank(np.vstack([outer, inner])) == rank(outer)


def same_span(first, second):
    return holds(first, second) and holds(second, first)


def all_messages(dimension):
    return np.array(list(itertools.product([0, 1], repeat=dimension)))


def random_messages(code):
    return np.random.default_rng(0).integers(2, size=(20, code.dimension))


def crc_bits(message, polynomial):
    """By long division. The first bit is the highest power."""
    divisor = [int(bit) for bit in f"{polynomial:b}"]
    rest = np.array([*message, *[0] * (len(divisor) - 1)])
    for place in range(len(message)):
        if rest[place]:
            rest[place : place + len(divisor)] ^= divisor
    return rest[len(message) :].tolist()


def pac_inputs(code, message, polynomial=None):
    checks = crc_bits(message, polynomial) if polynomial else []
    carried = np.zeros(code.length, int)
    carried[list(code.information_set)] = [*message, *checks]
    return np.convolve(carried, TAPS)[: code.length] % 2


@pytest.mark.parametrize("polynomial", [None, 0b1011])
@pytest.mark.parametrize("plain", [RM_32, pl.nr_sequence(128).code(40)], ids=["rm", "5G"])
def test_a_pac_code_convolves_and_then_transforms(plain, polynomial):
    code = plain.with_crc(CRC_3 if polynomial else None).with_precoder("133")
    messages = random_messages(code)
    inputs = np.array([pac_inputs(code, message, polynomial) for message in messages])
    assert np.array_equal(code.encode(messages), inputs @ hadamard(code.length) % 2)


@pytest.mark.parametrize(
    ("plain", "polynomial", "is_shortened"),
    [
        (pl.design_sequence(transmitted=48).code(24), None, True),
        (pl.design_sequence(transmitted=48, pattern="block").code(26), None, True),
        (pl.nr_code(100, 60), 0xE21, True),
        (pl.nr_code(100, 20), 0xE21, False),
        (pl.nr_code(140, 30), 0xE21, False),
    ],
    ids=["bit reversal", "block", "5G shortened", "5G punctured", "5G repeated"],
)
def test_a_matched_pac_code_keeps_the_shortened_inputs_at_0(plain, polynomial, is_shortened):
    code = plain.with_precoder("133")
    shortened = code.matching.shortened
    assert shortened.any() == is_shortened
    messages = random_messages(code)
    inputs = np.array([pac_inputs(code, message, polynomial) for message in messages])
    inputs[:, shortened] = 0
    words = inputs @ hadamard(code.length) % 2
    assert not words[:, shortened].any()
    assert np.array_equal(code.encode(messages), words[:, code.matching.positions])
    assert not (code.generator_matrix.astype(int) @ code.parity_check_matrix.T % 2).any()
    assert rank(code.parity_check_matrix) == code.transmitted - code.dimension


def test_a_constraint_may_sum_another_dynamic_bit():
    with pytest.warns(pl.PolarlabWarning, match="no effect on u5"):
        code = pl.PolarCode(8, [1, 3, 7], dynamic={2: [1], 4: [2, 3], 5: [0]})
    inputs = [[0, a, a, b, a ^ b, 0, 0, c] for a, b, c in all_messages(3)]
    assert np.array_equal(code.encode(all_messages(3)), inputs @ hadamard(8) % 2)
    assert code.dynamic == {2: (1,), 4: (1, 3)}


def test_a_precoder_is_octal_with_the_first_tap_first():
    for spelling in ("0o133", "1,0,1,1,0,1,1", TAPS, [*TAPS, 0]):
        assert RM_32.with_precoder(spelling) == PAC
    assert RM_32.with_precoder(TAPS[::-1]).precoder == "155"
    assert PAC.with_precoder("none") == PAC.with_precoder(None) == PAC.with_dynamic(None) == RM_32


def test_the_pac_code_of_length_32_has_the_published_lightest_words():
    weights = PAC.encode(all_messages(16)).sum(axis=1, dtype=np.int64)
    assert np.bincount(weights)[:9].tolist() == [1, 0, 0, 0, 0, 0, 0, 0, 364]


@given(dynamic_codes())
def test_the_matrices_describe_the_encoder(code):
    generator, checks = code.generator_matrix.astype(int), code.parity_check_matrix
    messages = random_messages(code)
    assert np.array_equal(code.encode(messages), messages @ generator % 2)
    assert not (generator @ checks.T % 2).any()
    assert (rank(generator), rank(checks)) == (code.dimension, code.length - code.dimension)


@given(st.integers(1, 5), st.integers(1, 20), st.integers(0, 1000))
def test_any_matrix_gives_the_code_that_it_spans_or_checks(bits, rows, seed):
    matrix = np.random.default_rng(seed).integers(2, size=(rows, 1 << bits))
    matrix[0, 0] = 1  # so that it spans some word
    spanned = pl.PolarCode.from_generator_matrix(matrix)
    assert spanned.dimension == rank(matrix) and same_span(spanned.generator_matrix, matrix)
    if rank(matrix) < 1 << bits:
        checked = pl.PolarCode.from_parity_check_matrix(matrix)
        assert checked.dimension == (1 << bits) - rank(matrix)
        assert not (checked.generator_matrix @ matrix.T % 2).any()
        assert pl.PolarCode.from_parity_check_matrix(spanned.parity_check_matrix) == spanned


def times(first, second):
    """In GF(16), modulo x^4 + x + 1."""
    product = 0
    for bit in range(4):
        if second >> bit & 1:
            product ^= first << bit
    for bit in (6, 5, 4):
        if product >> bit & 1:
            product ^= 0b10011 << bit - 4
    return product


def extended_bch_checks():
    """Those of the (16, 7, 6) code: Σ c_x = Σ c_x·x = Σ c_x·x³ = 0, over the x of GF(16)."""
    elements = np.arange(16)
    cubes = np.array([times(x, times(x, x)) for x in range(16)])
    rows = [values >> bit & 1 for values in (elements, cubes) for bit in range(4)]
    return np.array([np.ones(16, int), *rows])


BCH = pl.PolarCode.from_parity_check_matrix(extended_bch_checks())


def test_an_extended_bch_code_has_its_known_weights_from_either_matrix():
    every_word = all_messages(16)
    codewords = every_word[~(every_word @ extended_bch_checks().T % 2).any(axis=1)]
    encoded = BCH.encode(all_messages(7))
    assert sorted(encoded.tolist()) == codewords.tolist()
    weights, counts = np.unique(encoded.sum(axis=1), return_counts=True)
    assert (weights.tolist(), counts.tolist()) == ([0, 6, 8, 10, 16], [1, 48, 30, 48, 1])
    assert BCH.dynamic and pl.PolarCode.from_generator_matrix(codewords) == BCH


def test_the_fields_affine_maps_are_an_ensemble_of_an_extended_bch_code():
    maps = [(1, 0), (2, 0), (4, 7), (9, 3), (13, 12)]
    permutations = np.array([[times(a, x) ^ b for x in range(16)] for a, b in maps])
    rng = np.random.default_rng(1)
    sent = BCH.encode(rng.integers(2, size=(500, 7)))
    llrs = 1.0 - 2.0 * sent + rng.normal(size=sent.shape)

    single = pl.SCDecoder(BCH)
    candidates = np.zeros((len(maps), *sent.shape), np.uint8)
    for words, permutation in zip(candidates, permutations, strict=True):
        words[:, permutation] = BCH.encode(single.decode(llrs[:, permutation]))
    likeliest = ((1.0 - 2.0 * candidates) * llrs).sum(axis=2).argmax(axis=0)

    decided = BCH.encode(pl.AEDecoder(BCH, permutations=permutations).decode(llrs))
    assert np.array_equal(decided, candidates[likeliest, np.arange(len(sent))])
    assert (decided != sent).any(axis=1).sum() < (candidates[0] != sent).any(axis=1).sum()


def test_an_automorphism_of_the_information_set_alone_is_refused():
    shear = [x ^ (x >> 1 & 1) for x in range(16)]
    plain = BCH.with_dynamic(None).generator_matrix
    assert same_span(plain[:, shear], plain)
    assert not same_span(BCH.generator_matrix[:, shear], BCH.generator_matrix)
    with pytest.raises(pl.InputError, match="permutation 1 is not an automorphism"):
        pl.AEDecoder(BCH, permutations=[range(16), shear])


def test_equal_constraints_in_another_basis_give_equal_codes():
    direct = RM_32.with_dynamic({18: [13], 20: [11, 13]})
    with pytest.warns(pl.PolarlabWarning, match="no effect on u24"):
        indirect = RM_32.with_dynamic({20: [18, 0, 11], 18: [13], 24: [11, 18, 20]})
    assert direct == indirect and hash(direct) == hash(indirect)
    assert direct == pl.PolarCode.from_generator_matrix(np.cumsum(direct.generator_matrix, 0) % 2)
    assert len({direct, MERGED, PAC, RM_32}) == 4


def test_a_precoder_counts_since_it_also_maps_the_message():
    same_words = RM_32.with_dynamic(PAC.dynamic)
    assert same_span(same_words.generator_matrix, PAC.generator_matrix) and same_words != PAC
    last_four = pl.PolarCode(8, [4, 5, 6, 7])
    precoded = last_four.with_precoder("3")
    assert not precoded.dynamic and precoded != last_four
    assert precoded.encode([1, 0, 0, 0]).tolist() == last_four.encode([1, 1, 0, 0]).tolist()


@pytest.mark.parametrize(
    "code",
    [PAC, MERGED, BCH, PAC.with_crc(CRC_3), pl.nr_code(100, 60).with_precoder("133")],
    ids=str,
)
def test_pickling_keeps_the_code(code):
    copy = pickle.loads(pickle.dumps(code))
    assert copy == code and (copy.precoder, copy.dynamic) == (code.precoder, code.dynamic)
    assert np.array_equal(copy.generator_matrix, code.generator_matrix)


def test_a_pac_code_keeps_its_precoder_through_edits():
    assert PAC.including(24) == RM_32.including(24).with_precoder("133")
    assert PAC.freezing(11) == RM_32.freezing(11).with_precoder("133")
    assert PAC.with_crc(CRC_3) == RM_32.with_crc(CRC_3).with_precoder("133")
    assert holds(PAC.generator_matrix, PAC.with_crc(CRC_3).generator_matrix)


def test_an_edit_keeps_the_constraints_that_still_make_sense():
    assert MERGED.including(20).dynamic == {18: (13,)}
    assert MERGED.freezing(11).dynamic == {18: (13,)}
    assert MERGED.with_crc(CRC_3).dynamic == MERGED.dynamic
    assert holds(MERGED.generator_matrix, MERGED.with_crc(CRC_3).generator_matrix)


def test_a_store_tells_codes_apart_by_their_constraints_and_their_precoder(tmp_path):
    codes = [RM_32, PAC, MERGED, RM_32.with_dynamic(PAC.dynamic), RM_32.with_precoder("155")]
    codes.append(RM_32.with_dynamic({20: [11], 18: [14]}))

    def counts(**store):
        points = [pl.simulate(pl.SCLDecoder(code, 4), -1, errors=200, **store) for code in codes]
        return [(point.frames, point.bit_errors) for point in points]

    fresh = counts()
    assert len(set(fresh)) == len(codes)
    assert counts(store=tmp_path / "store") == counts(store=tmp_path / "store") == fresh


@given(dynamic_codes(largest_bits=4), st.booleans())
def test_the_nearest_symmetric_codes_hold_the_words_and_lie_within_them(code, is_coarse):
    profile = [code.bits] if is_coarse else [1] * code.bits
    words = code.with_crc(None).generator_matrix
    symmetric = list(pl.catalogue(profile))
    around = [each for each in symmetric if holds(each.generator_matrix, words)]
    within = [each for each in symmetric if holds(words, each.generator_matrix)]
    assert pl.symmetric_supercode(code, profile) == around[0]
    assert pl.symmetric_subcode(code, profile) == (within[-1] if within else None)


@pytest.mark.parametrize("code", [PAC, MERGED], ids=str)
def test_constraints_do_not_change_the_error_rate_of_sc(code):
    assert pl.predicted_sc_bler(code, 0) == pl.predicted_sc_bler(RM_32, 0)
    ours, plain = (pl.simulate(pl.SCDecoder(each), 0, errors=3000) for each in (code, RM_32))
    assert ours.bler_low < plain.bler_high and plain.bler_low < ours.bler_high


def test_no_beta_yields_a_code_with_dynamic_frozen_bits():
    assert pl.beta_intervals(RM_32) and pl.beta_intervals(PAC) == pl.beta_intervals(MERGED) == []


@pytest.mark.parametrize("code", [PAC, MERGED], ids=str)
@pytest.mark.parametrize(
    "ask",
    [
        lambda code: code.generators,
        lambda code: code.minimum_distance,
        lambda code: code.minimum_weight_count,
        lambda code: code.automorphism_group,
        lambda code: code.automorphism_count,
        lambda code: code.absorbed_group,
        lambda code: code.sc_classes,
        lambda code: code.encode_systematic([0] * 16),
        lambda code: pl.larger_codes(code, [5]),
        lambda code: pl.smaller_codes(code, [5]),
        lambda code: with_best_polynomial(code.with_crc(CRC_3)),
        lambda code: pl.Search("ensemble", code=code),
        lambda code: pl.Search("code", [[5]], 16, code=code),
        pl.AEDecoder,
        pl.SequentialDecoder,
        pl.SCALDecoder,
        pl.BPDecoder,
    ],
)
def test_what_needs_frozen_zeros_says_so(code, ask):
    with pytest.raises(pl.NotApplicableError, match=r"dynamic frozen bit|precoder") as refusal:
        ask(code)
    assert "breaks ≼" not in str(refusal.value)


SHORTENED = pl.design_sequence(transmitted=48).code(24)


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (lambda: RM_32.with_dynamic([(20, [11])]), "must map a frozen index"),
        (lambda: RM_32.with_dynamic({32: [11]}), "dynamic frozen index"),
        (lambda: RM_32.with_dynamic({21: [11]}), "u21 carries information"),
        (lambda: RM_32.with_dynamic({20: 11}), "needs a list"),
        (lambda: RM_32.with_dynamic({20: "11"}), "needs a list"),
        (lambda: RM_32.with_dynamic({20: [-1]}), "a term of u20"),
        (lambda: RM_32.with_dynamic({20: [20]}), "only the earlier bits"),
        (lambda: RM_32.with_dynamic({20: [21]}), "only the earlier bits"),
        (lambda: RM_32.with_dynamic({20: [11, 11]}), "a term twice"),
        (lambda: SHORTENED.with_dynamic({63: [SHORTENED.information_set[0]]}), "needs it to be 0"),
        (lambda: pl.PolarCode(8192, [1], dynamic={2: [1]}), "up to N = 4096"),
        (lambda: pl.PolarCode(8192, [1]).with_precoder("133"), "up to N = 4096"),
        (lambda: MERGED.with_precoder("133"), "give only one"),
        (lambda: RM_32.with_precoder(133), "octal text"),
        (lambda: RM_32.with_precoder("139"), "neither octal"),
        (lambda: RM_32.with_precoder("0"), "neither octal"),
        (lambda: RM_32.with_precoder([0, 1]), "the first must be 1"),
        (lambda: RM_32.with_precoder([1, 2]), "must be 0 or 1"),
        (lambda: RM_32.with_precoder([]), "the first must be 1"),
        (lambda: RM_32.with_precoder([1] * 257), "at most 256 taps"),
        (lambda: pl.PolarCode.from_generator_matrix([[1, 0], [1]]), "differ in length"),
        (lambda: pl.PolarCode.from_generator_matrix([1, 0]), "two axes"),
        (lambda: pl.PolarCode.from_generator_matrix([[1, 0, 1]]), "power of two"),
        (lambda: pl.PolarCode.from_generator_matrix([[1, 2]]), "only 0 and 1"),
        (lambda: pl.PolarCode.from_generator_matrix([[0, 0]]), "only the all-zero word"),
        (lambda: pl.PolarCode.from_generator_matrix(np.ones((1, 8192))), "up to N = 4096"),
        (lambda: pl.PolarCode.from_parity_check_matrix(np.eye(4)), "only the all-zero word"),
    ],
)
def test_bad_input_is_refused_with_its_reason(build, reason):
    with pytest.raises(pl.InputError, match=reason):
        build()


def test_taps_without_commas_are_read_as_octal_with_a_warning():
    with pytest.warns(pl.PolarlabWarning, match="read as octal"):
        assert RM_32.with_precoder("1011011").precoder == "1011011"
