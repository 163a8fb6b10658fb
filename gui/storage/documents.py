"""Opening and saving: designs, workspaces, recent files and the prompt on unsaved work."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMessageBox, QWidget
from shiboken6 import isValid

from polarlab.errors import PolarlabError
from polarlab.formats.reading.conventions import AmbiguousFileError, Conventions
from polarlab.formats.reading.loading import Loaded, read_design
from polarlab.formats.writing import CODE_SUFFIXES, save
from polarlab.gui.banner import Banner
from polarlab.gui.design import Design
from polarlab.gui.dialogs import ask_open_path, ask_save_path, export, export_sequence, show_error
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.reading_dialog import ReadingDialog, Survey
from polarlab.gui.storage import workspace
from polarlab.gui.storage.recovery import Recovery
from polarlab.gui.widgets import JobBar, sentence

_RECENT_FILES = 8


class Documents(QObject):
    changed = Signal()
    adopting = Signal()  # another workspace is about to take this one's place

    def __init__(self, window: QWidget, model: Model, settings: QSettings) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self.reading = Job(self)
        self._window = window
        self._model = model
        self._settings = settings
        self._is_touched = False
        self._orphan: Path | None = None
        self.banner = Banner()
        self.recovery = Recovery(self, self._recoverable)
        self.recovery.failed.connect(lambda reason: model.message.emit(sentence(reason)))
        self.reading.finished.connect(lambda outcome: self._take(*outcome))
        self.reading.failed.connect(lambda reason: show_error(window, reason))
        model.history.indexChanged.connect(self._note_change)
        model.touched.connect(self._note_touch)

    @property
    def unsaved(self) -> bool:
        return self._is_touched or not self._model.history.isClean()

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in str(self._settings.value("recent", "")).splitlines()]

    def offer_earlier_work(self) -> None:
        """What a crash left, or else the last workspace."""
        last = next((path for path in self.recent if path.suffix.lower() == workspace.SUFFIX), None)
        if orphans := self.recovery.orphans():
            when = datetime.fromtimestamp(orphans[0].stat().st_mtime)
            self.banner.offer(
                f"polarlab ended on {when:%d %B at %H:%M} with work that was not saved.",
                {
                    "Recover": lambda: self._recover(orphans[0]),
                    "Discard": lambda: self._discard(orphans[0]),
                },
            )
        elif last and last.exists() and not (self.path or self.unsaved or self.reading.running):
            self.banner.offer(
                f"Your last workspace was {last.name}.", {"Open": lambda: self.open(last)}
            )

    def _recover(self, orphan: Path) -> None:
        if self.may_discard():
            self._orphan = orphan
            self.reading.start(lambda _: (orphan, workspace.load_workspace(orphan)))
        else:
            self.offer_earlier_work()

    def _discard(self, orphan: Path) -> None:
        with suppress(OSError):
            orphan.unlink()
            self.offer_earlier_work()

    def _recoverable(self) -> workspace.Workspace:
        return replace(
            self._model.snapshot(), recovers=str(self.path.resolve()) if self.path else None
        )

    def new(self) -> None:
        if self.may_discard():
            self._adopt(workspace.Workspace(Design.default()), None)

    def open(self, path: Path | None = None) -> None:
        path = path or ask_open_path(self._window)
        if path is None:
            return
        if not workspace.is_workspace(path):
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
            workspace.save_workspace(model.snapshot(), path)
        except PolarlabError as error:
            show_error(self._window, str(error))
            return False
        self._mark_saved(path)
        model.message.emit(f"Saved {path}")
        return True

    def export_code(self) -> None:
        code, source = self._model.design.code, self._model.design.source
        name = f"code-{code.transmitted}-{code.dimension}"
        export(self._window, name, CODE_SUFFIXES, lambda path: save(code, path, source=source))

    def export_sequence(self) -> None:
        export_sequence(self._window, self._model.design.sequence)

    def may_discard(self) -> bool:
        is_running = any(bar.is_asked_for for bar in self._window.findChildren(JobBar))
        if not (self.unsaved or is_running):
            return True
        buttons = QMessageBox.StandardButton
        answer = QMessageBox.question(
            self._window,
            "polarlab",
            "A run is still going, and would end here. " * is_running
            + (
                "The workspace has unsaved changes. Save them?"
                if self.unsaved
                else "Save the rest?"
            ),
            buttons.Save | buttons.Discard | buttons.Cancel,
        )
        return self.save() if answer == buttons.Save else answer == buttons.Discard

    def _read(self, path: Path, conventions: Conventions) -> None:
        def work(_: Task) -> tuple[Path, Loaded | Survey]:
            try:
                return path, read_design(path, conventions)
            except AmbiguousFileError:
                return path, Survey.of(path)

        self.reading.start(work)

    def _take(self, path: Path, content: workspace.Workspace | Loaded | Survey) -> None:
        if isinstance(content, Survey):
            dialog = ReadingDialog(self._window, path.name, content)
            dialog.accepted.connect(lambda: self._read(path, dialog.conventions))
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
        elif isinstance(content, Loaded):
            try:
                self._model.show(content.design, "open a design", path.name)
            except PolarlabError as error:
                show_error(self._window, str(error))
                return
            self._remember(path)
            self._model.message.emit(sentence(content.note or f"opened {path}"))
            if content.has_rival:
                self.banner.offer(
                    f"{path.name} can also be read as another design.",
                    {"Readings…": lambda: self.reading.start(lambda _: (path, Survey.of(path)))},
                )
        elif path == self._orphan:
            self._adopt(content, Path(content.recovers) if content.recovers else None)
            self.recovery.take_over(path)
            self._orphan = None
            self._note_touch()
            self.offer_earlier_work()
            self._model.message.emit("The work is back. It is not saved yet.")
        else:
            self._adopt(content, path)
            self._model.message.emit(f"Opened {path}")

    def _adopt(self, content: workspace.Workspace, path: Path | None) -> None:
        self.adopting.emit()
        self._model.adopt(content)
        self._mark_saved(path)
        self.banner.hide()
        if self.recovery.orphans() and not self._orphan:
            self.offer_earlier_work()

    def _mark_saved(self, path: Path | None) -> None:
        self.path, self._is_touched = path, False
        self._model.history.setClean()
        if path:
            self._remember(path)
        self._note_change()

    def _remember(self, path: Path) -> None:
        names = dict.fromkeys(str(each) for each in [path.resolve(), *self.recent])
        self._settings.setValue("recent", "\n".join(list(names)[:_RECENT_FILES]))

    def _note_touch(self) -> None:
        self._is_touched = True
        self._note_change()

    def _note_change(self) -> None:
        if not isValid(self._model.history):  # it signals once more as Qt deletes it
            return
        if self.unsaved:
            self.recovery.keep_soon()
        else:
            self.recovery.drop()
        self.changed.emit()
