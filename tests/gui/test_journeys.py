"""What a researcher does in the window, by mouse and keyboard."""

import pandas as pd
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QUrl
from PySide6.QtGui import QAction, QHelpEvent
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QMessageBox, QToolTip

import polarlab as pl
from polarlab.gui.jobs import Job
from polarlab.gui.reading_dialog import ReadingDialog
from polarlab.progress import stage


def hover_text(user, index):
    viewport, position = user.diagram.viewport(), user.node(index)
    QApplication.sendEvent(
        viewport, QHelpEvent(QEvent.Type.ToolTip, position, viewport.mapToGlobal(position))
    )
    return QToolTip.text()


def test_undo_works_from_a_field(user):
    user.press("Ctrl+0")
    for field, text in ((user.controls.dimension, "17"), (user.controls.beta, "1.5")):
        before = user.model.design
        user.type(field, text)
        user.qtbot.keyClick(field, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        assert user.model.design is before


def test_preset_move_k_export_reopen(start, tmp_path):
    user = start()
    user.choose(user.controls.preset, 0)
    for _ in range(2):
        user.qtbot.keyClick(user.controls.dimension_slider, Qt.Key.Key_Right)
    expected = pl.preset(64).sequence().code(38)
    assert user.code == expected and "(64, 38)" in user.window.code_view.title.text()

    user.will_answer(tmp_path / "mine")
    user.click(user.window.code_view.export)
    user.wait((tmp_path / "mine.csv").exists)
    assert pd.read_csv(tmp_path / "mine.csv")["information"].sum() == 38

    other = start()
    other.will_answer(tmp_path / "mine.csv")
    other.press("Ctrl+O")
    other.wait(lambda: other.code == expected)
    assert other.window.documents.recent == [tmp_path / "mine.csv"]


def test_preview_click_undo_redo(user):
    before = user.code
    user.qtbot.mouseMove(user.diagram.viewport(), user.node(28))
    user.wait(lambda: user.window.hint.text() == "A click adds 10 channels: K 60 → 70")
    user.wait(lambda: "β² + (β³ + β⁴ + β⁵ + β⁶)/2 = " in hover_text(user, 28))
    user.click_node(28)
    assert user.code == pl.PolarCode.from_generators(128, [27, 28])
    user.press("Ctrl+Z")
    assert user.code == before
    user.press("Ctrl+Shift+Z")
    user.click_node(27)
    assert user.code == pl.PolarCode.from_generators(128, [28])
    user.click_node(127)
    assert (
        user.code.dimension == 64 and "cannot be frozen" in user.window.statusBar().currentMessage()
    )


def test_keyboard_on_the_diagram(user):
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Space):
        user.qtbot.keyClick(user.diagram, key)
    assert (user.model.selected, user.code.dimension) == (27, 54)


def test_a_selection_shows_everywhere(user):
    table, strip = user.panel("sequence").table, user.window.code_view.strip
    user.click(strip, strip.cell(43).center().toPoint())
    assert user.model.design.sequence.order[table.currentIndex().row()] == 43
    assert [user.diagram.shape.nodes[place] for place in user.diagram.rings["selected"]] == [27]
    user.click_row(table, 1)
    assert user.model.selected == 126
    user.type(user.window.centre.search, "5")
    user.click_node(6, Qt.MouseButton.RightButton)
    assert (user.model.selected, user.code.dimension) == (6, 60)


def test_wrong_entries_are_explained_and_change_nothing(user):
    controls, before = user.controls, user.model.design
    for field, name, text, reason in [
        (controls.profile, "profile", "9,9", "limit is n = 16"),
        (controls.beta, "β", "3", "outside (1, 2]"),
        (controls.beta, "β", "<b>x", "'<b>x' is not a number"),
    ]:
        user.type(field, text)
        assert reason in controls.errors[name].text() and controls.errors[name].isVisible()
        assert user.model.design is before
    user.type(controls.beta, "(1+sqrt(5))/2")
    assert user.model.design.sequence == pl.beta_sequence([1, 1, 1, 4], "(1+sqrt(5))/2")
    assert not any(label.isVisible() for label in controls.errors.values())


def test_gaps_k_and_one_undo_for_a_drag(user):
    blocks, slider = user.controls.blocks, user.controls.dimension_slider
    user.click(blocks, QPoint(round(blocks.gap_position(1)), 5))
    assert user.model.design.profile == (2, 1, 4)
    user.type(user.controls.dimension, "20")
    before = user.code
    assert before.dimension == user.controls.dimension.value() == 23
    handle = QPoint(
        round(7 + slider.value() / slider.maximum() * (slider.width() - 14)), slider.height() // 2
    )
    user.qtbot.mousePress(slider, Qt.MouseButton.LeftButton, pos=handle)
    for shift in (20, 40, 60):
        user.qtbot.mouseMove(slider, handle + QPoint(shift, 0))
    user.qtbot.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=handle + QPoint(60, 0))
    assert user.code.dimension > 60
    user.press("Ctrl+Z")
    assert user.code == before


def test_a_foreign_file_with_violations(user, tmp_path):
    code = pl.nr_sequence(32).code(9, crc=None)
    (tmp_path / "theirs.m").write_text(f"info = {[index + 1 for index in code.information_set]};")
    user.type(user.controls.profile, "1,1,3")
    user.drop(tmp_path / "theirs.m")
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, ReadingDialog):
        user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Open))
    user.wait(lambda: user.code == code)
    assert [tuple(user.diagram.shape.nodes[p] for p in edge) for edge in user.diagram.broken] == [
        (22, 26),
        (25, 26),
    ]
    assert "22\xa0≼\xa026" in user.window.code_view.warning.text()


def test_an_ambiguous_file_offers_a_choice(user, tmp_path):
    code = pl.preset(64).sequence().code(35)
    (tmp_path / "frozen.txt").write_text(" ".join(map(str, code.frozen_set)))
    user.drop(tmp_path / "frozen.txt")
    dialog = user.dialog(ReadingDialog)
    user.wait(dialog.choices.count)
    assert dialog.choices.item(0).text().startswith("Frozen indices from 0")
    assert dialog.length.currentText() == "N = 64"
    user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Open))
    user.wait(lambda: user.code == code)

    masks = [pl.preset(64).sequence().code(k).information_mask.tolist() for k in (19, 22, 35)]
    (tmp_path / "many.py").write_text(f"a = {[*code.information_set]}\nb = {masks}\n")
    user.drop(tmp_path / "many.py")
    dialog = user.dialog(ReadingDialog)
    assert dialog.arrays.item(0).text() == "'b' (3 × 64 entries, line 2)"
    user.choose(dialog.part, 1)
    dialog.place.setValue(2)
    user.wait(lambda: dialog.preview.mask_shown.tolist() == masks[1])
    user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Open))
    user.wait(lambda: user.code.dimension == 22)


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("bad.txt", "3\n5\n5\n", "line 3"),
        ("bad.polarlab", "{", "damaged"),
        ("bad.polarlab", '{"format": "polarlab-workspace-99"}', "newer"),
    ],
)
def test_a_bad_file_changes_nothing(user, tmp_path, name, content, reason):
    before = user.model.design
    (tmp_path / name).write_text(content)
    user.drop(tmp_path / name)
    box = user.dialog(QMessageBox)
    assert reason in box.text() and user.model.design is before
    box.accept()


def test_a_proof_and_its_counterexample(user):
    panel = user.panel("proofs")
    user.wait(panel.table.rowCount)
    assert panel.table.item(0, 0).text().startswith("The cover rules generate")
    user.choose(panel.scope, 1)
    user.click(panel.run.start)
    user.wait(lambda: user.model.verdicts)
    user.click_row(panel.table, [verdict.name for verdict in user.model.verdicts].index("slip-2"))
    assert "6 and 9 share an orbit" in panel.details.text()
    user.click(panel.reveal)
    assert user.model.design.profile == (2, 2)
    assert {user.diagram.shape.nodes[place] for place in user.diagram.rings["marked"]} == {6, 9}


def test_weights_panel_sets_beta(user):
    panel = user.panel("weights")
    user.wait(
        lambda: (
            panel.plot.picture
            and "1.184954" in panel.range.text()
            and user.controls.beta_slider.marks
        )
    )
    assert len(user.controls.beta_slider.marks) == 6
    user.click(panel.plot, user.drawn(panel.plot).position_of(1.5, 1).toPoint())
    assert (float(user.model.design.settings.beta), user.model.selected) == (
        pytest.approx(1.5, abs=0.005),
        127,
    )
    panel.pages.setCurrentIndex(1)
    user.click_row(panel.table, 5)
    user.wait(lambda: (4, 3) in user.model.design.sequence.steps)
    user.type(user.controls.beta, "(1+sqrt(5))/2")
    assert (user.controls.beta.text(), user.controls.formula.text()) == (
        "≈1.61803",
        "= (1 + sqrt(5))/2",
    )
    panel.pages.setCurrentIndex(2)
    user.wait(lambda: panel.typeset.picture)


def test_a_catalogue_row_loads_its_code(user):
    panel = user.panel("catalogue").listing
    user.type(panel.dimensions, "64")
    user.type(panel.distance, "16")
    user.wait(lambda: len(panel.codes) == 1)
    user.click_row(panel.table, 0)
    assert user.code == pl.PolarCode.from_generators(128, [15])


def test_a_search_can_be_cut_short_and_loaded(user):
    user.choose(user.controls.preset, 0)
    panel = user.panel("search")
    user.choose(panel.goal, 2)
    user.click(panel.run.start)
    user.click(panel.enough)
    user.wait(lambda: panel.finding)
    user.click(panel.load)
    assert not panel.finding.finished and user.code == panel.finding.design
    assert panel.table.rows.count == len(panel.finding.candidates)
    assert "from the code" in panel.outcome.text()


@pytest.mark.slow
def test_a_search_takes_the_channel_the_crcs_and_the_limit_on_passes(user):
    user.type(user.controls.profile, "1,1,3")
    panel = user.panel("search")
    user.choose(panel.decoder, panel.decoder.findData("seq-sc-32"))
    user.choose(panel.channel, panel.channel.findData("rayleigh"))
    user.wait(panel.max_passes.isEnabled)
    fields = (panel.crc_bits, panel.dimensions, panel.target, panel.max_passes)
    for field, text in zip(fields, ("3", "12:16", "0.05", "6"), strict=True):
        user.type(field, text)
    user.click(panel.run.start)
    user.wait(lambda: panel.finding)
    user.click(panel.load)
    sequence, rows = user.model.design.sequence, panel.finding.results[0].rows()
    assert sequence.default_crc(14).degree == 3 and sequence.stopping
    assert (rows[0]["channel"], rows[0]["bler"]) == ("rayleigh", 0.05)


def test_a_sequential_preset_brings_its_crc_and_its_decoder(user):
    preset = user.controls.preset
    user.choose(preset, preset.findData("Sequential 128"))
    sequence = pl.design_sequence("sequential", length=128)
    assert preset.currentText() == "Sequential 128"
    assert user.code == sequence.code(user.code.dimension) and user.code.crc
    user.type(user.panel("error_rates").form.grid, "-3")
    user.check_bler()
    own = pl.DecoderSettings().build(user.code, sequence)
    (curve,) = (each for each in user.model.curves if "SEQ-SC" in each.name)
    assert (curve.key.build().permutations == own.permutations).all()


def test_past_the_limit_the_diagram_gives_way(user):
    user.type(user.controls.profile, ",".join("1" * 13))
    assert user.diagram.shape is None and "8,192 nodes" in user.diagram.note
    user.press("Ctrl+Up")
    assert user.code == pl.beta_sequence([1] * 13, 1.1).code(3841)
    assert user.panel("sequence").table.model().rowCount() == 8192


def test_copies(user):
    copies = {action.text(): action for action in user.window.findChildren(QAction)}
    copies["Python"].trigger()
    namespace = {}
    exec(QApplication.clipboard().text(), namespace)
    assert namespace["code"] == user.code
    copies["MATLAB"].trigger()
    assert "info = [28 30 31 32 " in QApplication.clipboard().text()
    copies["LaTeX"].trigger()
    assert r"\mathcal{I}_{\min} = \{27\}" in QApplication.clipboard().text()


def test_an_imported_design_shows_its_file_and_does_not_go_silently(user, tmp_path):
    theirs = pl.design_sequence("searched", length=64)
    pl.save(theirs, tmp_path / "theirs.json")
    user.drop(tmp_path / "theirs.json")
    user.press("Ctrl+Up")
    construction, notice = user.controls.construction, user.window.notice
    assert (construction.currentIndex(), construction.placeholderText()) == (-1, "From theirs.json")
    assert not notice.isVisible()
    user.choose(construction, 0)
    assert notice.isVisible() and "theirs.json" in notice.text.text()
    user.click(notice.buttons["Undo"])
    assert user.model.design.sequence == theirs and not notice.isVisible()


def test_a_sorted_table_keeps_its_rows_and_shows_whole_numbers(user):
    panel = user.panel("catalogue").listing
    user.type(panel.dimensions, "8:100")
    user.wait(lambda: panel.codes and panel.codes[-1].dimension == 100)
    table, header = panel.table, panel.table.horizontalHeader()
    for _ in range(2):
        user.click(header.viewport(), QPoint(10, 8))
    listed = [int(table.rows.texts(line)[0]) for line in range(table.rows.count)]
    assert listed == sorted((code.dimension for code in panel.codes), reverse=True)
    user.wait(lambda: table.columnWidth(0) - 6 >= table.fontMetrics().horizontalAdvance("100"))
    user.click_row(table, 0)
    assert user.code.dimension == 100


def test_bands_follow_the_pointer_and_the_boundary_follows_the_code(user):
    user.press("Ctrl+T")
    assert user.diagram.banded() == []
    user.qtbot.mouseMove(user.diagram.viewport(), user.node(43))
    user.wait(lambda: user.diagram.banded() == [27, 43, 51, 75, 83, 99])
    user.press("Ctrl+B")
    order, held = pl.partial_order(7), set(user.code.information_set)
    addable = {i for i in order if i not in held and set(order.successors(i)) <= held}
    expected = {27, *order.predecessors(27), *addable}.union(*map(order.successors, addable))
    assert set(user.diagram.shape.shown.nonzero()[0]) == expected
    user.click_node(27)
    assert user.code.dimension == 59 and user.diagram.shape.shown[29]


def test_the_left_column_stays_put_and_a_narrow_window_shows_the_whole_panel(user):
    strip = user.window.code_view.strip
    before = strip.mapTo(user.window, QPoint())
    user.click_node(56)
    user.qtbot.wait(50)
    assert strip.mapTo(user.window, QPoint()) == before
    user.window.resize(948, 500)
    panel = user.window.open_panel("error_rates")
    user.wait(lambda: panel.visibleRegion().boundingRect() == panel.rect())
    assert panel.plot.height() > 200
    assert user.window.width() == 948


def test_the_preset_of_figure_1_and_the_manual(user):
    user.choose(user.controls.preset, user.controls.preset.findText("Fig. 1"))
    assert user.diagram.shape.profile == (1, 1, 3) and len(user.diagram.shape.nodes) == 16
    user.press("F1")
    manual = user.window.manual
    assert manual.isVisible() and manual.page.toPlainText().startswith("The window")
    manual.page.anchorClicked.emit(QUrl("simulation.md#what-a-point-reports"))
    assert manual.page.textCursor().block().text() == "What a point reports"
    assert 0 <= manual.page.cursorRect().top() < 30


def test_the_spectrum_follows_the_code_and_counts_on(user):
    panel = user.panel("spectrum")
    user.choose(user.controls.preset, 2)
    user.wait(lambda: panel.spectrum and panel.spectrum.code == user.code)
    assert panel.spectrum.minimum_weight_count == user.code.minimum_weight_count
    assert user.drawn(panel.plot).chart.traces[1].label.startswith("binomial")
    user.click(panel.run.start)
    user.wait(lambda: not panel.run.job.running)
    assert "the budget is 60 s" in panel.run.status.text() and panel.table.rows.count > 1


def test_a_large_profile_shows_its_front_and_a_click_loads_a_code(user):
    panel = user.panel("catalogue")
    assert panel.currentWidget() is panel.listing
    user.choose(user.controls.preset, 3)
    best = panel.currentWidget()
    user.wait(lambda: best.front)
    trace = user.drawn(best.plot).chart.traces[0]
    user.click(best.plot, best.plot.live.position_of(trace.x[0], trace.y[0]).toPoint())
    assert user.code == best.front.codes[0] and "is on it" in best.summary.text()


def test_upper_bounds_join_the_error_rates(user):
    user.choose(user.controls.preset, 0)
    panel = user.check_bler("5G")
    user.tick(panel.upper)
    user.wait(lambda: "union bound" in [t.label for t in user.drawn(panel.plot).chart.traces])


def test_a_shortened_code_is_measured_beside_the_uplink_and_comes_back(start, tmp_path):
    user = start()
    user.type(user.controls.sent.box, "100")
    assert user.code.transmitted == 100 and "less symmetry" in user.controls.sent.remark.text()
    user.qtbot.keyClick(user.controls.sent.slider, Qt.Key.Key_PageDown)
    user.wait(lambda: user.code.transmitted == 96)
    before = user.code
    user.click_node(127)
    assert user.code == before and before.matching.shortened[127]
    user.panel("error_rates").form.grid.setText("-2")
    user.check_bler()
    assert pl.nr_code(96, before.dimension) in [c.key.code for c in user.model.curves]
    path = tmp_path / "short.polarlab"
    user.will_answer(path)
    user.press("Ctrl+S")
    other = start()
    other.drop(path)
    assert other.code == before and other.model.curves == user.model.curves
    assert other.controls.sent.box.value() == 96


def test_cancelled_work_ends_at_its_next_step(qtbot):
    steps, job = [], Job(None)

    def work(task):
        with stage("outer"), stage("inner") as inner:
            for step in inner.over(range(10)):
                steps.append(step)
                task.cancel.set()

    job.start(work)
    qtbot.waitUntil(lambda: not job.running)
    assert steps == [0]
