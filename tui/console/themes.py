"""The console's colours: black on white for sunlight, and a dark one for the truck."""

from __future__ import annotations

from rich.style import Style
from textual.theme import Theme

from tui.console.canvas import Ink

SUNLIGHT = Theme(
    name="sunlight",
    dark=False,
    foreground="#000000",
    background="#ffffff",
    surface="#ffffff",
    panel="#e4e4e4",
    primary="#0030a0",
    secondary="#585858",
    success="#005f00",
    warning="#875000",
    error="#c00000",
)
NIGHT = Theme(
    name="night",
    dark=True,
    foreground="#ffffff",
    background="#000000",
    surface="#000000",
    panel="#303030",
    primary="#87c7ff",
    secondary="#a8a8a8",
    success="#5fd75f",
    warning="#ffd700",
    error="#ff7070",
)


def ink_styles(theme: Theme) -> dict[Ink, Style]:
    return {
        Ink.PLAIN: Style(),
        Ink.FAINT: Style(color=theme.secondary),
        Ink.ACCENT: Style(color=theme.primary, bold=True),
        Ink.GOOD: Style(color=theme.success, bold=True),
        Ink.WARN: Style(color=theme.warning, bold=True),
        Ink.BAD: Style(color=theme.error, bold=True),
        Ink.CHOSEN: Style(color=theme.background, bgcolor=theme.primary, bold=True),
    }
