"""Nothing that the window shows is lost: not at quit, not in a crash, and not to a damaged file."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QMessageBox

import polarlab as pl
from polarlab.gui import theme
from polarlab.gui.jobs import finish_tasks
from polarlab.gui.panels.tabs import PANELS
from polarlab.gui.storage.workspace import load_workspace

Button = QMessageBox.StandardButton
RELEASED = Path(__file__).parents[1] / "released" / "314a8b6" / "workspace.polarlab"
DOOMED = """
from polarlab.gui.application import create_application, open_window
application, window = create_application(), open_window()
window.model.set_dimension(29)
panel = window.open_panel("error_rates")
panel.form.grid.setText("-5")
panel.run.start.click()
application.exec()
"""


def test_every_panel_comes_back_as_it_was(start, tmp_path):
    user = start()
    user.type(user.controls.profile, "1,3")
    proofs = user.panel("proofs")
    user.choose(proofs.scope, 0)
    user.click(proofs.run.start)
    user.wait(lambda: user.model.verdicts)
    search = user.panel("search")
    user.choose(search.goal, 2)
    user.click(search.run.start)
    user.click(search.enough)
    user.wait(lambda: search.finding)
    snr = user.panel("thresholds")
    user.type(snr.target, "0.1")
    user.click(snr.run.start)
    user.wait(lambda: not snr.run.job.running)
    user.choose_curve(snr.listing, 1, across=10)
    user.type(user.panel("catalogue").listing.distance, "4")
    user.panel("weights").pages.setCurrentIndex(1)
    user.type(user.panel("costs").decoders, "sc")
    user.choose(user.panel("error_rates").form.axis, 1)
    bler = user.check_bler("sc")
    user.choose(bler.reference, 2)
    user.type(bler.target, "0.05")
    user.wheel(bler.plot, user.drawn(bler.plot).box.center(), 2)
    user.press("Ctrl+T")
    user.wheel(user.diagram.viewport(), QPointF(user.node(7)), 2)
    user.type(user.window.centre.search, "7")
    user.panel("spectrum")
    user.panel("search")
    user.window.set_theme("dark")
    user.will_answer(Button.Cancel)
    assert user.window.isWindowModified() and not user.window.close()
    user.will_answer(Button.Save, tmp_path / "beta-1.1")
    user.press("Ctrl+Q")
    assert not user.window.isVisible()

    other = start()
    banner = other.window.documents.banner
    assert "beta-1.1.polarlab" in banner.text.text() and theme.colours() is theme.DARK
    other.click(banner.buttons["Open"])
    other.wait(lambda: other.window.documents.path)
    assert other.window.tabs.saved_value() == "search"
    panels = {name: other.panel(name) for name, _, _ in PANELS}
    other.panel("search")
    before, after = user.model.snapshot(), other.model.snapshot()
    zooms = [each.views["diagram"].pop("zoom") for each in (before, after)]
    assert zooms[1] == pytest.approx(zooms[0], abs=0.05) and zooms[0][0] > 1
    assert after.views.pop("sequence") and after.views == before.views and after == before
    assert panels["search"].outcome.text() == search.outcome.text()
    assert panels["proofs"].table.item(0, 1).text().startswith("holds")
    assert panels["thresholds"].listing.rows == snr.listing.rows
    again = other.panel("error_rates")
    assert again.listing.rows == bler.listing.rows
    assert other.drawn(again.plot).limits() == bler.plot.live.limits()
    assert again.plot.live.chart == bler.plot.live.chart
    assert not other.window.isWindowModified()

    other.press("Ctrl+N")
    assert not other.model.curves and not again.form.per_bit and again.plot.frame is None


def test_a_proof_is_not_lost_to_quitting_or_to_the_next(user):
    panel = user.panel("proofs")
    assert not user.window.isWindowModified()
    panel.scope.setCurrentIndex(3)
    user.click(panel.run.start)
    user.will_answer(Button.Cancel)
    assert not user.window.close()
    found = []
    for scope in (1, 0):
        panel.scope.setCurrentIndex(scope)
        user.click(panel.run.start)
        user.wait(lambda: not panel.run.job.running)
        found.append(user.model.verdicts)
    user.press("Ctrl+Z")
    assert user.window.isWindowModified() and user.model.verdicts == found[0] != found[1]


@pytest.mark.slow
def test_work_is_offered_back_after_a_kill(start, tmp_path):
    def saved():
        files = (tmp_path / ".data").rglob("*.polarlab")
        return [found for found in map(load_workspace, files) if len(found.curves) == 2]

    with subprocess.Popen([sys.executable, "-c", DOOMED]) as process:
        try:
            deadline = time.monotonic() + 90
            while not saved() and time.monotonic() < deadline:
                time.sleep(0.2)
            assert not start().window.documents.banner.isVisible()  # its window is alive
        finally:
            process.kill()
    (lost,) = saved()
    user = start()
    user.click(user.window.documents.banner.buttons["Recover"])
    user.wait(user.window.isWindowModified)
    assert (user.code.dimension, user.model.curves) == (29, lost.curves)
    assert len(saved()) == 1 and not start().window.documents.banner.isVisible()
    user.will_answer(Button.Discard)
    assert user.window.close() and not saved()


def test_a_released_workspace_shows_its_curves(user):
    user.drop(RELEASED)
    panel = user.panel("error_rates")
    assert len(user.drawn(panel.plot).chart.traces) >= 2 and not user.window.isWindowModified()
    user.click(panel.more)
    user.wait(lambda: "ensemble was not saved" in panel.run.status.text())
    user.choose_curve(panel.listing, 1)
    user.click(panel.more)
    user.wait(lambda: not panel.run.job.running)
    assert [point.block_errors for point in user.model.curves[1].points] == [40, 40]


def test_closing_during_a_run(user):
    panel = user.panel("error_rates")
    panel.form.floor.setCurrentIndex(5)
    user.press("Ctrl+R")
    user.wait(lambda: user.model.curves[0].points)
    user.will_answer(Button.Discard)
    user.press("Ctrl+Q")
    assert not user.window.isVisible() and not panel.run.job.running and finish_tasks(30)


@pytest.mark.parametrize(
    ("value", "reason"),
    [("many", r"curves\[0\].points\[0\].frames must be a whole number"), (3, "block_errors")],
)
def test_a_damaged_count_is_named(tmp_path, value, reason):
    document = json.loads(RELEASED.read_text())
    document["curves"][0]["points"][0]["frames"] = value
    (tmp_path / "w.polarlab").write_text(json.dumps(document))
    with pytest.raises(pl.InputError, match=reason):
        load_workspace(tmp_path / "w.polarlab")


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda curves: curves[0].pop("key"), r"curves\[0\].key is missing"),
        (lambda curves: curves[0].update(key=7), r"curves\[0\].key must be an object"),
        (lambda curves: curves.insert(1, None), r"curves\[1\] must be an object"),
    ],
)
def test_damage_in_version_2_is_located(tmp_path, damage, reason):
    document = json.loads((RELEASED.parents[1] / "059d432" / RELEASED.name).read_text())
    assert document["format"] == "polarlab-workspace-2"
    damage(document["curves"])
    (tmp_path / "w.polarlab").write_text(json.dumps(document))
    with pytest.raises(pl.InputError, match=reason):
        load_workspace(tmp_path / "w.polarlab")


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data(), st.sampled_from([None, "x", -1, 1.5, 10**400, [], {}, [[]], True]))
def test_any_damage_is_refused_in_words_or_harmless(tmp_path, data, value):
    document = holder = json.loads(RELEASED.read_text())
    while True:
        keys = list(holder) if isinstance(holder, dict) else range(len(holder))
        key = data.draw(st.sampled_from(keys))
        has_parts = isinstance(holder[key], dict | list) and len(holder[key]) > 0
        if not has_parts or data.draw(st.integers(0, 4)) == 0:  # mostly, go deeper
            break
        holder = holder[key]
    holder[key] = value
    (tmp_path / "w.polarlab").write_text(json.dumps(document))
    try:
        assert load_workspace(tmp_path / "w.polarlab").design.code.length == 64
    except pl.InputError as error:
        assert str(error).startswith("w.polarlab") and "Error(" not in str(error)
