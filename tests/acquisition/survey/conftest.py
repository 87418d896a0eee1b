import pytest

from acquisition import Survey


@pytest.fixture
def survey(tmp_path):
    with Survey.open(tmp_path / "relevé 1", create=True) as opened:
        yield opened
