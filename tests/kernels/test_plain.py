"""The numpy decoders and frames, which stand in where the kernels are missing."""

import numpy as np
import pytest

import polarlab as pl
from polarlab import _kernels
from polarlab.decoding import kernel
from polarlab.decoding.engine import engine_of
from polarlab.simulation.batches import BatchChain
from polarlab.simulation.experiment import Experiment

CHANNELS = [pl.AWGN(-2), pl.Rayleigh(0), pl.BSC(0.09), pl.BEC(0.45)]


@pytest.mark.parametrize("channel", CHANNELS, ids=str)
@pytest.mark.parametrize("length", [2, 16, 32, 256])
def test_the_frames_are_the_kernels_bit_for_bit(instruction_set, monkeypatch, channel, length):
    decoder = pl.SCDecoder(pl.PolarCode(length, range(1, length), "x+1" if length > 2 else None))
    frames = np.array([*range(70), 2**32, 2**61 + 5], dtype="u8")
    compiled = BatchChain(engine_of(decoder), channel, bytes(range(16))).transmit(frames)
    monkeypatch.setenv(_kernels.OVERRIDE, "none")
    plain = BatchChain(engine_of(decoder), channel, bytes(range(16))).transmit(frames)
    assert [part.tobytes() for part in plain] == [part.tobytes() for part in compiled]


@pytest.mark.parametrize("channel", CHANNELS[1:], ids=str)
@pytest.mark.parametrize("precision", ["int16", "float32"])
@pytest.mark.parametrize("name", ["sc", "ae-sc-4", "scl-4"])
def test_every_instruction_set_fails_on_the_same_frames(monkeypatch, channel, precision, name):
    results = set()
    for instruction_set in _kernels.instruction_sets():
        monkeypatch.setenv(_kernels.OVERRIDE, instruction_set)
        decoder = pl.DecoderSettings(name).build(pl.PolarCode.from_generators(128, [27]))
        results.add(Experiment(decoder, channel, precision=precision).run(0, 2000).errors.tobytes())
    assert len(results) == 1 and len(results.pop()) > 500


@pytest.mark.parametrize("rule", ["min-sum", "exact"])
@pytest.mark.parametrize("name", ["sc", "ae-sc-4", "scl-1", "scl-5"])
@pytest.mark.parametrize("crc", [None, 6])
def test_the_decoders_fail_on_the_same_frames(monkeypatch, name, rule, crc):
    def failures():
        decoder = pl.DecoderSettings(name, rule).build(pl.PolarCode.from_generators(64, [14], crc))
        errors = Experiment(decoder, pl.AWGN(-2), precision="float32").run(0, 600).errors
        return errors[["frame", "bit_errors"]].tolist()

    compiled = failures()
    monkeypatch.setenv(_kernels.OVERRIDE, "none")
    assert failures() == compiled and len(compiled) > 20


def test_missing_kernels_are_noted_once_and_share_no_counts(monkeypatch, cli):
    line = "simulate -N 64 -K 35 --channel bec --probability 0.3,0.4 --precision float32 --store s"
    cli(line)
    monkeypatch.setattr(_kernels, "instruction_sets", lambda: ())
    monkeypatch.setattr(_kernels, "load", None)
    ran, run = [], Experiment.run
    monkeypatch.setattr(Experiment, "run", lambda *arguments: ran.append(1) or run(*arguments))
    kernel._warn_once.cache_clear()
    outcome = cli(line)
    assert outcome.status == 0 and ran and outcome.err.count("without its compiled kernels") == 1
