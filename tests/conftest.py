import os
from pathlib import Path

import pytest

# The tests run side by side, so NumPy's own threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared_dir():
    """Reference data beside the checkout, which its licence keeps out of the project."""
    path = Path(__file__).parents[2] / "shared"
    if not path.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return path
