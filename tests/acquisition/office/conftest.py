import shutil

import pytest

from acquisition import Review, Survey
from tests.acquisition.office.surveys import shot_line


@pytest.fixture(scope="session")
def picked_line(tmp_path_factory):
    with shot_line(tmp_path_factory.mktemp("office") / "line") as survey:
        Review(survey)
    return survey.folder


@pytest.fixture
def survey(picked_line, tmp_path):
    """Five shots into 24 geophones, over 5 m of 500 m/s on 1800 m/s."""
    with Survey.open(shutil.copytree(picked_line, tmp_path / "line")) as copy:
        yield copy


@pytest.fixture
def out(tmp_path):
    return tmp_path / "bureau é"
