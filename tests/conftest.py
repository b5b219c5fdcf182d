import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real files."""
    folder = os.environ.get("ROUTEKIT_TEST_DATA")
    if not folder:
        pytest.skip("ROUTEKIT_TEST_DATA does not name the folder of real files")
    return Path(folder).resolve()
