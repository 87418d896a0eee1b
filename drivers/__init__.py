"""Bytes to records: files, tapes, serial ports and watched folders."""

from drivers.errors import DriverError, FormatError, LinkError
from drivers.reading import read
from drivers.record import Damage, Position, Record, Trace
from drivers.stream import Skipped, StreamDecoder
from drivers.writing.miniseed import write_miniseed
from drivers.writing.segy import write_segy, write_su
from drivers.writing.trace import SegyTrace

__all__ = [
    "Damage",
    "DriverError",
    "FormatError",
    "LinkError",
    "Position",
    "Record",
    "SegyTrace",
    "Skipped",
    "StreamDecoder",
    "Trace",
    "read",
    "write_miniseed",
    "write_segy",
    "write_su",
]
