"""`timebreak undo`: takes back an edit."""

from typing import Annotated

import typer

from acquisition import Survey
from tui.options.common import SurveyArgument
from tui.output import say


def command(
    folder: SurveyArgument,
    edit: Annotated[
        int | None, typer.Argument(help="Its number in 'timebreak log --edits'. Default: the last.")
    ] = None,
) -> None:
    """Take back an edit. The log keeps both the edit and its undoing. Records are never removed.

    \b
    Examples:
      timebreak undo line1
      timebreak undo line1 12
    """
    with Survey.open(folder) as survey:
        say(f"Undone: {survey.undo(edit).description}")
