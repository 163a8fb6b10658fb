"""Opening and saving: designs, workspaces, recent files and the prompt on unsaved work."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from polarlab.errors import PolarlabError
from polarlab.formats.reading.conventions import AmbiguousFileError, Conventions
from polarlab.formats.reading.loading import Loaded, read_design
from polarlab.formats.writing import DESIGN_SUFFIXES, save
from polarlab.gui import workspace
from polarlab.gui.design import Design
from polarlab.gui.dialogs import ask_open_path, ask_save_path, export, show_error
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.reading_dialog import ReadingDialog
from polarlab.gui.widgets import sentence

_RECENT_FILES = 8


class Documents(QObject):
    changed = Signal()

    def __init__(self, window: QWidget, model: Model, settings: QSettings) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self.reading = Job(self)
        self._window = window
        self._model = model
        self._settings = settings
        self._new_results = False
        self.reading.finished.connect(lambda outcome: self._take(*outcome))
        self.reading.failed.connect(lambda reason: show_error(window, reason))
        model.history.cleanChanged.connect(self.changed)
        model.results_changed.connect(self._note_results)

    @property
    def unsaved(self) -> bool:
        return self._new_results or not self._model.history.isClean()

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in str(self._settings.value("recent", "")).splitlines()]

    def new(self) -> None:
        if self.may_discard():
            self._adopt(workspace.Workspace(Design.default(), (), {}), None)

    def open(self, path: Path | None = None) -> None:
        path = path or ask_open_path(self._window)
        if path is None:
            return
        if path.suffix.lower() != workspace.SUFFIX:
            self._read(path, Conventions())
        elif self.may_discard():
            self.reading.start(lambda _: (path, workspace.load_workspace(path)))

    def save(self, *, rename: bool = False) -> bool:
        path = self.path
        if path is None or rename:
            path = ask_save_path(self._window, "Save the workspace", "design", (workspace.SUFFIX,))
        if path is None:
            return False
        model = self._model
        try:
            workspace.save_workspace(
                workspace.Workspace(model.design, model.pins, model.curves), path
            )
        except PolarlabError as error:
            show_error(self._window, str(error))
            return False
        self._mark_saved(path)
        model.message.emit(f"Saved {path}")
        return True

    def export_code(self) -> None:
        code, source = self._model.design.code, self._model.design.source
        name = f"code-{code.length}-{code.dimension}"
        export(self._window, name, DESIGN_SUFFIXES, lambda path: save(code, path, source=source))

    def may_discard(self) -> bool:
        if not self.unsaved:
            return True
        buttons = QMessageBox.StandardButton
        answer = QMessageBox.question(
            self._window,
            "polarlab",
            "The workspace has unsaved changes. Save them?",
            buttons.Save | buttons.Discard | buttons.Cancel,
        )
        return self.save() if answer == buttons.Save else answer == buttons.Discard

    def _read(self, path: Path, conventions: Conventions) -> None:
        def work(_: Task) -> tuple[Path, Loaded | AmbiguousFileError]:
            try:
                return path, read_design(path, conventions)
            except AmbiguousFileError as doubt:
                return path, doubt

        self.reading.start(work)

    def _take(self, path: Path, content: workspace.Workspace | Loaded | AmbiguousFileError) -> None:
        if isinstance(content, AmbiguousFileError):
            dialog = ReadingDialog(self._window, path.name, content.readings)
            dialog.accepted.connect(lambda: self._read(path, dialog.conventions))
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
        elif isinstance(content, Loaded):
            try:
                self._model.show(content.design, "open a design")
            except PolarlabError as error:
                show_error(self._window, str(error))
                return
            self._remember(path)
            self._model.message.emit(sentence(content.note or f"opened {path}"))
        else:
            self._adopt(content, path)
            self._model.message.emit(f"Opened {path}")

    def _adopt(self, content: workspace.Workspace, path: Path | None) -> None:
        self._model.history.clear()
        self._model.curves = dict(content.curves)
        self._model.restore(content.design, content.pins)
        self._mark_saved(path)

    def _mark_saved(self, path: Path | None) -> None:
        self.path, self._new_results = path, False
        self._model.history.setClean()
        if path:
            self._remember(path)
        self.changed.emit()

    def _remember(self, path: Path) -> None:
        names = dict.fromkeys(str(each) for each in [path.resolve(), *self.recent])
        self._settings.setValue("recent", "\n".join(list(names)[:_RECENT_FILES]))

    def _note_results(self) -> None:
        self._new_results = True
        self.changed.emit()
