"""Asking for file names, and reporting what went wrong."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMessageBox, QPushButton, QWidget

from polarlab.formats.writing import DESIGN_SUFFIXES, save
from polarlab.gui.design import Design
from polarlab.gui.jobs import MATPLOTLIB, Job, Task
from polarlab.gui.pretransform import is_pretransformed
from polarlab.gui.widgets import button, sentence


def show_error(parent: QWidget, reason: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "polarlab", sentence(reason), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask_save_path(parent: QWidget, title: str, name: str, suffixes: Sequence[str]) -> Path | None:
    """Ask where to save. A name without one of the extensions takes that of the chosen type."""
    dialog = QFileDialog(parent, title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    types = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in suffixes}
    dialog.setNameFilters(list(types))
    dialog.setDefaultSuffix(suffixes[0])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(types[chosen]))
    dialog.selectFile(name)
    path = _answer(dialog)
    if path is None or path.suffix.lower() in suffixes:
        return path
    # Qt has added no extension, since it takes the end of a name such as beta-1.1 for one.
    path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
    if path.exists() and not _may_replace(parent, path):
        return None
    return path


def _may_replace(parent: QWidget, path: Path) -> bool:
    buttons = QMessageBox.StandardButton
    text = f"{path.name} already exists. Replace it?"
    box = QMessageBox(QMessageBox.Icon.Warning, "polarlab", text, buttons.Yes | buttons.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box.exec() == buttons.Yes


def ask_open_path(parent: QWidget) -> Path | None:
    dialog = QFileDialog(parent, "Open a design or a workspace")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _answer(dialog)


def _answer(dialog: QFileDialog) -> Path | None:
    """Show the dialog, and wait for the chosen file. None if the user cancels."""
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def export(
    parent: QWidget,
    name: str,
    suffixes: Sequence[str],
    write: Callable[[Path], object],
    note: str = "",
) -> None:
    """Ask for a file, and write it in the background. `note` follows the report of success."""
    if path := ask_save_path(parent.window(), "Export", name, suffixes):
        write_later(parent, path, write, note)


def write_later(
    parent: QWidget, path: Path, write: Callable[[Path], object], note: str = ""
) -> Job:
    """Write a file in the background, even if `parent` closes. `write` must not touch a widget."""
    window = _main_window_of(parent)
    job = Job(window)
    job.failed.connect(lambda reason: show_error(window, reason))
    report = f"Wrote {path}. {note}" if note else f"Wrote {path}"
    job.finished.connect(lambda _: window.statusBar().showMessage(report))

    def work(_: Task) -> None:
        with MATPLOTLIB:
            write(path)

    job.start(work, must_finish=True)
    return job


def _main_window_of(widget: QWidget) -> QMainWindow:
    while parent := widget.parentWidget():
        widget = parent
    assert isinstance(widget, QMainWindow)
    return widget


def export_button(text: str, action: Callable[[], object]) -> QPushButton:
    return button(f"Export {text}…", f"Write the {text} to a file", action)


def export_sequence(parent: QWidget, design: Design) -> None:
    sequence = design.sequence
    note = ""
    if is_pretransformed(design.code):
        note = "A sequence holds no precoder and no dynamic frozen bits; Export code keeps them."
    export(
        parent,
        f"sequence-{sequence.transmitted}",
        DESIGN_SUFFIXES,
        lambda path: save(sequence, path),
        note,
    )
