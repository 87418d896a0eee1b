"""`python -m tui` is the `timebreak` command."""

from tui.cli import main

main()
