"""The Markov moves of splitting."""

import numpy as np
import pytest
from scipy import stats

import polarlab as pl
from polarlab import _kernels
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.splitting.climb import Ascent
from polarlab.simulation.splitting.moves import Mover, Strides
from polarlab.simulation.splitting.path import Gaussian

CODE = pl.PolarCode.from_generators(32, [7])


@pytest.mark.parametrize("precision", ["int16", "float32"])
@pytest.mark.parametrize("name", ["sc", "seq-sc-4"])
def test_every_instruction_set_climbs_alike(monkeypatch, name, precision):
    results = []
    for instruction_set in _kernels.instruction_sets():
        monkeypatch.setenv(_kernels.OVERRIDE, instruction_set)
        experiment = Experiment(pl.DecoderSettings(name).build(CODE), pl.AWGN(0), 0, precision)
        results.append(Ascent(experiment, 1).run(0, 1).rungs)
    assert all(rungs == results[0] for rungs in results) and len(results[0]) > 4


@pytest.mark.parametrize("lanes", ["int16", "float32", "batches"])
def test_they_lead_to_the_law_of_failing_frames(instruction_set, lanes):
    """A repetition code fails where the mean is negative, and the differences stay free."""
    decoder, law = pl.SCDecoder(pl.PolarCode(4, [3])), Gaussian(300, 400)
    if lanes == "batches":
        decoder, lanes = pl.CustomDecoder(decoder.code, decoder.decode), "float32"
    mover = Mover(Experiment(decoder, pl.AWGN(0), 0, lanes), 0, None)
    values = np.full((1501, 4), -100, np.float32)
    (values, errors, _), _ = mover.wander(mover.fresh(values), Strides(0.6).moves(law, 120))
    failing = stats.truncnorm(-np.inf, -1.5, 300, 200)
    assert stats.kstest(values.mean(axis=1), failing.cdf).pvalue > 0.01
    assert stats.kstest(values[:, 0] - values[:, 3], stats.norm(0, 400 * 2**0.5).cdf).pvalue > 0.01
    assert (errors == [0b1111, 0]).all()


@pytest.mark.parametrize("name", ["sc", "ae-sc-4", "scl-9", "scal-3", "seq-sc-8", "ae-2-bp-3"])
def test_they_end_on_frames_that_fail_as_they_say(instruction_set, name):
    decoder = pl.DecoderSettings(name).build(CODE)
    mover = Mover(Experiment(decoder, pl.AWGN(0), 0, "float32"), 0, None)
    start = np.random.default_rng(0).normal(2, 2, (75, 32)).astype(np.float32)
    (values, errors, _), _ = mover.wander(
        mover.fresh(start), Strides(0.9).moves(Gaussian(2, 2), 12)
    )
    moved = (values != start).any(axis=1)
    words = np.unpackbits(errors, axis=1, bitorder="little")
    assert np.array_equal(moved, words.any(axis=1)) and 20 < moved.sum() < 75
    differing = (decoder.decode_codewords(values[moved]) != words[moved]).any(axis=1)
    assert differing.mean() <= (0.5 if "bp" in name else 0)  # its ties depend on the sent word
