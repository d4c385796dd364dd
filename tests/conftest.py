import os
import signal
from pathlib import Path

import pytest

# The tests run side by side, so NumPy's own threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A run in the background ignores these, and so would the programs that the tests interrupt.
# Unlike being ignored, a handler is not inherited.
for number in (signal.SIGINT, getattr(signal, "SIGHUP", signal.SIGINT)):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


@pytest.fixture(scope="session")
def shared_dir():
    """Reference data beside the checkout, which its licence keeps out of the project."""
    path = Path(__file__).parents[2] / "shared"
    if not path.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return path
