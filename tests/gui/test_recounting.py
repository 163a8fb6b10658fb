"""A released workspace's lists are charged as today's are."""

import json
from dataclasses import replace
from pathlib import Path

import polarlab as pl
from polarlab.decoding import work
from polarlab.gui.curves import Costs, Thresholds
from polarlab.gui.storage.workspace import load_workspace, save_workspace
from polarlab.simulation.costs import beside_5g

RELEASED = Path(__file__).parents[1] / "released" / "059d432" / "workspace.polarlab"


def test_a_released_curve_of_a_list():
    stored = json.loads(RELEASED.read_text())["curves"][1]["points"][0]
    curve = load_workspace(RELEASED).curves[1]
    assert stored["work"]["fixed"] == 4538
    assert {point.work for point in curve.points} == {curve.key.build().work()}
    assert curve.points[0].work.fixed < 4538 and curve.points[0].frames == stored["frames"]


def test_thresholds_and_comparisons_of_costs(tmp_path, monkeypatch):
    sequence = pl.preset(64).sequence()

    def measured():
        own = [pl.Series(name, sequence, name, [35]) for name in ("scl-4", "scal-4", "sc")]
        results = pl.Campaign(beside_5g(own, "min-sum")[:4], bler=0.3, tolerance=1).run()
        rows = Thresholds(sequence, "scl-4", 0.3, "own", 0, tuple(results[0].rows()))
        costs = Costs(sequence.code(35), "own", tuple(results))
        return replace(load_workspace(RELEASED), thresholds=(rows,), costs=(costs,))

    def operations(workspace):
        costs = [each.threshold.work.mean_operations for each in workspace.costs[0].results]
        return [workspace.thresholds[0].rows[0]["mean_operations"], *costs]

    today = measured()
    with monkeypatch.context() as patch:
        patch.setattr(work, "selection_comparisons", lambda count, _: count * count.bit_length())
        old = measured()
    save_workspace(old, path := tmp_path / "old.polarlab")
    path.write_text(path.read_text().replace("polarlab-workspace-3", "polarlab-workspace-2"))
    assert operations(load_workspace(path)) == operations(today) != operations(old)
