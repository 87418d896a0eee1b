"""`timebreak simulate replay`"""

from pathlib import Path
from typing import Annotated

import typer

from drivers.links.listing import natural_order
from simulators.faults import WIRE_FAULTS
from tui.commands.simulate import options
from tui.commands.simulate.outlet import Outlet
from tui.options.common import NEEDS_ATTENTION
from tui.output import say


def replay(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", exists=True, help="Files, or folders of them."),
    ],
    folder: options.FolderOption = None,
    saving: options.SavingOption = options.Saving.direct,
    socket: options.SocketOption = False,
    baud: options.BaudOption = None,
    protocol: options.ProtocolOption = options.Protocol.raw,
    pause: options.PauseOption = 0.0,
    fault: options.WireFaultOption = None,
    seed: options.SeedOption = 0,
) -> None:
    """Send real files again, byte for byte.

    \b
    Examples:
      timebreak simulate replay records/ --baud 115200
      timebreak simulate replay records/ --folder incoming --pause 20 --fault 2:cut-off
    """
    files = [file for path in paths for file in _files(path)]
    with options.as_usage_errors():
        if not files:
            raise ValueError("there is no file to send")
        if folder and len({file.name for file in files}) < len(files):
            raise ValueError("two files have the same name, and cannot both go into one folder")
        kinds = options.possible_faults(folder, among=WIRE_FAULTS)
        faults = options.Faults(fault, range(1, len(files) + 1), only=kinds)
        outlet = Outlet(folder, saving, socket, baud, protocol, pause)
        outlet.protect([file.name for file in files])
        with outlet:
            for number, file in enumerate(files, 1):
                spoilt = faults.of(number)
                outcome = outlet.send(file.name, file.read_bytes(), spoilt, seed + number)
                say(f"{file}: {outcome}" + "".join(f"; {each.kind}" for each in spoilt))
    if outlet.refused:
        raise typer.Exit(NEEDS_ATTENTION)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    inside = (file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
    return sorted(inside, key=lambda file: natural_order(file.name))
