"""The conditions under which a whole process is timed."""

import os


def as_installed(scratch):
    """An environment in which code is compiled once, as pip does, and not at every start."""
    return os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(scratch / "pyc")}
