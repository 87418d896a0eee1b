"""Errors of the drivers. Each names the file or port, the cause and the next step."""


class DriverError(Exception):
    """A file, tape or link could not be read."""


class FormatError(DriverError):
    """The bytes hold no record that can be decoded."""


class LinkError(DriverError):
    """A port or folder could not be opened."""
