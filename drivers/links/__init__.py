"""Live links: serial ports, watched folders and GPS."""

from drivers.links.events import (
    Link,
    LinkEvent,
    LinkLost,
    LinkOpened,
    RecordArrived,
    RecordArriving,
    StrayBytes,
)
from drivers.links.folder import FolderLink
from drivers.links.gps import Fix, GpsReceiver
from drivers.links.listing import PortInfo, list_ports
from drivers.links.serial_link import SerialLink
from drivers.links.settings import LineSettings

__all__ = [
    "Fix",
    "FolderLink",
    "GpsReceiver",
    "LineSettings",
    "Link",
    "LinkEvent",
    "LinkLost",
    "LinkOpened",
    "PortInfo",
    "RecordArrived",
    "RecordArriving",
    "SerialLink",
    "StrayBytes",
    "list_ports",
]
