"""What is on display is what the library gives, whatever the user does."""

from itertools import combinations
from random import Random

import pytest
from PySide6.QtCore import QPoint, Qt

import polarlab as pl
from polarlab.gui.diagram.geometry import State
from polarlab.gui.panels.tabs import PANELS


def assert_shows(user, code):
    view, diagram = user.window.code_view, user.diagram
    assert user.code == code and view.title.text().startswith(f"{code} code")
    assert user.controls.dimension.value() == code.dimension
    assert view.values["minimum_distance"].text() == f"{code.with_crc(None).minimum_distance:,}"
    for indices, state in zip(diagram.shape.members, diagram.states, strict=True):
        held = set(code.information_mask[list(indices)])
        if state is State.SPLIT:
            assert held == {True, False}
        elif state in (State.FROZEN, State.ADDABLE):
            assert held == {False}
        else:
            assert held == {True}


def from_settings(design):
    """The code that a script would get for the controls' values."""
    settings = design.settings
    given = {
        name: getattr(settings, name)
        for name in ("profile", "beta", "design_snr")
        if settings.takes(name)
    }
    sequence = pl.design_sequence(settings.construction, length=settings.profile.length, **given)
    return sequence.code(sequence.round_up(min(design.wanted, sequence.reachable()[-1])))


@pytest.mark.slow
def test_500_random_actions(user):
    random, controls, history = Random(0), user.controls, user.model.history
    expected = {0: user.code}  # by position in the undo history

    def code_after_edit(position_before):
        was_refused = history.index() == position_before
        return expected[position_before] if was_refused else from_settings(user.model.design)

    def click_node():
        index = random.choice(user.diagram.shape.nodes)
        code, profile = user.code, user.diagram.shape.profile
        user.diagram.fit()
        user.click_node(index)
        try:
            if code.information_mask[index]:
                return code.freezing(index, profile)
            return code.including(index, profile)
        except pl.InputError:
            return code

    def undo_or_redo():
        user.press(random.choice(["Ctrl+Z", "Ctrl+Z", "Ctrl+Y"]))
        return expected[history.index()]

    def redesign():
        position = history.index()
        field, texts = random.choice(
            [
                (
                    controls.profile,
                    ["1,1,3", "2,2", "1", "1 1 1 4", "[3,1,3]", "1,1,1,1,1,1", "0", "x", "9,9"],
                ),
                (controls.beta, ["1.1", "1.3", "2", "2^(1/4)", "(1+sqrt(5))/2", "1", "no"]),
                (controls.dimension, [str(random.randint(1, user.code.length))]),
                (controls.bits, [str(random.randint(1, 7))]),
                (controls.construction, range(controls.construction.count())),
                (controls.preset, range(2)),
            ]
        )
        enter = user.choose if isinstance(texts, range) else user.type
        if field.isEnabled():
            enter(field, random.choice(texts))
        return code_after_edit(position)

    def slide():
        position = history.index()
        key = random.choice(
            [Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_PageUp, Qt.Key.Key_End, Qt.Key.Key_Home]
        )
        user.qtbot.keyClick(random.choice([controls.dimension_slider, controls.beta_slider]), key)
        if random.random() < 0.3:
            user.click(controls.blocks, QPoint(random.randrange(controls.blocks.width()), 5))
        user.wait(lambda: not user.model.building.running)
        if history.index() == position + 2:
            history.undo()
            expected[position + 1] = from_settings(user.model.design)
            history.redo()
        return code_after_edit(position)

    def look_around():
        user.press(
            random.choice(
                ["Ctrl+T", "Ctrl+=", "Ctrl+-", *(f"Ctrl+{k + 1}" for k in range(len(PANELS)))]
            )
        )
        user.choose(user.window.centre.colouring, random.randrange(2))
        user.qtbot.keyClick(
            user.diagram, random.choice([Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left])
        )
        return expected[history.index()]

    for _ in range(500):
        code = random.choice([click_node, undo_or_redo, redesign, redesign, slide, look_around])()
        expected[history.index()] = code
        user.qtbot.wait(1)
        assert_shows(user, code)
    assert len(set(expected.values())) > 50


@pytest.mark.parametrize("profile", ["1,1,3", "1,1,1,4", "1,1,1,1,1,1", "4,4", "1,1,1,1,1,1,4"])
def test_labels_never_overlap(user, profile):
    user.type(user.controls.profile, profile)
    diagram, seen = user.diagram, set()
    for _ in range(9):
        boxes = diagram.label_boxes()
        assert not any(a.intersects(b) for (a, _), (b, _) in combinations(boxes, 2))
        seen |= {line for _, lines in boxes for line in lines}
        diagram.zoom(1.35)
    assert any("{" in line for line in seen)


def test_figure_1_is_fully_labelled_at_first_sight(user):
    user.type(user.controls.profile, "1,1,3")
    boxes = user.diagram.label_boxes()
    assert len(boxes) == 16 and ["10-1-", "{5, 9, 17}"] in [lines for _, lines in boxes]
    assert all(user.diagram.viewport().rect().contains(box.toRect()) for box, _ in boxes)
