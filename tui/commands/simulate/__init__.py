"""`timebreak simulate`"""

import typer

from tui.commands.simulate.gps import gps
from tui.commands.simulate.replay import replay
from tui.commands.simulate.seismograph import INSTRUMENTS, help_for, seismograph

command = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    help="""Run a simulated seismograph or GPS, to train on or to test against.

    It makes a port of its own and prints the name, or saves into a folder. It never opens a real
    port.

    \b
    Examples:
      timebreak simulate seg2 --folder incoming --fault 3:late-trigger
      timebreak simulate nimbus --baud 9600
      timebreak simulate replay records/ --protocol ymodem
      timebreak simulate gps --latitude -37.06 --longitude 143.73
    """,
)
for _name, _instrument in INSTRUMENTS.items():
    command.command(_name, help=help_for(_name), short_help=_instrument.summary)(seismograph)
command.command()(replay)
command.command()(gps)
