import pytest

from rigs.driver_service import Service
from rigs.testbed import Testbed


@pytest.fixture
def bed():
    with Testbed() as testbed:
        yield testbed


@pytest.fixture
def serve(bed, tmp, spawn):
    def start(*arguments, **options):
        return Service(tmp, spawn, "--source", "iio", *arguments, env=bed.environment, **options)

    return start
