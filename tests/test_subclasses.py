"""Subclasses and pickles from before a name existed keep working beside it."""

import pickle

import numpy as np
import pytest

import polarlab as pl

CODE = pl.PolarCode.from_generators(32, [7]).with_crc(6)
SEQUENCE = pl.preset(64).sequence()


def counted(decoder):
    return pl.simulate(decoder, 0, errors=None, max_frames=400, workers=1)


@pytest.mark.parametrize(
    "name", ["identity", "checks", "dynamic", "precoder", "_precoder", "_sums"]
)
def test_a_code_may_use_a_name_for_something_else(name):
    class Own(pl.PolarCode):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            setattr(self, name, [1, 0, 1])

    own = Own(32, CODE.information_set, 6)
    assert own == CODE != Own(32, [31]) and getattr(own, name) == [1, 0, 1]
    assert counted(pl.SCLDecoder(own, 4)) == counted(pl.SCLDecoder(CODE, 4))
    assert pl.SCDecoder(own).description() == pl.SCDecoder(CODE).description()
    assert pickle.loads(pickle.dumps(own)) == CODE


def test_a_series_builds_through_the_methods_that_a_subclass_replaces():
    class Own(pl.Series):
        def settings(self, dimension):
            return pl.DecoderSettings("scl-2")

        def code(self, dimension):
            return super().code(dimension).with_crc(6)

    assert str(Own("own", SEQUENCE, "sc").build(19)) == "(64, 13) + CRC-6 under scl-2"


def test_a_users_decoder_may_name_a_list_or_permutations_that_ours_would_refuse():
    class Own(pl.Decoder):
        def decode(self, llrs):
            return self._decode_batch(llrs)

        def _decode_batch(self, llrs):
            return pl.SCDecoder(self.code).decode(llrs)

    shuffled = np.random.default_rng(0).permutation(32)[None]
    expected = counted(Own(CODE)).block_errors
    assert counted(Own(CODE, list_size=4096)).block_errors == expected > 0
    assert counted(Own(CODE, permutations=shuffled)).block_errors == expected


def test_a_held_sequence_keeps_its_key_when_it_is_used():
    class Holder(pl.SCDecoder):
        version = "1"

        def decode(self, llrs):
            return super().decode(llrs)

    decoder = Holder(CODE)
    decoder.held = pl.nr_sequence(64)
    before = counted(decoder).fingerprint
    decoder.held.code(20)
    assert counted(decoder).fingerprint == before


@pytest.mark.parametrize(
    ("module", "name"),
    [("simulation.matching", "Match"), ("channels.family", "Family"), ("search.check", "Finding")],
)
def test_the_classes_that_released_pickles_name_are_found(module, name):
    assert isinstance(pickle.loads(f"cpolarlab.{module}\n{name}\n.".encode()), type)
