"""Dynamic frozen bits, long lists and the adaptive list, against bit-by-bit decoding and ML."""

from functools import cache

import numpy as np
import pytest
import reference
from hypothesis import HealthCheck, given, settings
from strategies import dynamic_codes, with_any_constraints

import polarlab as pl
from polarlab.decoding.segments import segment_tables
from polarlab.simulation.experiment import Experiment

pytestmark = pytest.mark.usefixtures("instruction_set")
quick = settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])

PAC = pl.PolarCode.from_generators(128, [15]).with_precoder("133")


def random_pretransform(code, seed):
    random = np.random.default_rng(seed)
    dynamic = {i: np.flatnonzero(random.random(i) < 0.5) for i in code.frozen_set}
    return with_any_constraints(code, dynamic)


CODES = {
    "pac": (PAC, -1.5),
    "pac with a crc": (pl.nr_sequence(64).code(24, crc=6).with_precoder("1555"), -2),
    "merged rows": (pl.preset(64).sequence().code(35).with_dynamic({48: [23, 27], 24: [15]}), 0),
    "several words of state": (random_pretransform(pl.nr_sequence(256).code(110), 1), -2),
    "static": (pl.nr_sequence(128).code(64), -2),
}


@cache  # every instruction set asks for the same frames
def _paths(code, list_size, rule, frame):
    return reference.list_paths(np.frombuffer(frame, np.float32), code, list_size, rule)[0]


@cache
def _message(code, list_size, rule, frame):
    return reference.scl(np.frombuffer(frame, np.float32), code, list_size, rule)


def agreeing(code, list_size, rule, llrs, *decisions, tolerance=1e-4):
    """Assert agreement on the frames without a tie, and count them."""
    count = 0
    for values, *messages in zip(llrs, *decisions, strict=True):
        expected, closest = _message(code, list_size, rule, values.tobytes())
        if closest > tolerance:
            assert all(np.array_equal(message, expected) for message in messages)
            count += 1
    return count


def sc_words(code, llrs, rule):
    """A list of one ignores the CRC, as SC does."""
    inputs = [_paths(code, 1, rule, values.tobytes())[0][1] for values in llrs]
    return reference.payload(code, np.array(inputs))


@pytest.mark.parametrize("list_size", [2, 8, 19, 48, 49, 65, 150])
@pytest.mark.parametrize("name", CODES)
def test_lists_equal_the_reference(name, list_size):
    code, esn0_db = CODES[name]
    _, llrs = reference.noisy_frames(code, 7, esn0_db, seed=list_size)
    for rule in ("min-sum", "exact"):
        decoder = pl.SCLDecoder(code, list_size, rule)
        found = decoder.decode(llrs), decoder._plain(llrs)[0]
        assert agreeing(code, list_size, rule, llrs, *found, tolerance=1e-5) > 3


@pytest.mark.parametrize("list_size", [4, 24, 100, 1024])
def test_int16_keeps_what_float32_keeps_even_at_ties(list_size):
    code, esn0_db = CODES["pac with a crc"]
    rounded = np.rint(2 * reference.noisy_frames(code, 70, esn0_db - 2)[1])
    decoder = pl.SCLDecoder(code, list_size)
    assert np.array_equal(decoder._kernel("int16").decode(rounded)[0], decoder.decode(rounded))


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("rule", ["min-sum", "exact"])
def test_sc_equals_the_reference(name, rule):
    code, esn0_db = CODES[name]
    _, llrs = reference.noisy_frames(code, 37, esn0_db + 1)
    decoder, expected = pl.SCDecoder(code, rule), sc_words(code, llrs, rule)
    assert np.array_equal(decoder.decode(llrs), expected)
    assert np.array_equal(decoder._plain(llrs)[0], expected)


@quick
@given(dynamic_codes())
def test_random_codes_equal_the_reference(code):
    _, llrs = reference.noisy_frames(code, 5, -2)
    assert np.array_equal(pl.SCDecoder(code).decode(llrs), sc_words(code, llrs, "min-sum"))
    for list_size in (3, 70):
        decided = pl.SCLDecoder(code, list_size).decode(llrs)
        assert agreeing(code, list_size, "min-sum", llrs, decided) > 0


@quick
@given(dynamic_codes(most_information=10))
def test_a_full_list_is_ml(code):
    messages = reference.all_messages(code.dimension)
    _, llrs = reference.noisy_frames(code, 20, -4)
    likeliest = messages[
        (llrs.astype(float) @ (1.0 - 2.0 * code.encode(messages)).T).argmax(axis=1)
    ]
    for rule in ("min-sum", "exact"):
        decoder = pl.SCLDecoder(code, 1 << len(code.information_set), rule)
        assert np.array_equal(decoder.decode(llrs), likeliest)


@pytest.mark.parametrize("channel", [pl.AWGN(-2), pl.Rayleigh(0), pl.BSC(0.12), pl.BEC(0.55)])
@pytest.mark.parametrize(
    "code",
    [
        CODES["pac with a crc"][0],
        pl.design_sequence(transmitted=50).code(24).with_precoder("133"),
        pl.nr_code(70, 22).with_precoder("133"),
    ],
    ids=str,
)
def test_the_fused_chain_counts_what_numpy_counts_around_it(code, channel):
    decoder = pl.SCLDecoder(code, 4)
    wrapped = pl.CustomDecoder(code, decoder.decode)
    frames = np.arange(600, dtype=np.uint64)
    fused, batched = (
        Experiment(each, channel, precision="float32").errors_among(frames)
        for each in (decoder, wrapped)
    )
    assert len(fused) > 5
    assert fused[["frame", "bit_errors"]].tolist() == batched[["frame", "bit_errors"]].tolist()
    # Outside the kernels a word that fails the CRC is encoded again, and then counts as another.
    is_codeword = fused["undetected"]
    if isinstance(channel, pl.AWGN | pl.Rayleigh):  # elsewhere ties are rounded otherwise
        assert np.array_equal(fused["likelier"][is_codeword], batched["likelier"][is_codeword])


def test_a_pac_code_needs_no_more_state_than_its_precoder_has():
    tables = segment_tables(PAC.information_mask, PAC.dynamic_constraints)
    assert len(PAC.dynamic) > 30 and tables.slots[list(PAC.dynamic)].max() <= 6


@pytest.mark.parametrize("list_size", [1, 6, 8, 128])
@pytest.mark.parametrize("name", ["static", "pac with a crc"])
def test_the_adaptive_list_takes_the_first_size_that_passes(name, list_size):
    code, esn0_db = CODES[name]
    _, llrs = reference.noisy_frames(code, 70, esn0_db - 1)
    sizes = sorted({min(1 << power, list_size) for power in range(8)})
    expected, attempts = [], []
    for values in llrs[:10]:
        for size in sizes:
            paths = [inputs for _, inputs in _paths(code, size, "min-sum", values.tobytes())]
            if passing := [inputs for inputs in paths if reference.passes_crc(code, inputs)]:
                break
        expected.append(reference.payload(code, (passing or paths)[0]))
        attempts.append(sizes.index(size) + 1)
    decoder = pl.AdaptiveSCLDecoder(code, list_size)
    (messages, steps), plain = decoder._outcome(llrs), decoder._plain(llrs)
    assert np.array_equal(messages[:10], expected) and steps[:10].tolist() == attempts
    assert np.array_equal(messages, plain[0]) and np.array_equal(steps, plain[1])
    assert steps.max() >= min(len(sizes), 5)


def test_an_ensemble_of_long_lists_equals_its_plain_form():
    code = pl.preset(64).sequence().code(35, crc=6)
    _, llrs = reference.noisy_frames(code, 20, -3)
    decoder = pl.AEDecoder(code, 3, constituent=pl.SCLDecoder(code, 80))
    assert np.array_equal(decoder.decode(llrs), decoder._plain(llrs)[0])
