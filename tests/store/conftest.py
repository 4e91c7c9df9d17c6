import pytest

from tests.support.databases import Copies


@pytest.fixture
def copies(request, tmp_path):
    return Copies(request, tmp_path)
