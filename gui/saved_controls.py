"""Saving the values of a view's controls in the workspace, and restoring them from it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSpinBox, QTabWidget

from polarlab.gui.model import Model

# For each kind of control, the signal that says that the user has entered something.
_ENTRY_SIGNALS = {
    QAbstractButton: "clicked",
    QComboBox: "activated",
    QLineEdit: "textEdited",
    QSpinBox: "valueChanged",
}


class SavedControls(QObject):
    """The controls of one view whose values are saved with the workspace.

    `name` is the view's name in the file, and the keys of `controls` are its controls' names there.
    A control that is not one of Qt's has the methods `saved_value()` and `restore(value)`.
    `then` is called whenever the values have been restored. The view owns this object, so it need
    not keep a reference.

    An entry by the user marks the workspace as modified. A zoom or a change of tab is saved too,
    but does not mark it.
    """

    def __init__(
        self,
        view: QObject,
        model: Model,
        name: str,
        controls: Mapping[str, Any],
        then: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(view)
        self._model = model
        self._name = name
        self._controls = controls
        self._after_restoring = then
        self._defaults = self._values()
        self._restore()
        model.collecting.connect(self._store)
        model.reopened.connect(self._restore)
        for control in controls.values():
            for kind, signal in _ENTRY_SIGNALS.items():
                if isinstance(control, kind):
                    getattr(control, signal).connect(model.touch)

    def _values(self) -> dict[str, Any]:
        return {name: _value_of(control) for name, control in self._controls.items()}

    def _store(self) -> None:
        self._model.views[self._name] = self._values()

    def _restore(self) -> None:
        stored = self._model.views.get(self._name, {})
        for name, control in self._controls.items():
            # A setting that this version cannot take is no reason to refuse the results.
            with suppress(TypeError, ValueError, LookupError, OverflowError):
                _set_value(control, stored.get(name, self._defaults[name]))
        if self._after_restoring:
            self._after_restoring()


def _value_of(control: Any) -> Any:
    if hasattr(control, "saved_value"):
        return control.saved_value()
    match control:
        case QAbstractButton():
            return control.isChecked()
        case QComboBox():
            return control.currentData()
        case QLineEdit():
            return control.text()
        case QTabWidget():
            return control.currentIndex()
        case _:
            return control.value()


def _set_value(control: Any, value: Any) -> None:
    if hasattr(control, "restore"):
        control.restore(value)
        return
    match control:
        case QAbstractButton():
            control.setChecked(value)
        case QComboBox():
            values = [control.itemData(index) for index in range(control.count())]
            control.setCurrentIndex(values.index(value))
        case QLineEdit():
            control.setText(value)
        case QTabWidget():
            control.setCurrentIndex(value)
        case _:
            control.setValue(value)
