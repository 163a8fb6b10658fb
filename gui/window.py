"""The main window: it puts the views around one model, and remembers their layout."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QFrame,
    QLabel,
    QMainWindow,
    QProgressBar,
    QScrollArea,
    QTabWidget,
    QWidget,
)

from polarlab import _kernels
from polarlab.decoding.kernel import NO_KERNELS_NOTE
from polarlab.gui import menus
from polarlab.gui.banner import Banner
from polarlab.gui.code_view import CodeView
from polarlab.gui.controls import Controls
from polarlab.gui.diagram.view import DiagramView
from polarlab.gui.jobs import Job
from polarlab.gui.manual import Manual
from polarlab.gui.model import Model
from polarlab.gui.panels.tabs import Tabs
from polarlab.gui.storage.documents import Documents
from polarlab.gui.theme import apply_theme
from polarlab.gui.widgets import JobBar, button, column

HINT = "Move K, or click a node to change the code. Check BLER measures it; F1 explains more."

_MESSAGE_MILLISECONDS = 10_000
# Widths, in pixels.
_DESIGN_WIDTH = 320
_LEAST_PANEL_WIDTH = 500
_THREE_COLUMNS = 1180  # in a narrower window, the design and the panels share a column
_PANEL_PERCENT = 38  # of the window's width


class Window(QMainWindow):
    def __init__(self, settings: QSettings | None = None) -> None:
        super().__init__()
        self.settings = settings or QSettings("polarlab", "polarlab")
        self.theme = str(self.settings.value("theme", "system"))
        apply_theme(self.theme)
        self.model = Model(self)
        self.documents = Documents(self, self.model, self.settings)
        copies = menus.copy_actions(self, self.model)
        self.controls = Controls(self.model)
        self.code_view = CodeView(self.model, copies, self.documents.export_code)
        self.centre = DiagramView(self.model)
        self.tabs = Tabs(self.model)
        self.notice = Banner()
        self._before_enlarging: QByteArray | None = None  # the layout, while panels fill the window
        self._is_narrow = False
        self.manual: Manual | None = None
        self.setCentralWidget(self._middle())
        self.design_dock = self._dock("Design", self._side_bar())
        self.panel_dock = self._dock("Analysis", self.tabs)
        self.docks = [self.design_dock, self.panel_dock]
        self._build_menus(copies)
        self._build_status_bar()
        self.setAcceptDrops(True)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.documents.changed.connect(self._show_title)
        self.documents.adopting.connect(self._stop_work)
        self.model.history.indexChanged.connect(self.notice.hide)
        self.model.replaced.connect(self._tell_of_replacement)
        self.model.constraints_lost.connect(self._offer_undo)
        self._show_title()
        self._restore_layout()
        self.centre.diagram.setFocus()
        if not _kernels.instruction_sets():
            self.statusBar().showMessage(f"{NO_KERNELS_NOTE}.")

    def _build_menus(self, copies: list[QAction]) -> None:
        bar = self.menuBar()
        menus.fill_file_menu(bar.addMenu("&File"), self.documents, self.centre.export, self.close)
        menus.fill_edit_menu(bar.addMenu("&Edit"), self.model, self.controls, self.centre, copies)
        view_menu = bar.addMenu("&View")
        menus.add_diagram_entries(view_menu, self.centre)
        menus.add_panel_entries(view_menu, self.open_panel, self.enlarge_panels)
        menus.add_theme_entries(view_menu, self.theme, self.set_theme)
        menus.add_layout_entries(view_menu, self.docks, self.reset_layout)
        menus.fill_run_menu(bar.addMenu("&Run"), self._check_bler, self.cancel_runs)
        menus.fill_help_menu(bar.addMenu("&Help"), self, self.open_manual)

    def _check_bler(self) -> None:
        self.open_panel("error_rates").run.start.click()

    def set_theme(self, name: str) -> None:
        self.theme = name
        self.settings.setValue("theme", name)
        apply_theme(name)

    def open_panel(self, name: str) -> Any:
        self.panel_dock.show()
        self.panel_dock.raise_()
        return self.tabs.open(name)

    def open_manual(self) -> None:
        if self.manual is None:
            self.manual = Manual(self)
        self.manual.show()
        self.manual.raise_()

    def enlarge_panels(self, is_enlarged: bool) -> None:
        """Let the panels fill the window, or go back to the layout from before."""
        middle = self.centralWidget()
        assert middle
        if is_enlarged:
            self._before_enlarging = self.saveState()
            self.design_dock.hide()
            self.panel_dock.show()
            middle.hide()
        else:
            middle.show()
            if self._before_enlarging:
                self.restoreState(self._before_enlarging)
                self._before_enlarging = None

    def _stop_work(self) -> None:
        """What is running, or was said of a run, belongs to the workspace that goes."""
        for bar in self.findChildren(JobBar):
            bar.job.cancel()
            bar.say("")

    def _tell_of_replacement(self, origin: str) -> None:
        self._offer_undo(f"This edit replaced the design from {origin}.")

    def _offer_undo(self, text: str) -> None:
        self.notice.offer(text, {"Undo": self.model.history.undo})

    def _middle(self) -> QWidget:
        middle = QWidget()
        layout = column(self.documents.banner, self.notice, self.centre)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(2)
        layout.setStretchFactor(self.centre, 1)
        middle.setLayout(layout)
        return middle

    def cancel_runs(self) -> None:
        self.model.building.cancel()
        self.documents.reading.cancel()
        for bar in self.findChildren(JobBar):
            bar.cancel.click()

    def reset_layout(self) -> None:
        """The design left of the diagram and the panels right; if narrow, both right, as tabs."""
        left, right = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
        for dock, area in ((self.design_dock, left), (self.panel_dock, right)):
            self.addDockWidget(area, dock)
            dock.setFloating(False)
            dock.show()
        self._is_narrow = self.width() < _THREE_COLUMNS
        panel_width = max(_LEAST_PANEL_WIDTH, self.width() * _PANEL_PERCENT // 100)
        if self._is_narrow:
            self.addDockWidget(right, self.design_dock)
            self.tabifyDockWidget(self.design_dock, self.panel_dock)
            self.design_dock.raise_()
            design_width = panel_width
        else:
            design_width = _DESIGN_WIDTH
        for dock in self.docks:
            self._set_plain_title(dock)
        self.resizeDocks(self.docks, [design_width, panel_width], Qt.Orientation.Horizontal)

    def _set_plain_title(self, dock: QDockWidget) -> None:
        """The style's own title buttons vanish in the dark theme; the View menu does their job."""
        if old_title := dock.titleBarWidget():
            old_title.deleteLater()
        if self._is_narrow:
            dock.setTitleBarWidget(QWidget())  # its tab names it
        else:
            dock.setTitleBarWidget(QLabel(dock.windowTitle(), margin=3, indent=6))

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_narrow_now = self.width() < _THREE_COLUMNS
        if is_narrow_now != self._is_narrow and not self._before_enlarging:
            self.reset_layout()

    def _side_bar(self) -> QWidget:
        content = QWidget()
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
        layout = column(self.controls, rule, self.code_view)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.setStretchFactor(self.code_view, 1)
        content.setLayout(layout)
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(content)
        area.setMinimumWidth(310)
        return area

    def _dock(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(content)
        return dock

    def _build_status_bar(self) -> None:
        bar = self.statusBar()
        self.hint = QLabel(HINT)
        self.hint.setMinimumWidth(1)
        bar.addWidget(self.hint, 1)
        shown_while_busy = [
            QProgressBar(maximum=0),
            button("Cancel", "Keep the design as it is", self.cancel_runs),
        ]
        for widget in shown_while_busy:
            widget.setMaximumSize(120, self.fontMetrics().height() + 4)
            bar.addPermanentWidget(widget)
            widget.hide()
            for job in (self.model.building, self.documents.reading):
                job.running_changed.connect(widget.setVisible)
        self.model.message.connect(lambda text: bar.showMessage(text, _MESSAGE_MILLISECONDS))
        self.model.history.indexChanged.connect(bar.clearMessage)
        self.centre.diagram.previewed.connect(self._show_preview)

    def _show_preview(self, text: str) -> None:
        """Say what a click on the diagram would do. A new preview displaces any message."""
        if text and text != self.hint.text():
            self.statusBar().clearMessage()
        self.hint.setText(text or HINT)

    def _show_title(self) -> None:
        name = self.documents.path.stem if self.documents.path else "Untitled"
        self.setWindowTitle(f"{name}[*] – polarlab")
        self.setWindowModified(self.documents.unsaved)

    def _restore_layout(self) -> None:
        screen = self.screen().availableGeometry()
        # Leave room for the frame, which is unknown until the window is shown.
        self.resize(min(screen.width() - 12, 1800), min(screen.height() - 48, 1000))
        geometry = self.settings.value("geometry")
        if isinstance(geometry, QByteArray):
            self.restoreGeometry(geometry)
        self.reset_layout()
        layout = self.settings.value(self._layout_key)
        if isinstance(layout, QByteArray):
            self.restoreState(layout)

    @property
    def _layout_key(self) -> str:
        return "narrow layout" if self._is_narrow else "layout"

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.documents.may_discard():
            event.ignore()
            return
        for job in self.findChildren(Job):
            job.cancel()
        self.documents.recovery.drop()
        self.settings.setValue("geometry", self.saveGeometry())
        usual_layout = self._before_enlarging or self.saveState()
        self.settings.setValue(self._layout_key, usual_layout)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        self.documents.open(Path(files[0]))
