"""`timebreak plan`: lays out spreads and shots, and revises them as the day goes."""

import typer

from acquisition.plan import PATTERNS
from tui.commands.plan.changes import add, advise, move, repeat, show, skip
from tui.commands.plan.making import pattern_command, pattern_help

command = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    help="""Lay out spreads and shots from a pattern, or show and change a survey's plan.

    A pattern only prints its plan, unless --survey names a survey to keep it in.

    \b
    Examples:
      timebreak plan target --depth 15 --velocities 500,2500 --survey line1
      timebreak plan depth-probe --max-distance 36960 --units ft
      timebreak plan show line1 --sheet stakeout.pdf
      timebreak plan advise line1
    """,
)
for _pattern in PATTERNS.values():
    _register = command.command(
        _pattern.name, help=pattern_help(_pattern), short_help=_pattern.summary
    )
    _register(pattern_command(_pattern))
for _change in (show, advise, add, move, skip, repeat):
    command.command()(_change)
