import pytest

from tests.support.looking import simulated_country


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    return simulated_country(tmp_path_factory.getbasetemp())
