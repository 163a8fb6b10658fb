"""The store and `+` never take one of a user's decoders or channels for another."""

import gc
import os
import pickle
import subprocess
import sys
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

import polarlab as pl

CODE = pl.PolarCode.from_generators(128, [27])
SC = pl.SCDecoder(CODE)
BRIEFLY = {"errors": None, "max_frames": 500, "workers": 1}

pytestmark = pytest.mark.filterwarnings("ignore:.*version")


class Clipped(pl.SCLDecoder):
    version = "1"

    def __init__(self, size=1, limit=8):
        super().__init__(CODE, size)
        self.limit, self.helper = limit, pl.SCDecoder(CODE)

    def decode(self, llrs):
        return super().decode(np.clip(llrs, -self.limit, self.limit))


@dataclass(frozen=True)
class Erasing(pl.Channel):
    esn0_db: float
    probability: float = 0.0
    masks: object = (1,)
    shape: object = np.positive
    version = "1"

    def transmit(self, codewords, rng):
        llrs = self.shape(pl.AWGN(self.esn0_db).transmit(codewords, rng))
        return llrs * (rng.random(llrs.shape) >= self.probability) * np.ravel(self.masks[0])[-128:]


def punctured(count):
    mask = np.ones(2000)  # numpy's repr shows only the ends
    mask[-100 : -100 + count] = 0
    return SC, Erasing(0, masks=[mask])


def edited_channel(sign):
    class Mine(Erasing):
        def transmit(self, codewords, rng):
            return sign * super().transmit(codewords, rng)

    return SC, Mine(0)


def edited_decoder(sign):
    class Mine(Clipped):
        def decode(self, llrs):
            return super().decode(sign * llrs)

    return Mine(), pl.AWGN(0)


PAIRS = {
    "list size": (lambda size: (Clipped(size), pl.AWGN(-1)), 1, 16),
    "attribute": (lambda limit: (Clipped(1, limit), pl.AWGN(-1)), 8, 0.1),
    "second parameter": (lambda share: (SC, Erasing(0, share)), 0, 0.3),
    "long array": (punctured, 0, 40),
    "lambda": (lambda sign: (SC, Erasing(0, shape=lambda llrs: sign * llrs)), 1, -1),
    "channel's inherited version": (edited_channel, 1, -1),
    "decoder's inherited version": (edited_decoder, 1, -1),
}


def measured(stages, **options):
    gc.collect(1)
    return pl.simulate(stages[0], channel=stages[1], **BRIEFLY, **options)


@pytest.mark.parametrize(("make", "first", "second"), PAIRS.values(), ids=PAIRS)
def test_other_settings_are_neither_served_nor_pooled(make, first, second, tmp_path):
    store = tmp_path / "store.sqlite"
    before = measured(make(first), store=store)
    after = measured(make(second), store=store)
    assert after == measured(make(second))
    assert after.block_errors != before.block_errors
    with pytest.raises(pl.InputError, match="only points of the same"):
        before + measured(make(second), seed=1)


def test_equal_settings_are_served(tmp_path, monkeypatch):
    def stages():
        return Clipped(2), punctured(9)[1]

    stored = measured(stages(), store=tmp_path / "store.sqlite")
    monkeypatch.setattr(Erasing, "transmit", lambda *_: None)
    assert measured(stages(), store=tmp_path / "store.sqlite") == stored


def test_a_decode_that_is_borrowed_from_another_decoder_is_the_one_that_runs():
    listing, borrower = pl.SCLDecoder(CODE, 16), pl.Decoder(CODE)
    borrower.decode, borrower.name = listing.decode, "borrowed"
    point = measured((borrower, pl.AWGN(-1)))
    assert point == measured((listing, pl.AWGN(-1)), precision="float32")
    assert point.subject.endswith("under borrowed")


def test_a_wrapped_function_stays_and_has_a_name_for_the_store():
    with pytest.raises(pl.InputError, match="needs a `name`"):
        pl.CustomDecoder(CODE, partial(SC.decode), version="1")
    with pytest.raises(AttributeError):
        pl.CustomDecoder(CODE, SC.decode).function = print


def test_a_decoder_sent_from_a_client_without_kernels_breaks_ties_as_there():
    script = (
        "import pickle, sys, polarlab as pl\n"
        "decoder = pl.SCLDecoder(pl.PolarCode.from_generators(128, [27]), 4)\n"
        f"point = pl.simulate(decoder, channel=pl.BSC(0.1), **{BRIEFLY})\n"
        "pickle.dump((decoder, point), sys.stdout.buffer)"
    )
    environment = {**os.environ, "POLARLAB_ISA": "none"}
    sent = subprocess.check_output([sys.executable, "-c", script], env=environment)
    decoder, there = pickle.loads(sent)
    assert measured((decoder, pl.BSC(0.1))) == there
    assert measured((pl.SCLDecoder(CODE, 4), pl.BSC(0.1)), precision="float32") != there


def test_a_users_channel_states_the_probabilities_that_a_threshold_may_try():
    @dataclass
    class Flips(pl.Channel):
        probability: float

        def transmit(self, codewords, rng):
            flipped = codewords ^ (rng.random(codewords.shape) < self.probability)
            return (1 - 2.0 * flipped) * np.sign(0.5 - self.probability)

    decoder = pl.SCDecoder(pl.PolarCode(32, [31]))
    with pytest.raises(pl.RunError, match="`probabilities` sets the limits"):
        pl.threshold(decoder, 0.03, tolerance=0.2, channel=Flips)
    Flips.probabilities = (1e-12, 0.5)
    found = pl.threshold(decoder, 0.03, tolerance=0.2, channel=Flips)
    assert found.probability == pytest.approx(0.335, abs=0.01)


def test_a_plot_refuses_axes_that_show_another_quantity():
    from matplotlib.figure import Figure

    axes = Figure().add_subplot()
    pl.plot_error_rates([measured((SC, pl.BEC(0.4)))], ax=axes)
    with pytest.raises(pl.InputError, match="axes of its own"):
        pl.plot_error_rates([measured((SC, pl.AWGN(0)))], ax=axes)


def test_a_subclass_that_defines_no_decode_is_refused():
    class Typo(pl.Decoder):
        def decoder(self, llrs): ...

    class Words(pl.SCDecoder):
        def decode_codewords(self, llrs): ...

    for kind in (Typo, Words):
        with pytest.raises(pl.InputError, match=f"{kind.__name__} must define decode"):
            pl.simulate(kind(CODE), 0)


def test_a_class_attribute_is_a_setting_and_codewords_are_signed(tmp_path):
    class Noiseless(pl.Channel):
        esn0_db, version, sign = 0, "1", 1

        def transmit(self, codewords, rng):
            return self.sign * 4.0 * (1 - 2 * codewords)

    for sign, errors in ((1, 0), (-1, 500)):
        Noiseless.sign = sign
        assert measured((SC, Noiseless()), store=tmp_path / "s.sqlite").block_errors == errors
