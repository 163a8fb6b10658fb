"""A seed means the same noise and the same ensemble in the window as on the command line."""

import json
from pathlib import Path

import pytest

import polarlab as pl

SEED = 3
ERRORS = 60
RELEASED = Path(__file__).parents[1] / "released" / "059d432" / "workspace.polarlab"


def counts_of(point):
    return point.frames, point.block_errors, point.bit_errors


def select_design(user, construction, dimension):
    controls = user.controls
    user.choose(controls.construction, controls.construction.findData(construction))
    user.type(controls.dimension, str(dimension))
    assert (user.code.length, user.code.dimension) == (128, dimension)


def measure_default_decoder(user, esn0_db):
    """Leave ticked only the decoder that the command takes by default."""
    form = user.panel("error_rates").form
    user.click(form.more)
    user.type(form.seed, str(SEED))
    user.type(form.errors, str(ERRORS))
    user.type(form.grid, str(esn0_db))
    unticked = ["5G", "ae-sc-8"] if user.model.design.own_decoder else ["5G"]
    user.check_bler(*unticked, floor=2)
    (curve,) = user.model.curves
    (point,) = curve.points
    return point


@pytest.mark.parametrize(
    ("construction", "dimension", "esn0_db", "ensemble"),
    [
        ("beta", 60, -2.5, "spread, seed 3"),
        ("searched", 60, -2.5, "given"),
        ("sequential", 59, -2.5, "given"),
        ("sequential", 14, -8, "balanced, seed 3"),  # the design stores no ensemble for this K
    ],
)
def test_the_window_counts_what_the_command_counts(
    user, cli, construction, dimension, esn0_db, ensemble
):
    select_design(user, construction, dimension)
    in_window = measure_default_decoder(user, esn0_db)
    printed = cli(
        f"simulate -N 128 -K {dimension} --construction {construction} --esn0 {esn0_db} "
        f"--seed {SEED} --errors {ERRORS} --json"
    ).json
    (row,) = printed["points"]
    assert printed["ensemble"] == ensemble
    assert counts_of(in_window) == (row["frames"], ERRORS, row["bit_errors"])


def test_a_curve_of_version_2_goes_on_with_its_ensemble_of_seed_0(user, tmp_path):
    document = json.loads(RELEASED.read_text())
    assert document["format"] == "polarlab-workspace-2"
    curve = document["curves"][0]
    curve["key"] |= {"decoder": "ae-sc-2", "seed": SEED, "ensemble": []}
    document["curves"] = [curve]
    (tmp_path / "old.polarlab").write_text(json.dumps(document))

    user.drop(tmp_path / "old.polarlab")
    panel = user.panel("error_rates")
    user.choose_curve(panel.listing, 0)
    user.click(panel.more)
    user.wait(lambda: not panel.run.job.running)

    (extended,) = user.model.curves
    point = extended.points[-1]

    def counts_with(ensemble_seed):
        decoder = pl.AEDecoder(extended.key.code, 2, seed=ensemble_seed)
        return counts_of(pl.simulate(decoder, point.esn0_db, errors=40, seed=SEED))

    assert counts_with(0) != counts_with(SEED)
    assert counts_of(point) == counts_with(0)
