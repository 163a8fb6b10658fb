"""The entries of the menu bar and their shortcuts. Each function is given what it acts on."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import version

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QDockWidget, QMenu, QMessageBox, QWidget

from polarlab.codes.polar_code import PolarCode
from polarlab.formats import snippets
from polarlab.gui.controls import Controls
from polarlab.gui.diagram.view import DiagramView
from polarlab.gui.model import Model
from polarlab.gui.panels.tabs import PANELS
from polarlab.gui.storage.documents import Documents
from polarlab.gui.theme import THEMES

Handler = Callable[[], object]

_SNIPPETS = {
    "Python": snippets.python_snippet,
    "MATLAB": snippets.matlab_snippet,
    "LaTeX": snippets.latex_snippet,
}


def _action(parent: QObject, text: str, run: Handler) -> QAction:
    action = QAction(text, parent)
    action.triggered.connect(lambda: run())  # without the signal's argument
    return action


def _add(menu: QMenu, text: str, run: Handler, *shortcuts: str) -> QAction:
    action = _action(menu, text, run)
    action.setShortcuts([QKeySequence(keys) for keys in shortcuts])
    menu.addAction(action)
    return action


def copy_actions(parent: QObject, model: Model) -> list[QAction]:
    """For each language, an action that puts the current code on the clipboard."""

    def copy(language: str, snippet: Callable[[PolarCode], str]) -> None:
        QApplication.clipboard().setText(snippet(model.design.code))
        model.message.emit(f"Copied the code as {language}.")

    return [
        _action(parent, language, partial(copy, language, snippet))
        for language, snippet in _SNIPPETS.items()
    ]


def fill_file_menu(
    menu: QMenu, documents: Documents, export_diagram: Handler, close_window: Handler
) -> None:
    _add(menu, "&New", documents.new, "Ctrl+N")
    _add(menu, "&Open…", documents.open, "Ctrl+O")
    recent = menu.addMenu("Open &recent")
    menu.aboutToShow.connect(lambda: _list_recent_files(recent, documents))
    _add(menu, "&Save workspace", documents.save, "Ctrl+S")
    _add(menu, "Save workspace &as…", partial(documents.save, ask_path=True), "Ctrl+Shift+S")
    menu.addSeparator()
    _add(menu, "&Export code…", documents.export_code, "Ctrl+E")
    _add(menu, "Export se&quence…", documents.export_sequence, "Ctrl+Shift+E")
    _add(menu, "Export &diagram…", export_diagram)
    menu.addSeparator()
    _add(menu, "Qu&it", close_window, "Ctrl+Q")


def _list_recent_files(menu: QMenu, documents: Documents) -> None:
    menu.clear()
    for path in documents.recent:
        text = str(path).replace("&", "&&")  # a single one would mark a shortcut
        _add(menu, text, partial(documents.open, path))
    menu.setEnabled(not menu.isEmpty())


def fill_edit_menu(
    menu: QMenu, model: Model, controls: Controls, view: DiagramView, copies: list[QAction]
) -> None:
    undo = model.history.createUndoAction(menu, "&Undo")
    undo.setShortcut(QKeySequence("Ctrl+Z"))
    redo = model.history.createRedoAction(menu, "&Redo")
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    menu.addActions([undo, redo])
    menu.addSeparator()
    _add(menu, "&Larger K", lambda: controls.dimension.stepBy(1), "Ctrl+Up")
    _add(menu, "&Smaller K", lambda: controls.dimension.stepBy(-1), "Ctrl+Down")
    _add(menu, "&Merge rows", view.merging.click, "Ctrl+G")
    menu.addMenu("&Copy code as").addActions(copies)
    _add(menu, "&Find index", view.search.setFocus, "Ctrl+F")


def add_diagram_entries(menu: QMenu, view: DiagramView) -> None:
    _add(menu, "Zoom &in", view.diagram.zoom_in, "Ctrl++", "Ctrl+=")
    _add(menu, "Zoom &out", view.diagram.zoom_out, "Ctrl+-")
    _add(menu, "&Fit", view.diagram.fit, "Ctrl+0")
    _add(menu, "Switch &between ≼ₛ and ≼", view.switch_order, "Ctrl+T")
    _add(menu, "Only the boundar&y", view.boundary.click, "Ctrl+B")
    menu.addSeparator()


def add_panel_entries(
    menu: QMenu, open_panel: Callable[[str], object], enlarge_panels: Callable[[bool], None]
) -> None:
    for number, (name, title, _tip) in enumerate(PANELS, start=1):
        _add(menu, title, partial(open_panel, name), f"Ctrl+{number}")
    menu.addSeparator()
    enlarge = _add(
        menu, "&Panels fill the window", lambda: enlarge_panels(enlarge.isChecked()), "Ctrl+M"
    )
    enlarge.setCheckable(True)


def add_theme_entries(menu: QMenu, current: str, set_theme: Callable[[str], None]) -> None:
    themes = menu.addMenu("&Theme")
    only_one_ticked = QActionGroup(themes)
    for name in THEMES:
        action = _add(themes, name.capitalize(), partial(set_theme, name))
        action.setCheckable(True)
        action.setChecked(name == current)
        only_one_ticked.addAction(action)


def add_layout_entries(menu: QMenu, docks: Iterable[QDockWidget], reset_layout: Handler) -> None:
    for dock in docks:
        menu.addAction(dock.toggleViewAction())
    _add(menu, "&Reset layout", reset_layout)


def fill_run_menu(menu: QMenu, check_bler: Handler, cancel_runs: Handler) -> None:
    _add(menu, "Check &BLER", check_bler, "Ctrl+R")
    _add(menu, "&Cancel all runs", cancel_runs, "Ctrl+.")


def fill_help_menu(menu: QMenu, window: QWidget, open_manual: Handler) -> None:
    _add(menu, "&Manual", open_manual, "F1")
    _add(menu, "&About", lambda: _show_about(window))


def _show_about(window: QWidget) -> None:
    text = "Polar codes for automorphism ensemble decoding, after arXiv:2305.01214."
    QMessageBox.about(window, f"polarlab {version('polarlab')}", text)
