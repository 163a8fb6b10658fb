"""The light and the dark palette. States differ in lightness or shape, never in hue alone."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from polarlab.formats.palette import NEUTRAL, colour_of

THEMES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    window: str
    canvas: str
    text: str
    faint: str
    edge: str
    information: str
    frozen: str
    generator: str
    addable: str
    error: str
    marked: str
    dynamic: str


LIGHT = Colours(
    window="#F0F0F0",
    canvas="#FFFFFF",
    text="#1A1A1A",
    faint="#666666",
    edge="#9A9A9A",
    information="#0072B2",
    frozen="#E6E6E6",
    generator="#E69F00",
    addable="#009E73",
    error="#B84A00",
    marked="#CC79A7",
    dynamic="#B0206B",
)
DARK = Colours(
    window="#2D2F33",
    canvas="#1C1D20",
    text="#EDEDED",
    faint="#A8A8A8",
    edge="#6E7075",
    information="#56B4E9",
    frozen="#3A3C41",
    generator="#F0B429",
    addable="#2CCB9B",
    error="#FF8F4D",
    marked="#E08FBD",
    dynamic="#FF7DBE",
)


def colours() -> Colours:
    """Those of the theme that is in use."""
    lightness = QApplication.palette().window().color().lightness()  # from 0 to 255
    return DARK if lightness < 128 else LIGHT


def curve_colour(style: int | None) -> QColor:
    """The colour of the curves with this number of style. None stands for no curve's own."""
    if style is None:
        return QColor(NEUTRAL)
    return QColor(colour_of(style, colours() is DARK))


def apply_theme(name: str) -> None:
    if name == "system":
        is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    else:
        is_dark = name == "dark"
    QApplication.setPalette(_palette_of(DARK if is_dark else LIGHT))


def _palette_of(shades: Colours) -> QPalette:
    roles = QPalette.ColorRole
    colour_of_role = {
        roles.Base: shades.canvas,
        roles.AlternateBase: shades.window,
        roles.ToolTipBase: shades.window,
        roles.Text: shades.text,
        roles.WindowText: shades.text,
        roles.ButtonText: shades.text,
        roles.ToolTipText: shades.text,
        roles.PlaceholderText: shades.faint,
        roles.BrightText: shades.error,
        roles.Accent: shades.information,
        roles.Link: shades.information,
        # A selection is white on blue in both themes.
        roles.Highlight: LIGHT.information,
        roles.HighlightedText: LIGHT.canvas,
    }
    palette = QPalette(QColor(shades.window))
    for role, colour in colour_of_role.items():
        palette.setColor(role, QColor(colour))
    for role in (roles.Text, roles.WindowText, roles.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(shades.edge))
    # Faint text alone would not tell a field that is off from an empty one with a placeholder.
    palette.setColor(QPalette.ColorGroup.Disabled, roles.Base, QColor(shades.window))
    return palette
