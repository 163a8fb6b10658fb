"""The manual, in a window of its own."""

import re
from importlib.resources import files
from pathlib import PurePosixPath

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QTextCursor, QTextTable
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from polarlab.gui.widgets import column, row

_FIRST = "window.md"
_IMAGE = re.compile(r"!\[[^]]*]\([^)]*\)")


def _read_pages() -> dict[str, str]:
    """Each page's Markdown under its file name: the window's own first, then by name."""
    pages = [page for page in files("polarlab.docs").iterdir() if page.name.endswith(".md")]
    pages.sort(key=lambda page: (page.name != _FIRST, page.name))
    return {page.name: page.read_text(encoding="utf-8") for page in pages}


def _title_of(markdown: str) -> str:
    first_line = markdown.partition("\n")[0]
    return first_line.lstrip("# ")


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The manual – polarlab")
        self._pages = _read_pages()
        self.contents = QListWidget()
        self.contents.addItems([_title_of(text) for text in self._pages.values()])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        self.page = QTextBrowser(openLinks=False)
        self.page.document().setDocumentMargin(14)
        self.search = QLineEdit(placeholderText="Find on this page")
        self.setLayout(row(self.contents, column(self.search, self.page)))
        self.contents.currentRowChanged.connect(self._show)
        self.page.anchorClicked.connect(self._follow)
        self.search.returnPressed.connect(self._find)
        self.contents.setCurrentRow(0)
        screen = self.screen().availableGeometry()
        self.resize(min(1040, screen.width() - 40), min(760, screen.height() - 60))

    def _show(self, place: int) -> None:
        markdown = list(self._pages.values())[place]
        self.page.setMarkdown(_IMAGE.sub("", markdown))
        for table in self.page.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(4)
                style.setTopMargin(8)
                style.setBottomMargin(8)
                table.setFormat(style)

    def _find(self) -> None:
        """Go to the next match, and from the end of the page on to its start."""
        if not self.page.find(self.search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif not link.path():  # a heading of this page
            self._scroll_to(link.fragment())
        elif link.path() in self._pages:
            self.contents.setCurrentRow(list(self._pages).index(link.path()))
            self._scroll_to(link.fragment())
        else:
            name = str(PurePosixPath(link.path())).removeprefix("../")
            self.search.setPlaceholderText(f"{name} is in polarlab's source, not in the manual")

    def _scroll_to(self, anchor: str) -> None:
        """Go to the heading that a link's #anchor names. Qt itself gives headings no anchors."""
        document = self.page.document()
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            slug = re.sub(r"[^\w-]", "", block.text().lower().replace(" ", "-"))
            if block.blockFormat().headingLevel() and slug == anchor:
                # Coming from the end, Qt stops with the heading on top.
                self.page.moveCursor(QTextCursor.MoveOperation.End)
                self.page.setTextCursor(QTextCursor(block))
                return
