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
from polarlab.formats.reading.interpretation import Loaded
from polarlab.formats.reading.loading import read_design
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
    """Knows the workspace's file and whether it is saved. Files are read in the background."""

    changed = Signal()  # the file, or whether there is unsaved work
    adopting = Signal()  # another workspace is about to take this one's place

    def __init__(self, window: QWidget, model: Model, settings: QSettings) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self.reading = Job(self)
        self._window = window
        self._model = model
        self._settings = settings
        self._is_touched = False  # by a change that is not in the undo history
        self._orphan: Path | None = None  # the file of a crashed window, while it is being read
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
        """Offer what a crash left, or else in a fresh window the last workspace."""
        if orphans := self.recovery.orphans():
            self._offer_recovery(orphans[0])
            return
        is_in_use = self.path is not None or self.unsaved or self.reading.running
        workspaces = [path for path in self.recent if path.suffix.lower() == workspace.SUFFIX]
        if not is_in_use and workspaces and workspaces[0].exists():
            last = workspaces[0]
            self.banner.offer(
                f"Your last workspace was {last.name}.", {"Open": lambda: self.open(last)}
            )

    def _offer_recovery(self, orphan: Path) -> None:
        when = datetime.fromtimestamp(orphan.stat().st_mtime)
        self.banner.offer(
            f"polarlab ended on {when:%d %B at %H:%M} with work that was not saved.",
            {"Recover": lambda: self._recover(orphan), "Discard": lambda: self._discard(orphan)},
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
        """The workspace as it is kept against a crash, with the name of the user's own file."""
        own_file = str(self.path.resolve()) if self.path else None
        return replace(self._model.snapshot(), recovers=own_file)

    def new(self) -> None:
        if self.may_discard():
            self._adopt(workspace.Workspace(Design.default()), None)

    def open(self, path: Path | None = None) -> None:
        """Open a workspace or a design. Without a path, ask for one."""
        if path is None:
            path = ask_open_path(self._window)
        if path is None:
            return
        if not workspace.is_workspace(path):
            self._read_design(path, Conventions())
        elif self.may_discard():
            self.reading.start(lambda _: (path, workspace.load_workspace(path)))

    def save(self, *, ask_path: bool = False) -> bool:
        """Save the workspace, and tell whether that was done. `ask_path` is for "Save as"."""
        path = self.path
        if path is None or ask_path:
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
        export_sequence(self._window, self._model.design)

    def may_discard(self) -> bool:
        """Whether the workspace may go. If work would be lost, ask the user, and save if asked."""
        is_running = any(bar.is_asked_for for bar in self._window.findChildren(JobBar))
        if self.unsaved:
            question = "The workspace has unsaved changes. Save them?"
        elif is_running:
            question = "Save the rest?"
        else:
            return True
        if is_running:
            question = f"A run is still going, and would end here. {question}"
        buttons = QMessageBox.StandardButton
        answer = QMessageBox.question(
            self._window, "polarlab", question, buttons.Save | buttons.Discard | buttons.Cancel
        )
        if answer == buttons.Save:
            return self.save()
        return answer == buttons.Discard

    def _read_design(self, path: Path, conventions: Conventions) -> None:
        """Start to read a design. A file with no clear meaning gives a survey of its readings."""

        def work(_: Task) -> tuple[Path, Loaded | Survey]:
            try:
                return path, read_design(path, conventions)
            except AmbiguousFileError:
                return path, Survey.of(path)

        self.reading.start(work)

    def _take(self, path: Path, content: workspace.Workspace | Loaded | Survey) -> None:
        """Act on what the background job has read."""
        if isinstance(content, Survey):
            self._ask_how_to_read(path, content)
        elif isinstance(content, Loaded):
            self._show_design(path, content)
        elif path == self._orphan:
            self._adopt_recovered(path, content)
        else:
            self._adopt(content, path)
            self._model.message.emit(f"Opened {path}")

    def _ask_how_to_read(self, path: Path, survey: Survey) -> None:
        dialog = ReadingDialog(self._window, path.name, survey)
        dialog.accepted.connect(lambda: self._read_design(path, dialog.conventions))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _show_design(self, path: Path, loaded: Loaded) -> None:
        try:
            self._model.show(loaded.design, "open a design", path.name)
        except PolarlabError as error:
            show_error(self._window, str(error))
            return
        self._remember(path)
        self._model.message.emit(sentence(loaded.note or f"opened {path}"))
        if loaded.has_rival:
            self.banner.offer(
                f"{path.name} can also be read as another design.",
                {"Readings…": lambda: self.reading.start(lambda _: (path, Survey.of(path)))},
            )

    def _adopt_recovered(self, orphan: Path, content: workspace.Workspace) -> None:
        own_file = Path(content.recovers) if content.recovers else None
        self._adopt(content, own_file)
        self.recovery.take_over(orphan)
        self._orphan = None
        self._note_touch()
        self.offer_earlier_work()  # other windows may have crashed too
        self._model.message.emit("The work is back. It is not saved yet.")

    def _adopt(self, content: workspace.Workspace, path: Path | None) -> None:
        self.adopting.emit()
        self._model.adopt(content)
        self._mark_saved(path)
        self.banner.hide()
        if self.recovery.orphans() and not self._orphan:
            self.offer_earlier_work()

    def _mark_saved(self, path: Path | None) -> None:
        self.path = path
        self._is_touched = False
        self._model.history.setClean()
        if path:
            self._remember(path)
        self._note_change()

    def _remember(self, path: Path) -> None:
        """Put a file at the top of the recent ones, where each is listed once."""
        names = dict.fromkeys(str(each) for each in [path.resolve(), *self.recent])
        self._settings.setValue("recent", "\n".join(list(names)[:_RECENT_FILES]))

    def _note_touch(self) -> None:
        self._is_touched = True
        self._note_change()

    def _note_change(self) -> None:
        """Keep a copy against a crash for as long as there is unsaved work."""
        if not isValid(self._model.history):  # it signals once more as Qt deletes it
            return
        if self.unsaved:
            self.recovery.keep_soon()
        else:
            self.recovery.drop()
        self.changed.emit()
