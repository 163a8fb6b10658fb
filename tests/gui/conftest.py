import pytest
from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from polarlab.gui.jobs import finish_tasks
from polarlab.gui.window import Window

PATIENCE = 90_000


class User:
    """Works a window with mouse and key events."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.model = qtbot, window, window.model
        self.controls, self.diagram = window.controls, window.centre.diagram

    @property
    def code(self):
        return self.model.design.code

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def click(self, widget, position=None, button=Qt.MouseButton.LeftButton):
        self.qtbot.mouseClick(widget, button, pos=position or widget.rect().center())

    def press(self, keys):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        self.qtbot.keySequence(self.window, keys)

    def type(self, field, text):
        field.setFocus()
        self.qtbot.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.wait(lambda: not self.model.building.running)

    def choose(self, box, place):
        box.showPopup()
        view = box.view()
        view.setCurrentIndex(view.model().index(place, 0))
        self.qtbot.keyClick(view, Qt.Key.Key_Return)
        self.wait(lambda: not self.model.building.running)

    def node(self, index):
        return self.diagram.position_of(int(self.diagram.shape.place_of_index[index])).toPoint()

    def click_node(self, index, button=Qt.MouseButton.LeftButton):
        self.click(self.diagram.viewport(), self.node(index), button)

    def click_row(self, table, row):
        index = table.model().index(row, 0)
        table.scrollTo(index)
        self.click(table.viewport(), table.visualRect(index).center())

    def panel(self, name):
        return self.window.tabs.open(name)

    def will_answer(self, *answers):
        """Answer the next modal dialogs: a file dialog with a path, a message box with a button."""
        pending, timer = list(answers), QTimer(self.window, interval=10)

        def answer():
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QFileDialog):
                field = dialog.findChild(QLineEdit)
                field.setText(str(pending.pop(0)))
                self.qtbot.keyClick(field, Qt.Key.Key_Return)
            elif isinstance(dialog, QMessageBox):
                self.click(dialog.button(pending.pop(0)))
            if not pending:
                timer.stop()

        timer.timeout.connect(answer)
        timer.start()

    def dialog(self, kind):
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), kind))
        return QApplication.activeModalWidget()


@pytest.fixture
def start(qtbot, tmp_path):
    """Open a window. All windows of one test share their settings."""
    windows = []

    def open_window():
        window = Window(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
        windows.append(window)
        window.resize(1366, 740)
        window.show()
        qtbot.waitExposed(window)
        return User(qtbot, window)

    yield open_window
    for window in windows:
        window.documents.may_discard = lambda: True
        window.close()
        window.deleteLater()
    assert finish_tasks(60)


@pytest.fixture
def user(start):
    return start()
