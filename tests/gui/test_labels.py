"""No result stands under a heading, or beside a reference, that is not its own."""

from pathlib import Path

import pandas as pd
import pytest
from PySide6.QtWidgets import QLabel

from polarlab.simulation.interpolation import read_at

RELEASED = Path(__file__).parents[1] / "released" / "059d432" / "workspace.polarlab"


def said(panel):
    return " ".join(label.text() for label in panel.findChildren(QLabel) if label.isVisible())


def run(user, panel):
    user.click(panel.run.start)
    user.wait(lambda: not panel.run.job.running)


def open_released(user):
    user.window.documents.may_discard = lambda: True
    user.drop(RELEASED)


def gap_cells(panel):
    return [list(row.cells[1:]) for row in panel.listing.rows]


def exported_readings(user, panel, path):
    user.drawn(panel.plot)
    user.click(panel.export)
    table = pd.read_csv(user.export(panel.export.dialog, path), keep_default_na=False)
    return table[table["kind"] == "reading"].to_dict("records")


def test_verdicts_keep_their_own_profile(user):
    user.type(user.controls.profile, "3")
    panel = user.panel("proofs")
    user.choose(panel.scope, panel.scope.count() - 1)
    run(user, panel)
    user.type(user.controls.profile, "1,2")
    assert panel.scope.currentText() == "Only [1, 2]" and "Verdicts for profile [3]" in said(panel)
    user.choose(panel.scope, 0)
    run(user, panel)
    assert "Verdicts for all 2 profiles of n = 2" in said(panel)
    user.press("Ctrl+Z")
    assert "Verdicts for profile [3]" in said(panel)


def test_a_released_workspace_says_what_its_results_are_for(user):
    open_released(user)
    proofs = user.panel("proofs")
    assert "Verdicts for all 2 profiles of n = 2" in said(proofs)
    place = [verdict.name for verdict in user.model.verdicts].index("shipped-sequences")
    user.wait(lambda: "leaves the CRC out" in proofs.table.item(place, 0).text())
    bler = user.panel("error_rates")
    assert bler.reference.currentText() == "(60, 24) 5G, CA-SCL-8, BSC, seed 3"
    assert gap_cells(bler)[0] == ["", "none"]


@pytest.mark.slow
def test_each_gap_is_to_5g_of_its_size_unless_one_is_chosen(user, tmp_path):
    user.type(user.controls.profile, "1,1,3")
    panel = user.check_bler()
    user.type(user.controls.profile, "1,1,1,3")
    user.check_bler()
    user.type(panel.target, "0.05")
    curves = user.model.curves
    places = [read_at(curve.points, 0.05).value for curve in curves]
    rows = exported_readings(user, panel, tmp_path / "default.csv")
    assert [row["gap_to"] for row in rows] == [curves[1].name, "", curves[3].name, ""]
    assert float(rows[2]["gap"]) == pytest.approx(places[2] - places[3])
    assert not any(row["gap_caution"] for row in rows)
    default = gap_cells(panel)
    assert [cells[1] for cells in default] == ["paper's 5G", "", "5G", ""]
    assert default[3][0] == "reference"
    assert curves[3].name in panel.listing.item(2).toolTip(3)

    user.choose(panel.reference, 1)
    assert [cells[1] for cells in gap_cells(panel)] == ["", "chosen", "other size", "other size"]
    rows = exported_readings(user, panel, tmp_path / "chosen.csv")
    assert float(rows[2]["gap"]) == pytest.approx(places[2] - places[0])
    small, large = (f"({c.key.code.length}, {c.key.code.dimension})" for c in curves[::2])
    assert [row["gap_caution"] for row in rows[1:3]] == [
        "",
        f"between sizes: {large} against {small}",
    ]
    user.choose(panel.reference, 0)
    assert gap_cells(panel) == default


def test_without_5g_a_gap_stays_within_its_size_and_channel(user):
    user.type(user.controls.profile, "1,1,3")
    panel = user.check_bler("5g")
    user.type(user.controls.profile, "1,1,1,3")
    user.check_bler("sc")
    user.type(panel.target, "0.05")
    user.choose(panel.form.channel, panel.form.channel.findData("rayleigh"))
    assert "The curves below are over AWGN." in said(panel)
    user.check_bler("sc")
    assert [cells[1] for cells in gap_cells(panel)] == ["none", "", "first", "none"]
    user.choose(panel.reference, 3)
    assert [cells[1] for cells in gap_cells(panel)] == ["other size", "chosen", "", "other channel"]


def test_a_comparison_of_costs_says_when_its_code_is_gone(user):
    user.type(user.controls.profile, "1,3")
    panel = user.panel("costs")
    user.type(panel.decoders, "sc")
    user.type(panel.target, "0.1")
    run(user, panel)
    name = user.model.costs[0].name
    assert name in said(panel) and "not the current code" not in said(panel)
    user.press("Ctrl+Up")
    assert f"{name}, AWGN; not the current code" in said(panel)


def test_a_finding_names_its_decoder_channel_and_target(user):
    user.type(user.controls.profile, "1,3")
    panel = user.panel("search")
    user.choose(panel.goal, 2)
    user.choose(panel.decoder, panel.decoder.findData("sc"))
    user.type(panel.target, "0.1")
    user.click(panel.run.start)
    user.click(panel.enough)
    user.wait(lambda: panel.finding)
    user.type(panel.target, "1e-4")
    user.choose(panel.channel, panel.channel.findData("bsc"))
    assert "under SC on AWGN at BLER 0.1" in said(panel)


def test_a_refused_design_snr_leaves_no_front_behind(user):
    user.type(user.controls.profile, "1,1,3")
    panel = user.panel("catalogue")
    panel.setCurrentWidget(panel.best)
    user.wait(lambda: panel.best.front)
    user.type(panel.best.snr, "high")
    user.press("Ctrl+Up")
    assert "not a number" in said(panel) and "The front has" not in said(panel)
    assert panel.best.table.rows.count == 0 and panel.best.plot.picture is None


def test_the_catalogue_follows_rate_matching(user):
    user.type(user.controls.profile, "1,1,3")
    panel = user.panel("catalogue")
    panel.listing.follow.setChecked(False)
    user.wait(lambda: panel.listing.codes)
    user.model.redesign("E", transmitted=28)
    user.wait(lambda: not panel.listing.run.job.running)
    assert "before rate matching" in said(panel)
    user.press("Ctrl+Z")
    assert "before rate matching" not in said(panel)


def test_a_message_goes_with_its_workspace(user):
    panel = user.panel("error_rates")
    user.type(panel.form.grid, "nonsense")
    user.click(panel.run.start)
    assert "nonsense" in said(panel)
    open_released(user)
    assert "nonsense" not in said(user.panel("error_rates"))
