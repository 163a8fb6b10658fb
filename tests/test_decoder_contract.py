"""What a subclass of `Decoder` may rely on, and the keys under which its counts are stored."""

import numpy as np
import pytest

import polarlab as pl

CODE = pl.PolarCode.from_generators(64, [14, 25])
MEMBERS = pl.AEDecoder(CODE, 4, seed=5).permutations
LLRS = np.random.default_rng(1).normal(2, 2, (300, 64)).astype(np.float32)
BRIEFLY = {"errors": None, "max_frames": 300, "workers": 1}


class Delegating(pl.Decoder):
    version = "1"

    def decode(self, llrs):
        return super().decode(llrs)


class ClippedList(pl.SCLDecoder):
    version = "1"

    def decode(self, llrs):
        return super().decode(np.clip(llrs, -3, 3))


class ClippedBP(pl.BPDecoder):
    version = "1"

    def decode(self, llrs):
        return super().decode(np.clip(llrs, -3, 3))


class Holder(pl.Decoder):
    version = "1"

    def __init__(self, inner):
        super().__init__(inner.code)
        self.inner = inner

    def decode(self, llrs):
        return self.inner.decode(llrs)


def renamed(decoder):
    decoder.name = "mine"
    return decoder


def ensemble_of(constituent):
    return pl.AEDecoder(CODE, permutations=MEMBERS, constituent=constituent)


INHERITED = {
    "SC": ({}, pl.SCDecoder(CODE)),
    "exact SC": ({"rule": "exact"}, pl.SCDecoder(CODE, "exact")),
    "list": ({"list_size": 2}, pl.SCLDecoder(CODE, 2)),
    "ensemble": ({"permutations": MEMBERS}, ensemble_of(pl.SCDecoder(CODE))),
    "both": ({"list_size": 2, "permutations": MEMBERS}, ensemble_of(pl.SCLDecoder(CODE, 2))),
}


def test_these_llrs_tell_the_inherited_decoders_apart():
    decisions = {built_in.decode(LLRS).tobytes() for _, built_in in INHERITED.values()}
    assert len(decisions) == len(INHERITED)


@pytest.mark.parametrize("kind", [Delegating, pl.Decoder])
@pytest.mark.parametrize(("options", "built_in"), INHERITED.values(), ids=INHERITED)
def test_the_inherited_decode_runs_what_its_arguments_name(kind, options, built_in):
    decoder = kind(CODE, **options)
    assert np.array_equal(decoder.decode(LLRS), built_in.decode(LLRS))
    expected = pl.simulate(built_in, -2, precision="float32", **BRIEFLY)
    assert pl.simulate(decoder, -2, precision="float32", **BRIEFLY) == expected


def test_a_subclass_without_decode_does_not_fall_back_to_sc():
    class Unfinished(pl.Decoder):
        pass

    with pytest.raises(pl.InputError, match="Unfinished must define decode"):
        Unfinished(CODE).decode(LLRS)
    with pytest.raises(pl.InputError, match="Unfinished must define decode"):
        ensemble_of(Unfinished(CODE))


# The fingerprints that release 059d432 gave. Each is a digest of a key in the store.
RELEASED = {
    "renamed list": (renamed(pl.SCLDecoder(CODE, 4)), "209360ad3e2455c4001c9b87a8c97b05"),
    "renamed sequential": (
        renamed(pl.SequentialDecoder(CODE, 8)),
        "b2578abe0133a2b69d88406564d279e0",
    ),
    "direct subclass": (Delegating(CODE), "9b4c0fa8453de41e47c1460e3ed83d5f"),
    "direct subclass, with arguments": (
        Delegating(CODE, list_size=2, permutations=MEMBERS),
        "c747337d788ad4a8c5ee7c761035c7b8",
    ),
    "subclass of a list": (ClippedList(CODE, 4), "fcf905d2658a3d5445217845688671f9"),
    "subclass of BP": (ClippedBP(CODE, 5), "a18e4fb738cff228e4cd0f2651813a40"),
    "function": (
        pl.CustomDecoder(CODE, pl.SCDecoder(CODE).decode, "wrapped", version="1"),
        "b651fa1dfa4003a84e01ce4beaa86788",
    ),
    "ensemble of lists": (ensemble_of(pl.SCLDecoder(CODE, 2)), "03499e9207ecfbf235b5b45ac838c364"),
    "ensemble of a subclass": (
        ensemble_of(ClippedList(CODE, 2)),
        "a56339e6d6d849307d88e60a51a8c536",
    ),
    "nested ensembles": (ensemble_of(pl.AEDecoder(CODE, 2)), "90e73813bd147418511142e8a18ff485"),
    "nested attributes": (
        Holder(Holder(pl.SCALDecoder(CODE, 4))),
        "fcc8c44b4651d2efd3e8e1d6c6bf0812",
    ),
}


@pytest.mark.parametrize(("decoder", "fingerprint"), RELEASED.values(), ids=RELEASED)
def test_a_decoder_keeps_its_released_key(decoder, fingerprint):
    assert pl.simulate(decoder, -2, errors=1, workers=1).fingerprint == fingerprint
