"""Bytes to records: files, tapes, serial ports and watched folders."""

from drivers.errors import DriverError, FormatError, LinkError
from drivers.reading import read
from drivers.record import Damage, Position, Record, Trace
from drivers.stream import Skipped, StreamDecoder

__all__ = [
    "Damage",
    "DriverError",
    "FormatError",
    "LinkError",
    "Position",
    "Record",
    "Skipped",
    "StreamDecoder",
    "Trace",
    "read",
]
