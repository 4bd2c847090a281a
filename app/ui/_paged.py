"""A screen made of pages, with a button for each."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from PySide6.QtWidgets import QStackedLayout

from app.ui._keys import Key
from app.ui._kit.controls import Button
from app.ui._kit.layouts import STRETCH, column, row
from app.ui._screen import Screen, Shell

_S = TypeVar("_S", bound=Screen)


class PagedScreen(Screen):
    """`pages` gives each one's name and how to make it, which happens when it is first shown."""

    def __init__(
        self, shell: Shell, pages: Mapping[str, tuple[str, Callable[[Shell], Screen]]]
    ) -> None:
        super().__init__(shell)
        self._makers = {key: make for key, (_name, make) in pages.items()}
        self._made: dict[str, Screen] = {}
        self.current = next(iter(pages))
        self.tabs = {
            key: Button(name, partial(self.show_page, key)) for key, (name, _make) in pages.items()
        }
        for tab in self.tabs.values():
            tab.setCheckable(True)
            tab.setToolTip(Key.PAGE.label)
        self._stack = QStackedLayout()
        tabs = row(*self.tabs.values(), STRETCH, gap=4)
        tabs.setContentsMargins(12, 8, 12, 0)
        self.setLayout(column(tabs, (self._stack, 1), gap=0))
        Key.PAGE.bind(self, self._next)

    def page(self, key: str) -> Screen:
        if key not in self._made:
            self._made[key] = self._makers[key](self.shell)
            self._stack.addWidget(self._made[key])
        return self._made[key]

    def show_page(self, key: str) -> None:
        try:
            self._stack.setCurrentWidget(self.page(key))
            self.current = key
        finally:  # A page that fails to build leaves the last one on show.
            for each, tab in self.tabs.items():
                tab.setChecked(each == self.current)
        self.page(key).enter()

    def shown(self, key: str, kind: type[_S]) -> _S:
        """Shows a page, to act on it."""
        self.show_page(key)
        page = self.page(key)
        assert isinstance(page, kind)
        return page

    def enter(self) -> None:
        self.show_page(self.current)

    def print(self) -> None:
        self.page(self.current).print()

    def back(self) -> None:
        self.page(self.current).back()

    def _next(self) -> None:
        keys = list(self.tabs)
        self.show_page(keys[(keys.index(self.current) + 1) % len(keys)])
