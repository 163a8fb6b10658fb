import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from strategies import profiles

import polarlab as pl
from polarlab.design import evolution
from polarlab.design.density import density_sequence


@pytest.mark.parametrize("esn0_db", [-12, 0, 5])
def test_the_two_extreme_channels_have_closed_forms(esn0_db):
    margin = np.sqrt(2 * 10 ** (esn0_db / 10))
    errors = evolution.quantised_errors(3, esn0_db)
    assert errors[0] == pytest.approx((1 - (1 - 2 * stats.norm.sf(margin)) ** 8) / 2, rel=0.01)
    assert errors[-1] == pytest.approx(stats.norm.sf(margin * 8**0.5), rel=0.05)
    assert evolution.gaussian_log_errors(3, esn0_db)[-1] == pytest.approx(
        stats.norm.logsf(margin * 8**0.5)
    )


@pytest.mark.parametrize(("length", "dimension"), [(128, 60), (128, 104), (1024, 100), (1024, 506)])
@pytest.mark.slow
def test_predictions_match_simulation(length, dimension):
    sequence = pl.design_sequence("de", profile=pl.preset(length).profile, dimension=dimension)
    code = sequence.code(sequence.round_up(dimension))
    for rule, method in (("min-sum", "quantised"), ("exact", "gaussian")):
        esn0_db = float(sequence.parameters["design_snr"])
        point = pl.simulate(pl.SCDecoder(code, rule), esn0_db)
        assert 3e-4 < point.bler < 5e-3
        assert 1 / 1.5 < pl.predicted_sc_bler(code, esn0_db, method) / point.bler < 1.5


@given(profiles(), st.floats(-60, 60), st.sampled_from(["quantised", "gaussian"]))
def test_every_prefix_is_symmetric(profile, design_snr, method):
    sequence = density_sequence(profile, design_snr, method)
    assert len(sequence.steps) == len(pl.orbits(profile)) and np.isfinite(sequence.weights).all()
    for found in pl.sequence_symmetry(sequence):
        assert found.violations == 0 and profile.refines(found.block_profile)


def test_density_evolution_is_at_least_as_good_for_sc_as_table_2():
    designed = pl.design_sequence("de", profile=pl.preset(1024).profile, design_snr=-6).code(104)
    assert pl.predicted_sc_bler(designed, -6) < pl.predicted_sc_bler(
        pl.preset(1024).sequence().code(104), -6
    )


def test_commands(cli):
    facts = cli("code -N 128 -K 60 --construction de --design-snr 1.5 --json").json
    (point,) = cli("predict -N 128 --generators 27 --esn0 1.5 --json").json["points"]
    assert facts["generators"] == [27] and facts["predicted_sc_bler"] == point["bler"]
    design = cli("design -N 64 --construction ga -o ga.csv --json").json
    assert cli("design --file ga.csv --json").json == design
    reed_muller = cli("code -N 128 -K 64 --construction rm --json").json
    assert (reed_muller["block_profile"], reed_muller["minimum_weight_count"]) == ([7], 94488)
    assert cli("design -N 64 --design-snr 1").refused("takes no design SNR")


def test_a_prediction_says_that_it_comes_from_above(cli):
    line = "predict -N 128 -K 60 --esn0 -1.8"
    (point,) = cli(line, "--json").json["points"]
    true = pl.simulate(pl.SCDecoder(pl.preset(128).sequence().code(60)), -1.8, errors=3000)
    assert point["worst_channel"] < true.bler_low < true.bler_high < point["bler"]
    assert point["bler"] < point["union_bound"] and point["estimate"] == "from above"
    assert "from above" in cli(line).out
