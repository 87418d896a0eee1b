"""The shared shot records, logged as a crew would log them."""

import contextlib
import io

from tests.conftest import DATA
from tui.cli import run

SURVEYS = ("refrapy_01", "refrapy_02", "pyrefra_fontaines_salees", "formikoj_soda_lakes")


def logged(name, folder):
    """The folder of a new survey with those records and their positions, but not their picks."""
    source, survey = DATA / "surveys" / name, folder / name
    table = source / "geometry.csv"
    positions = ["--geometry", str(table)] if table.exists() else []
    with contextlib.redirect_stdout(io.StringIO()):
        assert run(["add", str(survey), str(source / "records"), *positions]) == 0
    return survey
