"""Bytes to records: files, tapes, serial ports and watched folders."""

from drivers.errors import DriverError, FormatError, LinkError
from drivers.record import Damage, Position, Record, Trace

__all__ = ["Damage", "DriverError", "FormatError", "LinkError", "Position", "Record", "Trace"]
