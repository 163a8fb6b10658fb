"""The window's exports say where they came from, and its 5G curve says if it is not 5G's code."""

import json

from PySide6.QtGui import QImage

import polarlab as pl
from polarlab.gui.diagram.export_dialog import DiagramExport


def description(path):
    return json.loads(QImage(str(path)).text("Description"))


def test_an_exported_plot_and_diagram_hold_the_code(user, tmp_path):
    user.type(user.panel("error_rates").form.grid, "-3")
    panel = user.check_bler("5g")
    user.drawn(panel.plot)
    user.click(panel.export)
    plot = description(user.export(panel.export.dialog, tmp_path / "plot.png"))
    (setting,) = plot["settings"]
    assert setting["profile"] == [1, 1, 1, 4] and "beta 1.1" in setting["design"]
    assert plot["polarlab"] == pl.__version__
    assert pl.rebuild_decoder(setting).description() == pl.AEDecoder(user.code).description()

    user.window.centre.export()
    diagram = description(user.export(user.dialog(DiagramExport), tmp_path / "diagram.png"))
    assert tuple(diagram["settings"][0]["information_set"]) == user.code.information_set


def test_5g_below_20_bits_is_called_the_papers(user):
    user.type(user.panel("error_rates").form.grid, "-9")
    user.model.set_dimension(8)
    panel = user.check_bler()
    assert user.model.curves[-1].name == "(128, 8) paper's 5G, CA-SCL-8"
    assert "not the standard's code" in panel.run.status.text()
    ours, theirs = user.model.curves
    assert panel.listing.item(0).text(3) == "paper's 5G"
    assert "baseline" in theirs.origin["design"] and "baseline" not in ours.origin["design"]


def test_density_evolution_points_to_the_textbook_design(user):
    controls = user.controls
    assert not controls.profile_hint.isVisible()
    user.choose(controls.construction, controls.construction.findData("ga"))
    assert controls.profile_hint.isVisible() and "textbook" in controls.profile_hint.text()
    user.type(controls.profile, "none")
    assert user.model.design.profile == (1,) * 7 and not controls.profile_hint.isVisible()
