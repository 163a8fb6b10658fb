"""Rate matching: the 5G uplink, shortening, and all that follows from them."""

import pickle
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from strategies import profiles

import polarlab as pl
from polarlab.codes.ensemble import draw_ensemble
from polarlab.codes.matched_code import idle_bits, matched
from polarlab.codes.matching import has_exact_classes
from polarlab.proofs import definitions
from polarlab.spectra.pruned import LightSearch

MODES = {"shortening": (45, 24), "puncturing": (100, 24), "repetition": (140, 22)}
CODES = [pl.nr_code(*size) for size in MODES.values()]
SHORTENED = pl.design_sequence(transmitted=48).code(24)


@st.composite
def shortened_codes(draw, max_bits=6):
    profile = draw(profiles(2, max_bits))
    sent = draw(st.integers(2, profile.length - 1))
    sequence = pl.beta_sequence(profile, 1.1).shortened(
        sent, draw(st.sampled_from(["bit-reversal", "block"]))
    )
    return sequence.code(draw(st.sampled_from(sequence.dimensions)))


def standard_encoder(message, sent):
    """TS 38.212's pseudo-code, step by step."""
    size, bits = len(message) + 11, (sent - 1).bit_length()
    bits -= sent <= 9 / 8 * 2 ** (bits - 1) and size / sent < 9 / 16
    length = 2 ** max(min(bits, (8 * size - 1).bit_length(), 10), 5)
    blocks = [0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19, 12, 20, 13, 21, 14, 22, 15, 23]
    blocks += [24, 25, 26, 28, 27, 29, 30, 31]
    places = [blocks[32 * n // length] * (length // 32) + n % (length // 32) for n in range(length)]
    punctures = sent < length and size / sent <= 7 / 16
    frozen = places[: length - sent] if punctures else places[sent:]
    if punctures:
        reach = 3 * length / 4 - sent / 2 if sent >= 3 * length / 4 else 9 * length / 16 - sent / 4
        frozen += range(int(np.ceil(reach)))
    register = [*message, *[0] * 11]
    for place in range(len(message)):
        if register[place]:
            for power in (11, 10, 9, 5, 0):
                register[place + 11 - power] ^= 1
    inputs = np.zeros(length)
    inputs[sorted([i for i in pl.nr_sequence(length).order if i not in frozen][:size])] = [
        *message,
        *register[-11:],
    ]
    word = (inputs @ definitions.hadamard(length.bit_length() - 1) % 2)[places]
    chosen = iter(word[(k + (length - sent) * punctures) % length] for k in range(sent))
    side = next(t for t in range(200) if t * (t + 1) // 2 >= sent)
    rows = [[next(chosen, None) for _ in range(side - i)] for i in range(side)]
    return [row[j] for j in range(side) for row in rows[: side - j] if row[j] is not None]


@settings(max_examples=40)
@given(st.integers(31, 1087), st.randoms(use_true_random=True))
def test_the_uplink_encoder_follows_the_standard(sent, random):
    message = [random.getrandbits(1) for _ in range(random.randint(20, min(sent - 11, 1012)))]
    assert pl.nr_code(sent, len(message)).encode(message).tolist() == standard_encoder(
        message, sent
    )


@pytest.mark.parametrize(
    ("size", "cause"),
    [
        ((96, 15), "parity-check"),
        ((96, 8), "no polar code"),
        ((1088, 360), "two segments"),
        ((96, 90), "101 bits"),
        ((9000, 30), "8192"),
    ],
)
def test_what_5g_does_otherwise_is_refused(size, cause):
    with pytest.raises(pl.InputError, match=cause):
        pl.nr_code(*size)


@pytest.mark.parametrize(
    ("name", "check"), [("24A", 0xCDE703), ("crc-24b", 0x23EF52), (16, 0x31C3)]
)
def test_the_standards_crcs_give_their_published_check_values(name, check):
    code = pl.PolarCode(128, range(128), name)
    message = np.unpackbits(np.frombuffer(b"123456789".rjust(code.dimension // 8, b"\0"), np.uint8))
    assert int("".join(map(str, code.append_crc(message)[code.dimension :])), 2) == check


@pytest.mark.parametrize("code", [*CODES, SHORTENED], ids=repr)
def test_matrices_and_noiseless_decoding(code):
    messages = np.random.default_rng(0).integers(2, size=(20, code.dimension))
    words, checks = code.encode(messages), code.parity_check_matrix
    assert np.array_equal(words, messages @ code.generator_matrix % 2)
    assert checks.shape == (code.transmitted - code.dimension, code.transmitted)
    assert not (words.astype(int) @ checks.T % 2).any()
    for name, rule in product(["sc", "scl-4", "bp-20"], ["min-sum", "exact"]):
        decoder = pickle.loads(pickle.dumps(pl.DecoderSettings(name, rule).build(code)))
        assert np.array_equal(decoder.decode_codewords(9.0 - 18.0 * words), words)
    with pytest.raises(pl.InputError, match=f"E = {code.transmitted}"):
        decoder.decode(np.zeros(code.length))


def test_a_long_list_is_maximum_likelihood_on_the_sent_bits():
    llrs = np.random.default_rng(1).normal(0.3, 1, (300, 40))
    for pattern, length in (("5g-puncturing", 64), ("5g-repetition", 32), ("block", 64)):
        matching = pl.RateMatching(length, 40, pattern)
        code = matched(pl.PolarCode(length, np.flatnonzero(matching.copies)[-5:]), matching)
        messages = definitions.digits(5)
        best = messages[(llrs @ code.encode(messages).T).argmin(axis=1)]
        assert np.array_equal(pl.SCLDecoder(code, 32).decode(llrs), best)


@pytest.mark.parametrize(
    ("code", "name", "channel"),
    [
        *zip(
            CODES, ["scl-4", "sc", "bp-10"], [pl.AWGN(0), pl.Rayleigh(-2), pl.AWGN(-6)], strict=True
        ),
        (CODES[2], "scl-2", pl.Rayleigh(-4)),
        *(
            (SHORTENED, name, pl.AWGN(-1))
            for name in ("ae-sc-4", "seq-sc-8", "scal-4", "ae-2-bp-10")
        ),
        (SHORTENED, "ae-2-scl-2", pl.BSC(0.08)),
        (CODES[1], "sc", pl.BEC(0.55)),
    ],
    ids=str,
)
def test_the_fused_chain_equals_batches_of_e_llrs(code, name, channel, instruction_set):
    decoder = pl.DecoderSettings(name).build(code)
    options = {"channel": channel, "errors": None, "max_frames": 2000, "workers": 1}
    fused, wrapped, integers = (
        pl.simulate(each, precision=precision, **options)
        for each, precision in (
            (decoder, "float32"),
            (pl.CustomDecoder(code, decoder.decode), "auto"),
            (decoder, "auto"),
        )
    )
    assert 20 < fused.block_errors < 1900
    slack = 0 if isinstance(channel, pl.AWGN | pl.Rayleigh) else 0.25  # ties
    assert wrapped.block_errors == pytest.approx(fused.block_errors, rel=slack)
    assert integers.block_errors == pytest.approx(fused.block_errors, rel=slack + 0.1)
    assert not code.crc or slack or wrapped.ml_errors >= fused.ml_errors
    assert code.crc or slack or wrapped.ml_errors == fused.ml_errors


@pytest.mark.parametrize("esn0_db", [12, 60])
def test_known_and_repeated_bits_do_not_overflow(esn0_db):
    for code in (
        pl.nr_code(8192, 20),
        pl.nr_code(600, 500),
        pl.design_sequence(transmitted=520).code(261),
    ):
        for decoder, kind in product(
            (pl.SCDecoder(code), pl.SCLDecoder(code, 2)), (pl.AWGN, pl.Rayleigh)
        ):
            point = pl.simulate(
                decoder,
                channel=kind(min(esn0_db + 15 * (kind is pl.Rayleigh), 60)),
                max_frames=64,
                precision="int16",
            )
            assert point.block_errors == 0


@pytest.mark.parametrize(
    ("length", "pattern"), [(32, "5g-repetition"), (64, "5g-puncturing"), (64, "bit-reversal")]
)
def test_two_words_err_as_their_sent_weight_says(length, pattern):
    matching = pl.RateMatching(length, 45, pattern)
    code = matched(pl.PolarCode(length, np.flatnonzero(matching.copies)[-1:]), matching)
    weight, decoder = int(code.encode([1]).sum()), pl.SCDecoder(code)
    snrs = [float(10 * np.log10(norm.isf(rate) ** 2 / 2 / weight)) for rate in (0.02, 1e-5)]
    point = pl.simulate(decoder, snrs[0], errors=2000)
    assert point.bler == pytest.approx(0.02, rel=0.08) and point.ml_errors > 1950
    assert point.ebn0_db == pytest.approx(snrs[0] + 10 * np.log10(45))
    assert pl.simulate(decoder, snrs[1], method="splitting").bler == pytest.approx(
        1e-5, rel=0.2, abs=0
    )
    for method in ("quantised", "gaussian"):
        assert pl.predicted_sc_bler(code, snrs[0], method) == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize(
    ("code", "esn0_db"), [*zip(CODES, (3.5, -0.5, -2.5), strict=True), (SHORTENED, 2)], ids=repr
)
def test_density_evolution_predicts_sc(code, esn0_db):
    point = pl.simulate(pl.SCDecoder(code), esn0_db, errors=1000)
    assert 0.95 < pl.predicted_sc_bler(code, esn0_db) / point.bler < 1.35


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "esn0_db"), [*zip(CODES, (7.5, 4, 2.5), strict=True), (SHORTENED, 6)], ids=repr
)
def test_splitting_meets_density_evolution(code, esn0_db):
    plain = pl.SCDecoder(code)
    for decoder in [plain, pl.CustomDecoder(code, plain.decode)][: 1 + (code is CODES[0])]:
        found = pl.simulate(decoder, esn0_db, method="splitting")
        assert found.converged and found.bler < 1e-6
        assert found.bler == pytest.approx(pl.predicted_sc_bler(code, esn0_db), rel=0.25, abs=0)


@given(shortened_codes())
def test_members_keep_the_code_and_are_as_many_as_stated(code):
    group, words = code.automorphism_group, code.mother.generator_matrix
    members = draw_ensemble(code, 12, draw="uniform")
    assert len(members) == min(12, code.sc_classes) and all(member in group for member in members)
    for member in (*members, group.sample(Random(0))):
        permuted = words[:, member.permutation()]
        assert not permuted[:, code.matching.shortened].any()
        assert not (permuted.astype(int) @ code.mother.parity_check_matrix.T % 2).any()


@given(shortened_codes(5))
def test_sc_classes_are_the_distinct_decoders(code):
    llrs = np.random.default_rng(0).normal(size=(400, code.transmitted)).astype(np.float32)
    whole, random = code.matching.mother_llrs(llrs).astype(float).T, Random(0)
    decisions = {}
    for member in [code.automorphism_group.sample(random) for _ in range(12)]:
        order = member.permutation()
        words = definitions.min_sum_sc(whole[order], code.information_mask[:, None])[
            np.argsort(order)
        ]
        decisions[member] = words.tobytes()
    classes = {(code.absorbed_group.coset(member), found) for member, found in decisions.items()}
    assert len(classes) == len({name for name, _ in classes})
    assert len(classes) == len(set(decisions.values())) or not has_exact_classes(code.matching)


@settings(max_examples=15)
@given(shortened_codes(3))
def test_the_groups_order_counts_its_elements(code):
    matrices = definitions.invertible_matrices(code.bits)
    columns = (1 << np.arange(code.bits)) @ matrices
    maps = [
        pl.AffineMap(tuple(each), offset)
        for each in columns.tolist()
        for offset in range(code.length)
    ]
    assert sum(each in code.automorphism_group for each in maps) == code.automorphism_count


@pytest.mark.parametrize("sent", [33, 47])
def test_a_constituent_of_ones_own_gets_e_llrs(sent):
    code = pl.design_sequence(transmitted=sent).code(sent // 2)
    llrs = np.random.default_rng(0).normal(1, 1, (200, sent))
    own = pl.AEDecoder(code, 4, constituent=pl.CustomDecoder(code, pl.SCDecoder(code).decode))
    assert np.array_equal(own.decode(llrs), pl.AEDecoder(code, 4).decode(llrs))


@pytest.mark.parametrize(
    "code",
    [*(c.with_crc("x^14+x+1") for c in CODES), pl.design_sequence(transmitted=45).code(18)],
    ids=repr,
)
def test_spectra_count_the_sent_bits(code):
    counts = definitions.weight_distribution(code.generator_matrix == 1)
    assert pl.weight_spectrum(code).counts == {w: a for w, a in enumerate(counts.tolist()) if a}
    limit = int(np.flatnonzero(counts)[2])
    weights = np.concatenate(
        [paths.weights for paths in LightSearch(code, limit, lambda _: None).words()]
    )
    assert np.bincount(weights).tolist() == counts[: limit + 1].tolist()


@pytest.mark.filterwarnings("ignore::polarlab.PolarlabWarning")
@pytest.mark.parametrize("suffix", ["csv", "json", "mat", "tex"])
def test_files_keep_the_rate_matching(suffix, tmp_path):
    sequences = [
        pl.design_sequence(kind, transmitted=45, pattern="block") for kind in ("beta", "ga", "rm")
    ]
    sequences.append(pl.CodeSequence([i] for i in range(16)[::-1]).shortened(11))
    for design in (*CODES, SHORTENED, *sequences):
        pl.save(design, path := tmp_path / f"design.{suffix}")
        assert pl.load(path) == design


def test_counts_of_other_lengths_and_patterns_are_kept_apart(tmp_path):
    mother = pl.PolarCode(16, [3, 5, 6])
    codes = [
        mother,
        *(matched(mother, pl.RateMatching(16, *rest)) for rest in ((15,), (14,), (14, "block"))),
    ]
    points = [pl.simulate(pl.SCDecoder(code), 0, store=tmp_path / "s") for code in codes]
    assert len({point.fingerprint for point in points}) == len({*codes}) == 4
    assert points == [pl.simulate(pl.SCDecoder(code), 0) for code in codes]


def test_the_commands(cli, tmp_path):
    facts = cli("code -E 96 -K 48 --construction nr --json").json
    assert (facts["length"], facts["transmitted"], facts["rate"], facts["minimum_distance"]) == (
        128,
        96,
        0.5,
        None,
    )
    assert "multiples of 16 keep the whole group" in cli("design -E 100").err
    assert cli("code -E 128 -K 60 --json").json["minimum_weight_count"] == 33_048
    (point,) = cli("simulate -E 48 -K 24 --ebn0 0 --json").json["points"]
    assert point["esn0_db"] == pytest.approx(-3.0103, abs=1e-4)
    (tmp_path / "plan.toml").write_text(
        "bler = 0.1\ntolerance = 0.3\nwith_5g = true\n[[series]]\nE = 48\nK = 24\n"
    )
    rows = cli("sweep plan.toml --json -o a.tex").json["results"]
    assert [(row["transmitted"], row["pattern"]) for row in rows] == [
        (48, "bit-reversal"),
        (48, "5g-shortening"),
    ]
    assert cli("bound -E 96 -N 128 -K 48 --json").json["transmitted"] == 96
    assert "7 of the 71 sent bits" in cli("code -E 71 -K 26").err
    assert "only K = 20 to 37" in cli("sweep -E 48 -K 6 --with-5g --bler 0.2 --tolerance 0.5").err
    for line, cause in {
        "design -E 96 --construction nr": "not nested",
        "code -E 96 -K 48 --construction nr --crc 6": "always has CRC-11",
        "code -E 96 -K 48 --construction nr -N 256": "as 128 here",
        "code -E 96 -K 48 -N 64": "take N = 128",
        "code -N 64 -K 30 --pattern block": "needs -E",
        "code -E 96 -K 97": "outside 1..96",
    }.items():
        assert cli(line).refused(cause)


def test_an_ensemble_is_searched_and_checked_with_the_rate_matching():
    search = pl.Search("ensemble", code=SHORTENED, bler=0.1, errors=16, tolerance=0.5)
    points = [result.threshold.points[0] for result in search.run().results]
    assert {point.transmitted for point in points} == {48}


@given(shortened_codes())
def test_idle_bits_are_the_empty_columns(code):
    assert idle_bits(code) == (~code.generator_matrix.any(axis=0)).sum()


def test_what_needs_a_whole_length_says_so():
    for ask in (pl.symmetric_subcode, pl.symmetric_supercode, pl.larger_codes, pl.beta_intervals):
        with pytest.raises(pl.NotApplicableError, match="rate matching"):
            ask(SHORTENED, [1, 1, 1, 3])
    with pytest.raises(pl.InputError, match="its own rate matching"):
        pl.nr_sequence(128).shortened(96)
