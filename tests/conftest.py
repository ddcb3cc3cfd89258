from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of outside data, which is no part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data in ../shared/data is absent")
    return folder
