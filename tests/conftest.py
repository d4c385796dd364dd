from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_dir():
    """Reference data beside the checkout, which its licence keeps out of the project."""
    path = Path(__file__).parents[2] / "shared"
    if not path.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return path
