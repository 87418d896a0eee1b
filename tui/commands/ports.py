"""`timebreak ports`"""

from dataclasses import asdict, astuple

from drivers.links import list_ports
from tui.options.common import JsonOption
from tui.output import say, say_json, say_table


def command(json: JsonOption = False) -> None:
    """List the serial ports that the system knows of.

    No port is opened, because opening one can fire a blasting box. To find an adapter, list the
    ports with it unplugged and again with it plugged in.

    \b
    Examples:
      timebreak ports
      timebreak ports --json
    """
    ports = list_ports()
    if json:
        say_json({"ports": [asdict(port) for port in ports]})
    elif ports:
        say_table(["Port", "Description", "Maker", "USB id", "Serial number"], map(astuple, ports))
    else:
        say("No serial ports. Plug in the adapter; if it is in, install its driver.")
