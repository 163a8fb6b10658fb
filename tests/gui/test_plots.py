"""Comparing, reading and exporting curves, by mouse and keyboard."""

import re
import subprocess
import sys
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication, QLineEdit

import polarlab as pl
from polarlab.gui import theme
from polarlab.gui.curves import Thresholds
from polarlab.gui.diagram.export_dialog import DiagramExport
from polarlab.gui.jobs import finish_tasks
from polarlab.plots.chart import Role
from polarlab.simulation.interpolation import read_at


def number(text):
    return float(text.split()[0].replace("−", "-"))


def traces(user, plot, role=Role.CURVE):
    return {trace.name: trace for trace in user.drawn(plot).chart.traces if trace.role is role}


def page_size(path):
    box = re.search(rb"/MediaBox\s*\[\s*0 0 ([\d.]+) ([\d.]+)", path.read_bytes())
    return float(box[1]), float(box[2])


def test_compare_zoom_read_and_export(user, tmp_path):
    panel = user.check_bler("sc", "ae-sc-2", floor=1)
    plot, listing, curves = panel.plot, panel.listing, user.model.curves
    names = ["SC", "AE-SC-2", "AE-SC-8", "5G, CA-SCL-8"]
    assert list(traces(user, plot)) == [f"(128, 60) {name}" for name in names]
    point = curves[2].points[4]
    assert point == pl.simulate(pl.AEDecoder(user.code), point.esn0_db)

    spot = plot.live.position_of(point.esn0_db, point.bler)
    user.qtbot.mouseMove(plot, spot.toPoint())
    user.wait(lambda: plot.hovered)
    for fact in (f"{point.bler:.2e}", f"{point.bler_low:.2e}", f"100 errors in {point.frames:,}"):
        assert fact in plot.hovered.tip

    user.wheel(plot, spot, 4)
    user.wait(plot.reset.isVisible)
    assert np.ptp(plot.live.frame, axis=0) == pytest.approx(
        np.ptp(plot.live.home, axis=0) / 1.25**4
    )
    shift = QPointF(40, 30)
    user.drag(plot, spot, spot + shift)
    moved = spot + shift
    user.wait(
        lambda: (plot.live.position_of(point.esn0_db, point.bler) - moved).manhattanLength() < 2
    )
    assert plot.live.image.pixelColor(moved.toPoint()) == theme.curve_colour(2)
    user.click(plot.reset)
    user.wait(lambda: (plot.live.frame == plot.live.home).all())

    user.choose(panel.reference, 4)
    ours, theirs = (
        pl.threshold(curve.key.build(), tolerance=0.08, seed=1).esn0_db for curve in curves[2:]
    )
    assert number(listing.item(2).text(1)) == pytest.approx(ours, abs=0.12)
    assert number(listing.item(2).text(2)) == pytest.approx(ours - theirs, abs=0.15)
    middle = plot.live.box.center().x()
    line = QPointF(middle, plot.target_height())
    user.drag(plot, line, QPointF(middle, plot.live.position_of(0, 0.01).y()))
    assert panel.target.text() == "1e-2" and plot.frame is None
    assert number(listing.item(2).text(1)) < ours - 0.5

    user.click(panel.export)
    dialog = panel.export.dialog
    user.drawn(dialog.preview)
    assert page_size(user.export(dialog, tmp_path / "one.pdf"))[0] == pytest.approx(3.48 * 72)
    user.click(panel.export)
    user.choose(dialog.columns, 1)
    user.type(dialog.x_axis.label, "SNR & 100%")
    user.type(dialog.y_axis.low, "0")
    user.type(dialog.y_axis.high, "0.5")
    assert "logarithmic" in dialog.problem.text() and not dialog.saving.isEnabled()
    user.type(dialog.y_axis.low, "2e-4")
    user.click(dialog.copy)
    user.wait(dialog.remark.text)
    subprocess.run(
        [sys.executable, "-c", QApplication.clipboard().text()], cwd=tmp_path, check=True
    )
    assert page_size(tmp_path / "figure.pdf")[0] == pytest.approx(7.13 * 72)
    picture = user.export(dialog, tmp_path / "two.tex").read_text()
    assert r"xlabel={SNR \& 100\%}" in picture and "ymin=0.0002, ymax=0.5" in picture
    user.click(panel.export)
    assert dialog.y_axis.low.text() == "2e-4"
    table = pd.read_csv(user.export(dialog, tmp_path / "table.csv"))
    assert set(table["kind"]) == {"measured", "ML lower bound", "meta-converse", "reading"}
    gaps = table[table["kind"] == "reading"]["gap"].tolist()
    assert gaps[2] == pytest.approx(number(listing.item(2).text(2)), abs=0.006)
    assert table["frames"].dropna().tolist() == [p.frames for curve in curves for p in curve.points]


def test_the_list_renames_hides_extends_loads_and_removes(user):
    panel, first = user.check_bler("5g"), user.code
    user.press("Ctrl+Up")
    user.check_bler()
    listing = panel.listing
    assert list(traces(user, panel.plot)) == ["(128, 60) AE-SC-8", "(128, 64) AE-SC-8"]

    user.choose_curve(listing, 0)
    user.qtbot.keyClick(listing, Qt.Key.Key_F2)
    user.type(listing.findChild(QLineEdit), "<b>$mine")
    user.wait(lambda: user.model.curves[0].name == "<b>$mine")
    user.choose_curve(listing, 0, across=10)
    assert [trace.style for trace in traces(user, panel.plot).values()] == [1]
    assert traces(user, panel.plot, Role.BOUND)
    user.tick(panel.ml_bound)
    assert not traces(user, panel.plot, Role.BOUND)

    user.click(panel.more)
    user.wait(lambda: not panel.run.job.running)
    before = user.model.curves
    places = [point.esn0_db for point in before[0].points]
    assert list(before[0].points) == pl.simulate(
        pl.AEDecoder(first), places, errors=200, max_frames=20_000
    )
    user.click(panel.load)
    assert user.code == first
    user.qtbot.keyClick(listing, Qt.Key.Key_Delete)
    assert user.model.curves == before[1:]
    user.press("Ctrl+Z")
    assert user.model.curves == before


def test_the_grid_seed_rule_and_channel_are_those_of_the_form(user):
    panel = user.panel("error_rates")
    form = panel.form
    user.click(form.more)
    user.choose(form.axis, 1)
    user.choose(form.rule, 1)
    for field, text in ((form.errors, "20"), (form.seed, "7"), (form.grid, "0:x")):
        user.type(field, text)
    user.check_bler("5g")
    assert "'0:x' is not a number" in panel.run.status.text() and not user.model.curves
    user.type(form.grid, "0:2:1")
    user.check_bler()
    decoder = pl.AEDecoder(user.code, rule="exact", seed=7)  # as `--seed 7` draws it
    expected = pl.simulate(decoder, ebn0_db=[0, 1, 2], errors=20, seed=7)
    assert list(user.model.curves[0].points) == expected
    panel.bench.pages.setCurrentIndex(1)
    assert [panel.points.rows.texts(line)[1] for line in range(3)] == ["0.00", "1.00", "2.00"]

    user.choose(form.channel, form.channel.findData("bec"))
    user.type(form.grid, "0.45")
    user.check_bler()
    (trace,) = traces(user, panel.plot).values()
    assert trace.y == [pl.simulate(decoder, channel=pl.BEC(0.45), errors=20, seed=7).bler]
    assert panel.listing.item(0).text(1) == "other axis"


def test_cancel_keeps_what_is_there_and_a_result_stays_with_its_code(user):
    panel, first = user.panel("error_rates"), user.code
    user.click(panel.form.more)
    user.choose(panel.form.floor, 5)
    user.press("Ctrl+R")
    user.press("Ctrl+Up")
    user.wait(lambda: len(user.model.curves[0].points) > 3)
    user.click(panel.run.cancel)
    assert finish_tasks(30) and panel.run.status.text() == "Cancelled."
    (curve,) = user.model.curves
    assert curve.key.code == first != user.code and not panel.run.bar.isVisible()


@pytest.mark.slow
def test_the_snr_panel_hides_loads_and_measures_at_any_target(user):
    panel = user.panel("thresholds")
    trace = traces(user, panel.plot)["5G, CA-SCL-8"]
    assert all(low < y < high for low, y, high in zip(trace.low, trace.y, trace.high, strict=True))
    user.choose_curve(panel.listing, 0, across=10)
    assert list(traces(user, panel.plot)) == [
        "5G, CA-SCL-8",
        "Searched, AE-SC-8",
        "Sequential, its own decoder",
    ]
    user.click(panel.plot, panel.plot.live.position_of(2, trace.y[1]).toPoint())
    assert user.code == pl.nr_sequence(128).code(2)

    user.choose(user.controls.construction, 0)
    user.type(user.controls.profile, "3")
    user.type(panel.target, "0.02")
    user.tick(panel.relative)
    user.click(panel.run.start)
    user.wait(lambda: not panel.run.job.running)
    (trace,) = traces(user, panel.plot).values()
    repetition = 10 * np.log10(NormalDist().inv_cdf(0.02) ** 2 / 16)
    assert trace.x == [1, 4, 7, 8] and trace.y[0] == pytest.approx(repetition, abs=0.1)


@pytest.mark.slow
def test_the_diagram_exports_as_shown_and_on_one_page(user, tmp_path):
    user.wheel(user.diagram.viewport(), QPointF(user.node(29)), 3)
    user.window.centre.export()
    image = QImage(str(user.export(user.dialog(DiagramExport), tmp_path / "shown.png")))
    assert image.pixelColor(user.node(29) * 3) == QColor(theme.colours().information)
    user.choose(user.controls.preset, 4)
    for look in (0, 1):
        user.window.centre.export()
        dialog = user.dialog(DiagramExport)
        user.choose(dialog.look, look)
        width, height = page_size(user.export(dialog, tmp_path / f"{look}.pdf"))
        assert 200 < width < 520 and 200 < height < 670


def test_other_codes_of_one_size_are_named_apart_and_a_searched_ensemble_comes_back(user):
    form = user.panel("error_rates").form
    user.type(form.grid, "-3")
    user.choose(user.controls.construction, user.controls.construction.findData("searched"))
    panel, first = user.check_bler("5g"), user.code
    swapped = {*first.information_set} ^ {0, 127}
    user.model.show(pl.PolarCode(128, sorted(swapped)), "another code")
    user.check_bler()
    names = [trace.label for trace in traces(user, panel.plot).values()]
    assert names == ["AE-SC-8, searched", "code 2, SCL-8"]
    user.choose(user.controls.preset, 0)
    user.click(panel.load)
    assert form.keys(user.model.design)[0] == [user.model.curves[0].key]


def test_a_typed_label_goes_with_its_axis(user):
    panel = user.check_bler("5g")
    for axis, label in ((0, ""), (0, "SNR"), (1, "")):
        user.choose(panel.form.axis, axis)
        user.drawn(panel.plot)
        user.click(panel.export)
        assert panel.export.dialog.x_axis.label.text() == label
        user.type(panel.export.dialog.x_axis.label, "SNR")
        panel.export.dialog.reject()


def test_a_reading_meets_the_closed_form_and_needs_points_nearby():
    """Repetition has BLER Q(√(2N·Es/N0))."""
    decoder, normal = pl.SCDecoder(pl.PolarCode(4, [3])), NormalDist()
    exact = 10 * np.log10(normal.inv_cdf(0.01) ** 2 / 8)
    readings = [read_at(pl.simulate(decoder, [-2, -1.5, -1], seed=s), 0.01) for s in range(60)]
    hits = [abs(reading.value - exact) <= reading.half_width for reading in readings if reading]
    assert len(hits) > 40 and np.mean(hits) > 0.85
    assert max(reading.half_width for reading in readings if reading) < 1.5
    assert read_at(pl.simulate(decoder, [-9, 1]), 0.01) is None


def test_thresholds_with_and_without_5gs_crc_are_different_curves():
    with_crc = pl.nr_sequence(32)
    first, second = (
        Thresholds(sequence, None, 0.1, "", 0)
        for sequence in (with_crc, pl.CodeSequence(with_crc.steps))
    )
    assert first.is_like(first) and not first.is_like(second)


def test_the_other_decoders_run_and_tell_their_work(user):
    user.choose(user.controls.preset, user.controls.preset.findText("N = 64"))
    panel = user.panel("error_rates")
    panel.form.others.setText("ae-4-scl-8")
    user.check_bler("ae-sc-8", "5G", "seq-sc-32", "bp-20")
    sequential, propagation, lists = user.model.curves
    assert sequential.name.endswith("(all classes)") and propagation.name.endswith("BP-20")
    assert "the code's ML curve" in panel.run.status.text() and lists.points[-1].near_ml
    panel.bench.pages.setCurrentWidget(panel.points)
    table, point = panel.points.model(), sequential.points[0]
    cells = [table.index(0, column).data() for column in range(table.columnCount())]
    assert f"{point.mean_passes:.2f} passes" in cells and str(point.worst_operations) in cells


def test_costs_are_measured_kept_and_removed(start, tmp_path):
    user = start()
    panel = user.panel("costs")
    panel.decoders.setText("sc, seq-sc-4 bp-5")
    user.type(panel.target, "0.1")
    user.click(panel.run.start)
    user.wait(lambda: not panel.run.job.running)
    user.drawn(panel.plot)
    (costs,) = user.model.costs
    assert [result.label for result in costs.results[:4]] == ["sc", "seq-sc-4", "bp-5", "5G, scl-2"]
    path = tmp_path / "costs.polarlab"
    user.will_answer(path)
    user.press("Ctrl+S")
    user.click(panel.remove)
    assert user.model.costs == ()
    user.model.history.undo()

    other = start()
    other.drop(path)
    assert other.model.costs == user.model.costs == (costs,)
    assert other.model.costs[0].results[1].threshold.work == costs.results[1].threshold.work
    other.drawn(other.panel("costs").plot)


def test_splitting_goes_deep_and_is_kept(start, tmp_path):
    user = start()
    user.type(user.controls.profile, "1,3")
    panel = user.panel("error_rates")
    user.tick(panel.form.splitting)
    assert panel.form.floor.currentText() == "1e-9"
    user.check_bler("ae-sc-8", "5G", "sc", floor=4)
    (curve,) = user.model.curves
    assert curve.name.endswith("splitting") and curve.points[-1].bler < 1e-6
    user.type(panel.target, "1e-6")
    reading = float(panel.listing.rows[0].cells[0].split()[0])
    assert pl.predicted_sc_bler(user.code, reading) == pytest.approx(1e-6, rel=0.3)
    panel.bench.pages.setCurrentWidget(panel.points)
    assert panel.points.model().index(len(curve.points) - 1, 5).data() == "8 populations"
    path = tmp_path / "deep.polarlab"
    user.will_answer(path)
    user.press("Ctrl+S")
    other = start()
    other.drop(path)
    assert other.model.curves == (curve,)
    user.choose(panel.form.channel, 1)
    assert not panel.form.splitting.isChecked() and panel.form.floor.currentText() == "1e-4"
