"""Input that would have no effect, or the wrong one, is refused or gets a note."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import polarlab as pl

CODE = "--profile 1,1,3 --beta 1.1 -K 16"
POINT = "--esn0 -2 --errors 5"
QUICK = "--bler 0.1 --tolerance 0.5 --no-store"
STAGE_ORDERS = [[1, 2, 3, 4, 5], [1, 2, 3, 5, 4], [2, 1, 4, 3, 5], [2, 3, 4, 5, 1]]


@pytest.mark.parametrize("command", [f"simulate {CODE} {POINT}", f"threshold {CODE}", "search"])
def test_a_second_decoder_is_refused(cli, command):
    assert cli(f"{command} --decoder sc --decoder=scl-4").refused("takes one --decoder")


@pytest.mark.parametrize("grid", ["--esn0 0", "--channel bec --probability 0.4"])
def test_a_target_beside_a_grid_is_refused(cli, grid):
    assert cli(f"sweep {CODE} {grid} --bler 1e-3").refused("--bler asks for thresholds")


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("code -N 64 -K 19 --dimension 22", "-K is given 2 times, and only the last, 22, counts"),
        (f"predict {CODE} --esn0 0 --esn0 1", "--esn0 is given 2 times"),
        (f"sweep {CODE} {POINT} --tolerance 0.3 --no-store", "--tolerance has no effect on curves"),
        (f"sweep {CODE} {QUICK} --errors 7", "--errors has no effect on thresholds"),
        (f"sweep {CODE} {QUICK} --max-frames 7", "--max-frames has no effect on thresholds"),
        (f"sweep {CODE} {QUICK} --decoder sc --draw uniform", "--draw has no effect"),
        (f"simulate {CODE} {POINT} --decoder scl-2 --ensemble-seed 1", "--ensemble-seed has no"),
        (f"simulate {CODE} {POINT} --store s.sqlite --no-store", "--store has no effect"),
        (f"code {CODE} --write frozen", "--write has no effect without -o"),
        ("design -N 64 --write-from 1", "--write-from has no effect without -o"),
        ("diagnose -N 64 --symmetry 1,5", "--symmetry has no effect on a whole sequence"),
        ("verify --list -o claims.md", "--output has no effect beside --list"),
        (f"search code --profile 1,2 -K 4 --errors 16 {QUICK} --max-step 3", "--max-step has no"),
    ],
)
def test_an_option_without_effect_gets_a_note(cli, line, note):
    done = cli(line)
    assert done.status == 0 and note in done.err


def test_options_that_work_get_no_note(cli):
    done = cli(f"simulate {CODE} {POINT} --esn0 -1 --draw uniform --json --json")
    assert (len(done.json["points"]), done.err) == (2, "")


def test_a_plans_target_beside_its_grid_gets_a_note(cli):
    Path("plan.toml").write_text("bler = 0.01\nesn0 = -3\n[[series]]\nN = 64\nK = 22")
    done = cli("sweep plan.toml --no-store")
    assert done.status == 0 and "bler has no effect on curves" in done.err


@pytest.mark.parametrize(
    "to_llrs", [lambda x: 1 - 2 * x, lambda x: 4.0 * (1 - 2 * x), lambda x: x, lambda x: 4 - 8 * x]
)
def test_llrs_that_wrapped_around_are_refused(to_llrs):
    code = pl.PolarCode(8, [3, 5, 6, 7])
    words = code.encode([[1, 0, 1, 1]])
    own = pl.CustomDecoder(code, pl.SCDecoder(code).decode)
    for decode in (pl.SCDecoder(code).decode, pl.SCLDecoder(code).decode_codewords, own.decode):
        with pytest.raises(pl.InputError, match=r"write 1\.0 - 2\.0 \* codewords"):
            decode(to_llrs(words))
    assert pl.SCDecoder(code).decode(1.0 - 2.0 * words).tolist() == [[1, 0, 1, 1]]
    assert not pl.SCDecoder(code).decode([1, 255, 3, 1, 1, 1, 1, 1]).any()


@pytest.mark.parametrize("sigma", [0.01, 0.8, 5])
@pytest.mark.parametrize("frames", [1, 500])
def test_llrs_that_wrapped_around_before_the_noise_get_a_warning(sigma, frames):
    code, rng = pl.preset(128).sequence().code(60), np.random.default_rng(0)
    words = code.encode(rng.integers(2, size=(frames, 60)))
    received = 1 - 2 * words + sigma * rng.normal(size=words.shape)
    for llrs in (received, 2 / sigma**2 * received, received.astype(np.float32)):
        with pytest.warns(pl.PolarlabWarning, match=r"write 1\.0 - 2\.0 \* codewords"):
            pl.SCDecoder(code).decode(llrs)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [16, 128])
@pytest.mark.parametrize("sent", ["zeros", "random"])
def test_real_llrs_are_not_taken_for_wrapped_ones(length, sent):
    code, rng = pl.PolarCode.from_generators(length, [7]), np.random.default_rng(0)
    messages = rng.integers(2 if sent == "random" else 1, size=(200, code.dimension))
    signs = 1.0 - 2.0 * code.encode(messages)
    coin = rng.random(signs.shape) < 0.4

    def gaussian(mean):
        return mean * signs + np.sqrt(2 * mean) * rng.normal(size=signs.shape)

    channels = [gaussian(mean) for mean in (0.1, 4, 1000)]
    channels += [np.where(coin, 0, sure * signs) for sure in (1, 255, np.inf)]  # erasures
    channels += [np.where(coin & (signs > 0), 255, -1.0)]  # a Z channel
    channels += [np.where(coin, known, gaussian(4)) for known in (1020, 1e30, np.inf)]
    channels += [gaussian(np.where(coin, 1020, 4)), gaussian(rng.exponential(50, signs.shape))]
    decoder = pl.SCDecoder(code)
    for llrs in channels:
        one_by_one = [decoder.decode(frame) for frame in llrs]
        assert np.array_equal(decoder.decode(llrs), one_by_one)


class Precoded(pl.PolarCode):
    def encode(self, messages):
        return super().encode(np.bitwise_xor.accumulate(messages, axis=-1))


class Watched(pl.PolarCode):
    def encode(self, messages):
        return super().encode(messages)


class Clean(pl.Channel):
    name, esn0_db = "clean", 0.0

    def transmit(self, codewords, rng):
        return 1.0 - 2.0 * codewords


def test_a_subclasses_encoder_is_used_or_refused(tmp_path):
    code = Precoded(8, [3, 5, 6, 7])
    decoder = pl.SCDecoder(code)
    for ignoring in (
        lambda: pl.simulate(decoder, 0),
        lambda: pl.threshold(decoder, 0.1, channel="bec"),
        lambda: pl.weight_spectrum(code),
        lambda: pl.predicted_sc_bler(code, 0),
        lambda: pl.save(code, tmp_path / "code.json"),
    ):
        with pytest.raises(pl.InputError, match="Precoded has its own encode"):
            ignoring()
    # A channel of the user's gets the subclass's words, of which plain SC gets 14 in 16 wrong.
    point = pl.simulate(decoder, channel=Clean(), errors=None, max_frames=2000)
    assert point.bler_low < 14 / 16 < point.bler_high
    assert type(pickle.loads(pickle.dumps(code))) is Precoded


def test_a_subclass_that_encodes_as_usual_still_runs():
    codes = (kind(8, [3, 5, 6, 7]) for kind in (Watched, pl.PolarCode))
    watched, plain = (pl.simulate(pl.SCDecoder(code), 0, errors=5) for code in codes)
    assert watched == plain


@pytest.mark.parametrize("suffix", ["json", "csv", "mat"])
def test_an_ensemble_for_another_code_is_named(cli, suffix):
    assert cli(f"ensemble -N 128 -K 60 -M 4 -o e.{suffix}").status == 0
    line = f"simulate -N 128 {POINT} --ensemble e.{suffix}"
    assert cli(f"{line} -K 60").err == cli(f"{line} -K 54 --crc 6").err == ""
    kept = cli(f"{line} --generators 15")
    assert kept.status == 0 and "it was made for the (128, 60) code; its members keep" in kept.err
    broken = cli(f"{line} --generators 23,25")
    assert broken.refused("made for the (128, 60) code, and permutation")
    assert cli(f"simulate {CODE} {POINT} --ensemble e.{suffix}").refused("128 positions, but N")


@pytest.mark.parametrize("name", ["r.json", "r.csv", "sweep.json"])
@pytest.mark.parametrize("construction", ["searched", "beta"])
def test_a_result_gives_the_members_that_it_ran_with(cli, name, construction):
    code = f"-N 64 -K 32 --construction {construction}"
    first = cli(f"simulate {code} {POINT} --esn0 -1 -o r.json -o r.csv --json").json
    assert cli(f"sweep {code} {QUICK} -o sweep.json").status == 0
    again = cli(f"simulate {code} {POINT} --seed 9 --ensemble {name} --json").json
    members = [pl.rebuild_decoder(result).permutations for result in (first, again)]
    assert again["ensemble"] == "given" and np.array_equal(*members)


def test_a_result_without_one_ensemble_gives_no_members(cli):
    cli(f"simulate {CODE} {POINT} --decoder sc -o sc.json")
    cli(f"sweep {CODE} {QUICK} --decoder ae-sc-2 --decoder ae-sc-4 -o two.csv")
    assert cli(f"simulate {CODE} {POINT} --ensemble sc.json").refused("sc, which has no ensemble")
    assert cli(f"simulate {CODE} {POINT} --ensemble two.csv").refused("results of 2 decoders")


def test_members_that_decide_alike_are_counted_in_a_file_without_a_code(cli):
    assert cli(f"ensemble {CODE} -M 4 -o e.npy").status == 0
    done = cli(f"simulate -N 32 --generators 31 {POINT} --ensemble e.npy")
    assert "SC tells only 1 of its 4 members apart" in done.err


@pytest.mark.parametrize("name", ["orders.mat", "orders.npy", "orders.txt", "orders.json"])
def test_stage_orders_are_an_ensemble(cli, name):
    savemat("orders.mat", {"stage_orders": np.array(STAGE_ORDERS, dtype=float)})
    np.save("orders.npy", np.array(STAGE_ORDERS) - 1)
    np.savetxt("orders.txt", STAGE_ORDERS)
    Path("orders.json").write_text(json.dumps(STAGE_ORDERS))
    done = cli(
        f"simulate -N 32 --generators 7 --decoder ae-4-bp-20 {POINT} --ensemble {name} --json"
    )
    assert "read as 4 stage orders" in done.err
    for member, order in zip(pl.rebuild_decoder(done.json).permutations, STAGE_ORDERS, strict=True):
        moved = [sum((i >> j & 1) << (order[j] - 1) for j in range(5)) for i in range(32)]
        assert member.tolist() == moved


@pytest.mark.parametrize("suffix", ["csv", "json", "mat", "npy", "pc", "tex"])
def test_a_searched_ensemble_is_kept_on_export_or_its_loss_is_noted(cli, suffix):
    code = cli(f"code -N 64 -K 32 --construction searched -o code.{suffix}")
    assert "does not hold its searched ensemble" in code.err
    shipped = pl.design_sequence("searched", length=64)
    own = pl.CodeSequence(shipped.steps, profile=shipped.profile, ensembles=shipped.ensembles)
    for sequence in (shipped, own):
        pl.save(sequence, "whole.json")
        done = cli(f"design --file whole.json -o sequence.{suffix}")
        row = cli(f"simulate --file sequence.{suffix} -K 32 {POINT} --json").json
        is_kept = row["ensemble"] == "given"
        assert is_kept != ("does not hold the sequence's searched ensembles" in done.err)


def test_the_ensemble_of_a_searched_code_is_not_dropped_silently(cli):
    done = cli(f"search ensemble {CODE} --decoder ae-sc-2 --errors 16 {QUICK} -o b.json -o b.csv")
    assert "a .csv file does not hold the searched ensemble" in done.err
    line = f"simulate --file b.json {POINT}"
    assert "--ensemble" in cli(line).err
    assert cli(f"{line} --ensemble b.json --json").json["ensemble"] == "given"
    other = cli(f"simulate -N 32 --generators 15 {POINT} --ensemble b.json")
    assert "it was made for the (32, 16) code" in other.err
