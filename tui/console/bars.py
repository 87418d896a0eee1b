"""The rows that every view shares: tabs and status above, keys below."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from tui.output import printable


class Tabs(Static):
    def show(self, tabs: Sequence[tuple[str, str]], current: str | None) -> None:
        """Each tab is a view's id and its name."""
        parts = (
            f"[@click=app.view('{id}')][{'bold reverse' if id == current else 'none'}]"
            f"{number} {name}[/][/]"
            for number, (id, name) in enumerate(tabs, 1)
        )
        self.update(Content.from_markup(" ".join(parts)))


class Status(Horizontal):
    """The link on the left, and the last shot on the right."""

    def __init__(self) -> None:
        self._link, self._shot = Static(id="link", markup=False), Static(id="last", markup=False)
        super().__init__(self._link, self._shot)

    def show_link(self, text: str, tone: str) -> None:
        self._link.update(printable(text))
        self._link.set_classes(tone)

    def show_shot(self, text: str, tone: str) -> None:
        self._shot.update(printable(text))
        self._shot.set_classes(tone)


class Keys(Static):
    """Unlike Textual's footer it has a row for the view's keys and a row for the common ones."""

    def show(self, *rows: Iterable[BindingType]) -> None:
        self.update(Text("\n").join(map(_key_row, rows)))


def _key_row(bindings: Iterable[BindingType]) -> Text:
    shown = [binding for binding in bindings if isinstance(binding, Binding) and binding.show]
    return Text("  ").join(
        Text.assemble((binding.key_display or binding.key, "bold"), f" {binding.description}")
        for binding in shown
    )
