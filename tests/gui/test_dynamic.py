"""PAC codes and merged rows in the window."""

import runpy
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPalette

import polarlab as pl
from polarlab.gui import lightest_words, spectra, theme
from polarlab.gui.decoder_fit import lineup
from polarlab.gui.diagram.geometry import State
from polarlab.gui.diagram.tooltip import describe_node
from polarlab.gui.storage.workspace import load_workspace, save_workspace

RM_32_16 = pl.PolarCode.from_generators(32, [7])
RM_128_64 = pl.PolarCode(128, [index for index in range(128) if index.bit_count() >= 4])


def lightest_by_brute_force(code):
    messages = np.array(list(product((0, 1), repeat=code.dimension)), dtype=np.uint8)
    weights = code.encode(messages[1:]).sum(axis=1)
    return str(weights.min()), f"{(weights == weights.min()).sum():,}"


def lightest_shown(user):
    table = user.window.code_view.lightest
    user.wait(lambda: not table.counting.running)
    return table.shown()


def clear(user, field):
    field.selectAll()
    user.qtbot.keyClick(field, Qt.Key.Key_Delete)
    user.qtbot.keyClick(field, Qt.Key.Key_Return)


def test_the_pac_preset_and_a_precoder_that_stays_on(user):
    controls = user.controls
    user.choose(controls.preset, controls.preset.findText("PAC (128, 64)"))
    assert user.code == RM_128_64.with_precoder("133")
    assert controls.preset.currentText() == "PAC (128, 64)"
    assert lightest_shown(user) == {"Plain code": ("16", "94,488"), "Now": ("16", "3,120")}

    user.type(controls.dimension, "29")
    assert (user.code.dimension, user.code.precoder) == (29, "133")
    user.choose(controls.construction, controls.construction.findData("beta"))
    plain = user.model.design.sequence.code(user.code.dimension)
    assert user.model.design.settings.construction == "beta"
    assert user.code == plain.with_precoder("133")

    precoded = user.code
    user.type(controls.bits, "13")
    assert "up to N = 4096" in controls.errors["length"].text() and user.code == precoded
    user.type(controls.precoder, "19")
    assert "neither octal" in controls.errors["precoder"].text() and user.code == precoded
    clear(user, controls.precoder)
    assert user.code == plain


def test_merging_rows_by_clicks(user):
    user.model.show(RM_32_16, "show")
    user.click(user.window.centre.merging)
    user.qtbot.wait(20)
    user.click_node(11)
    user.click_node(10)
    assert user.code == RM_32_16 and "earlier bits" in user.window.statusBar().currentMessage()
    user.click_node(20)
    user.click_node(13)
    user.click_node(18)
    once = RM_32_16.with_dynamic({20: [11]})
    twice = RM_32_16.with_dynamic({20: [11], 18: [13]})
    assert user.code == twice and user.controls.dynamic.text() == "18=13,20=11"
    assert lightest_shown(user) == {
        "Plain code": lightest_by_brute_force(RM_32_16),
        "Before": lightest_by_brute_force(once),
        "Now": lightest_by_brute_force(twice),
    }
    assert user.diagram.sums.arrows.tolist() == [[11, 20], [13, 18]]
    assert user.diagram.strong_arrows().tolist() == [[13, 18]]
    assert "u18 = u13" in describe_node(user.diagram.shape, 18, user.model.design)

    user.click_node(18)
    assert user.code == once
    user.press("Ctrl+Z")
    assert user.code == twice


def test_a_merge_that_raises_the_distance(user):
    plain = pl.PolarCode(16, [3, 7, 11, 13, 14, 15])
    user.model.show(plain, "show")
    user.type(user.controls.dynamic, "12=3")
    shown = lightest_shown(user)
    assert shown["Now"] == lightest_by_brute_force(plain.with_dynamic({12: [3]}))
    assert (shown["Plain code"][0], shown["Now"][0]) == ("4", "6")


def test_the_loss_of_a_constraint_is_told(user):
    user.type(user.controls.dynamic, "28=27")
    merged = user.code
    orbit = int(user.diagram.shape.place_of_index[28])
    assert user.diagram.sums.shares == {orbit: 1 / 6}
    user.type(user.controls.dynamic, "28=29")
    assert "earlier bits" in user.controls.errors["dynamic"].text() and user.code == merged
    assert user.controls.errors["dynamic"].text().startswith("u28 ")
    user.type(user.controls.dynamic, "20=11")
    assert "u11 is frozen to 0" in user.controls.errors["dynamic"].text() and user.code == merged

    user.model.set_dragging(True)
    for dimension in (64, 70):
        user.model.set_dimension(dimension)
    user.model.set_dragging(False)
    notice = user.window.notice
    assert notice.isVisible() and "u28 = u27" in notice.text.text()
    user.click(notice.buttons["Undo"])
    assert user.code == merged


def test_a_pac_curve_is_named_and_kept(user, tmp_path):
    pac = RM_32_16.with_precoder("133")
    pl.save(pac, tmp_path / "pac.json")
    user.drop(tmp_path / "pac.json")
    assert user.code == pac and user.controls.precoder.text() == "133"
    user.panel("error_rates").form.grid.setText("-3")
    panel = user.check_bler("5g")
    assert "SCL-32 runs instead" in panel.refusals.text()
    clear(user, user.controls.precoder)
    assert not panel.refusals.isVisible()
    user.check_bler("scl-8", "ae-sc-8")
    names = [curve.name for curve in user.model.curves]
    assert names == ["(32, 16) PAC 133, SCL-32", "(32, 16) SCL-8"]

    user.model.load_curve(user.model.curves[0].key)
    save_workspace(user.model.snapshot(), tmp_path / "w.polarlab")
    workspace = load_workspace(tmp_path / "w.polarlab")
    assert workspace.curves == user.model.curves and workspace.curves[0].key.code == pac
    assert workspace.design.code == pac
    assert workspace.design.with_dimension(6).code.precoder == "133"


def test_a_decoder_that_cannot_run_is_never_listed(user):
    user.model.show(RM_32_16.with_precoder("133"), "show")
    user.panel("error_rates").form.grid.setText("-3")
    listed = set()
    user.model.results_changed.connect(lambda: listed.update(c.name for c in user.model.curves))
    panel = user.check_bler("5g", "sc", "ae-sc-2", "bp-20", "ascl-32")
    assert listed == {"(32, 16) PAC 133, SC"}
    ensembles, bp, adaptive = panel.refusals.text().splitlines()
    assert ensembles.startswith("AE-SC-2 and AE-SC-8 cannot run") and "automorphisms" in ensembles
    assert bp.startswith("BP-20 cannot run") and "dynamic frozen bits" in bp
    assert adaptive.startswith("ASCL-32 cannot run") and "“5G with CRC” under Design" in adaptive

    user.check_bler("sc", "ae-sc-2", "ae-sc-8", "bp-20")
    assert panel.run.status.text() == adaptive and len(listed) == 1

    construction = user.controls.construction
    user.choose(construction, construction.findText("5G with CRC"))
    user.check_bler()
    assert user.model.curves[-1].name.endswith("5G + PAC 133, ASCL-32")


def test_the_list_that_stands_in_for_an_ensemble():
    assert lineup(RM_32_16, ["ae-sc-8"]) == (["ae-sc-8"], [])
    assert lineup(RM_32_16.with_precoder("133"), ["ae-sc-8", "bp-20"]).names == ["scl-32"]
    assert lineup(RM_32_16.with_dynamic({20: [11]}), ["ae-sc-8"]).names == ["scl-8"]
    assert lineup(pl.PolarCode(8, [3, 7]), ["ae-sc-8"]).names == ["scl-8"]


def test_cost_and_snr_refuse_in_the_same_words(user):
    user.type(user.controls.precoder, "133")
    user.panel("costs").decoders.setText("bp-20")
    user.panel("thresholds").decoder.setCurrentText("BP-20")
    for name in ("costs", "thresholds"):
        run = user.panel(name).run
        user.click(run.start)
        assert run.status.text().startswith("BP-20 cannot run")


def drawn_states(user):
    return {state for state, _, _ in user.diagram._styled_for.values()}


def test_the_legend_follows_dynamic_frozen_bits_and_merging(user):
    legend, key = user.window.centre.legend, user.window.code_view.strip_key
    user.type(user.controls.dynamic, "28=27")
    assert State.GENERATOR not in drawn_states(user)
    assert not any("generator" in name for name in legend.names())
    user.click(user.window.centre.merging)
    assert "suggested for the next click" in legend.names()
    user.model.select(28)
    assert "the bits that u28 sums" in key.text()
    user.model.select(27)
    assert "the bits that sum u27" in key.text()
    clear(user, user.controls.dynamic)
    assert State.GENERATOR in drawn_states(user) and not key.isVisible()


def test_arrows_do_not_strike_through_labels(user):
    user.window.resize(1920, 1080)
    user.click(user.window.centre.merging)
    user.type(user.controls.dynamic, "28=27,39=29,48=30+43")
    user.qtbot.wait(20)
    image = user.diagram.viewport().grab().toImage()
    boxes = [label.box.toRect().adjusted(1, 1, -1, -1) for label in user.diagram.label_boxes()]
    assert len(boxes) == 128

    def magenta_pixels(box):
        points = product(range(box.left(), box.right()), range(box.top(), box.bottom()))
        pixels = (image.pixelColor(x, y) for x, y in points)
        return sum(p.red() > p.green() + 60 and p.blue() > p.green() + 20 for p in pixels)

    assert not any(magenta_pixels(box) for box in boxes)
    # The arrows do pass there: they come right up to some labels.
    assert any(magenta_pixels(box.adjusted(-4, -4, 4, 4)) for box in boxes)


def test_a_precoder_keeps_the_labels_of_a_dense_diagram(user):
    user.window.resize(1400, 900)
    user.model.show(pl.nr_sequence(256).code(128), "show")
    user.qtbot.wait(20)
    before = len(user.diagram.label_boxes())
    user.model.set_precoder("133")
    assert len(user.diagram.label_boxes()) == before > 0


def test_a_precoder_and_typed_sums_exclude_each_other(user):
    controls = user.controls
    user.type(controls.precoder, "133")
    palette = controls.dynamic.palette()
    assert not controls.dynamic.isEnabled() and "Clear Precoder" in controls.dynamic.toolTip()
    assert palette.color(QPalette.ColorRole.Base) == palette.color(QPalette.ColorRole.Window)
    clear(user, controls.precoder)
    user.type(controls.dynamic, "28=27")
    user.type(controls.precoder, "133")
    refusal = "A precoder sets every frozen bit; clear Dynamic first, or choose a preset."
    assert controls.errors["precoder"].text() == refusal


def test_a_count_out_of_reach_ends_with_a_bound(user, monkeypatch):
    monkeypatch.setattr(lightest_words, "_GLANCE_SECONDS", 0.2)
    monkeypatch.setattr(lightest_words, "_BUDGET_SECONDS", 0.5)
    monkeypatch.setattr(spectra, "_known", {})
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "extended_bch.py"))
    code = example["extended_bch"](7, 22)
    user.model.show(code, "show")
    distance, words = lightest_shown(user)["Now"]
    assert 8 <= int(distance.removeprefix("≥ ")) <= 22 and words == "not counted"
    assert "No word is lighter than" in user.window.code_view.lightest.remark.text()

    # As the Spectrum panel does at the end of a longer count.
    spectra._known[code] = pl.Spectrum(code, {0: 1, 22: 243_840}, 22, "pruned search")
    user.model.results_changed.emit()
    assert lightest_shown(user)["Now"] == ("22", "243,840")


def test_a_count_that_fails_ends_too(user, monkeypatch):
    def run_out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(lightest_words, "count_lightest", run_out_of_memory)
    monkeypatch.setattr(spectra, "_known", {})
    user.type(user.controls.dynamic, "28=27")
    assert lightest_shown(user)["Now"] == ("", "not counted")
    user.model.results_changed.emit()
    assert "not enough memory" in user.window.code_view.lightest.remark.text()


def test_a_swatch_has_a_rim_in_the_theme_s_colour(user):
    user.panel("error_rates").form.grid.setText("-3")
    listing = user.check_bler().listing
    for name in ("dark", "light"):
        theme.apply_theme(name)
        user.qtbot.wait(20)
        for place in range(2):
            swatch = listing.item(place).icon(0).pixmap(listing.iconSize(), QIcon.Mode.Selected)
            assert swatch.toImage().pixelColor(2, 2).name().upper() == theme.colours().canvas


def test_the_adaptive_list_shows_its_attempts(user):
    user.model.show(RM_32_16.with_crc("x^4+x+1").with_precoder("133"), "show")
    user.panel("error_rates").form.grid.setText("-4")
    panel = user.check_bler("5g", "ascl-32")
    panel.bench.pages.setCurrentWidget(panel.points)
    cells = dict(zip(panel.points.rows.header, panel.points.rows.texts(0), strict=True))
    assert cells["Curve"] == "(32, 12) PAC 133, ASCL-32" and cells["Steps"].endswith(" attempts")


def test_thresholds_are_measured_with_the_precoder(user):
    user.model.show(pl.design_sequence("rm", length=16), "show")
    user.type(user.controls.precoder, "7")
    panel = user.panel("thresholds")
    panel.target.restore(0.1)
    user.click(panel.run.start)
    user.wait(lambda: not panel.run.job.running)
    (measured,) = user.model.thresholds
    assert "precoder 7" in measured.name
    assert {row["precoder"] for row in measured.rows} == {"7"}


def test_the_diagram_s_files_have_the_dynamic_frozen_bits(tmp_path):
    code = RM_32_16.with_dynamic({20: [11, 13]})
    for suffix in ("graphml", "dot", "tex"):
        pl.save_diagram(pl.partial_order(5), tmp_path / f"d.{suffix}", code)
    graph = nx.read_graphml(tmp_path / "d.graphml")
    assert [node for node in graph if graph.nodes[node]["dynamic"]] == ["20"]
    assert graph.nodes["20"]["sums"] == "{11, 13}"
    assert "11 -> 20 [style=dashed" in (tmp_path / "d.dot").read_text()
    assert (tmp_path / "d.tex").read_text().count("bend left") == 2
    with pytest.warns(pl.PolarlabWarning, match="arrows .* are left out"):
        pl.save_diagram(pl.partial_order(7), tmp_path / "d.tex", RM_128_64.with_precoder("133"))
