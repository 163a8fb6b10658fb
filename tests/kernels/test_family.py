"""The sequential, permuted list and propagation decoders, and ensembles of them."""

from functools import cache

import numpy as np
import pytest
import reference

import polarlab as pl
from polarlab import _kernels
from polarlab.codes.member import Member
from polarlab.decoding.sequential import cancellation_with_bound
from polarlab.simulation.experiment import Experiment

CODES = {
    "plain": (pl.PolarCode.from_generators(64, [14]), -1.5),
    "crc": (pl.PolarCode.from_generators(64, [14], "x^4+x+1"), -1.5),
    "long": (pl.PolarCode.from_generators(256, [31, 57]), -1.5),
    "short": (pl.PolarCode(8, [3, 5, 6, 7], "x+1"), -3),
}
NAMES = [
    *("seq-sc-14", "seq-sc-9:0", "seq-sc-9:3.5", "seq-sc-3:off"),
    *("scal-2", "scal-8", "scal-11", "ae-3-scl-4", "ae-2-scl-11"),
    *("bp-8", "bp-3:off", "ae-3-bp-4"),
]
CHANNELS = [pl.AWGN(-2), pl.Rayleigh(0), pl.BSC(0.09), pl.BEC(0.45)]
HEADLINE = pl.PolarCode.from_generators(128, [27])


@cache
def drawn(name, code, rule):
    return pl.DecoderSettings(name, rule, draw="uniform").build(code, quiet=True)


def build(name, code, rule="min-sum"):
    decoder = drawn(name, code, rule)
    decoder._kernels.clear()  # they are those of another instruction set
    return decoder


def failures(decoder, channel, precision="auto", frames=3000):
    return Experiment(decoder, channel, precision=precision).run(0, frames)


@pytest.mark.parametrize("case", CODES)
@pytest.mark.parametrize("name", NAMES)
def test_the_kernels_agree_with_numpy_on_every_instruction_set(monkeypatch, name, case):
    code, esn0_db = CODES[case]
    llrs = reference.noisy_frames(code, 70, esn0_db)[1]
    # Whole numbers are exact in both lane types, but meet ties, which lists break otherwise.
    rounded = np.rint(128 * llrs)
    trials = [("min-sum", "float32", llrs, 1, 0), ("exact", "float32", llrs, 1, 1)]
    for rule, precision, values, unit, ties in [*trials, ("min-sum", "int16", rounded, 2**-7, 3)]:
        messages, steps = build(name, code, rule)._plain(values * unit)
        for instruction_set in _kernels.instruction_sets():
            monkeypatch.setenv(_kernels.OVERRIDE, instruction_set)
            decoded, taken = build(name, code, rule)._kernel(precision).decode(values, unit)
            assert (decoded != messages).any(axis=1).sum() <= ties, (rule, precision)
            # A bound can equal a cost, and then rounding decides whether another pass runs.
            assert np.sum(taken != steps) <= ties + 3 * name.endswith(":0"), (rule, precision)


@pytest.mark.parametrize("rule", ["min-sum", "exact"])
@pytest.mark.parametrize("case", ["plain", "crc"])
def test_lists_against_bit_by_bit_ones(case, rule):
    code, esn0_db = CODES[case]
    messages, llrs = reference.noisy_frames(code, 25, esn0_db - 1)
    permuted, ensemble = build("scal-4", code, rule), build("ae-3-scl-2", code, rule)
    for values in llrs:
        expected, closest = reference.scl(values, code, 4, rule, permuted.permutations)
        assert closest < 1e-4 or np.array_equal(permuted.decode(values), expected)
        paths = [
            (not reference.passes_crc(code, inputs), metric, reference.payload(code, inputs))
            for member in ensemble.permutations
            for metric, inputs in reference.list_paths(values, code, 2, rule, [member])[0]
        ]
        assert np.array_equal(ensemble.decode(values), min(paths, key=lambda path: path[:2])[2])
    assert 0 < (permuted.decode(llrs) != messages).any(axis=1).sum() < 25


@pytest.mark.parametrize("rule", ["min-sum", "exact"])
@pytest.mark.parametrize("information", [[3, 5, 6, 7], [0, 3, 4, 9, 10, 11, 16, 17, 22, 29]])
def test_propagation_against_flooding_on_the_whole_graph(instruction_set, information, rule):
    code = pl.PolarCode(1 << max(information).bit_length(), information)
    _, llrs = reference.noisy_frames(code, 200, -3)
    rounds = reference.bp(llrs, code.information_mask, 5, rule)
    for iterations, (inputs, _) in enumerate(rounds, start=1):
        soft = inputs[:, information]
        is_clear = np.abs(soft).min(axis=1) > 1e-4
        decoded = pl.BPDecoder(code, iterations, rule, stopping=False).decode(llrs)
        assert np.array_equal(decoded[is_clear], soft[is_clear] < 0) and is_clear.sum() > 50


@pytest.mark.parametrize("name", ["seq-sc-16", "scal-4", "ae-2-scl-4", "ae-2-bp-5"])
@pytest.mark.parametrize("channel", CHANNELS, ids=str)
def test_every_instruction_set_gives_the_same_counts(monkeypatch, channel, name):
    results = set()
    for instruction_set in _kernels.instruction_sets():
        monkeypatch.setenv(_kernels.OVERRIDE, instruction_set)
        found = failures(build(name, HEADLINE.with_crc("x^2+x+1")), channel, frames=1200)
        results.add(found.errors.tobytes() + found.steps.tobytes())
    assert len(results) == 1 and 10 < len(found.errors) < 1100


@pytest.mark.parametrize("name", ["seq-sc-32", "bp-10", "ae-2-bp-5", "scal-4"])
def test_a_frame_does_not_depend_on_its_neighbours(instruction_set, name):
    decoder, (_, llrs) = build(name, HEADLINE), reference.noisy_frames(HEADLINE, 700, -2)
    messages, steps = decoder._outcome(llrs)
    for chosen in (np.random.default_rng(0).permutation(700)[:333], [5], [9] * 70):
        again, taken = decoder._outcome(llrs[chosen])
        assert np.array_equal(again, messages[chosen])
        assert steps is None or np.array_equal(taken, steps[chosen])
    experiment = Experiment(decoder, pl.AWGN(-2))
    whole, part = experiment.run(0, 900).cut(137, 611), experiment.run(137, 611)
    assert np.array_equal(whole.errors, part.errors) and np.array_equal(whole.steps, part.steps)


@pytest.mark.parametrize("crc", [None, "x^4+x+1"])
@pytest.mark.parametrize("channel", CHANNELS, ids=str)
def test_the_special_cases(instruction_set, channel, crc):
    code = HEADLINE.with_crc(crc)

    def errors(name, precision="auto", rule="min-sum"):
        return failures(build(name, code, rule), channel, precision, 1500).errors.tolist()

    assert errors("scal-1") == errors("sc") != []
    assert errors("seq-sc-13:off", "float32") == errors("ae-sc-13", "float32") != []
    assert errors("seq-sc-13:off") == errors("ae-sc-13") == errors("seq-sc-13:0")
    assert errors("seq-sc-3:off", rule="exact") == errors("ae-sc-3", rule="exact")


@pytest.mark.parametrize("information", [[3, 5, 6, 7], [1, 2, 7, 9, 12, 13], range(5, 16)])
def test_no_other_word_beats_the_bound_of_a_pass(information):
    code = pl.PolarCode(1 << max(information).bit_length(), information)
    _, llrs = reference.noisy_frames(code, 100, -3)
    found, lead = cancellation_with_bound(llrs, Member.unpermuted(code), "min-sum")
    words = code.encode(reference.all_messages(code.dimension))
    excess = llrs @ words.T - (llrs * found).sum(axis=1, keepdims=True)
    nearest = np.where((words == found[:, None]).all(axis=2), np.inf, excess).min(axis=1)
    assert (lead <= nearest + 1e-4).all() and np.isclose(lead, nearest, atol=1e-4).any()


def test_the_largest_sizes_and_the_extreme_llrs(instruction_set):
    code = pl.PolarCode.from_generators(64, [7])
    messages = np.random.default_rng(0).integers(2, size=(40, code.dimension))
    signs = 1.0 - 2.0 * code.encode(messages)
    for rule in ("min-sum", "exact"):
        for name in ("seq-sc-300:off", "scal-64", "ae-2-scl-64", "ae-2-bp-50:off"):
            decoder = build(name, code, rule)
            assert np.array_equal(decoder.decode(np.inf * signs), messages)
            assert not decoder.decode(0 * signs).any()
