"""Make the signals that would kill the process unwind it instead, as Ctrl-C does."""

import contextlib
import signal
import threading
from collections.abc import Iterator

# SIGHUP is a closed terminal. SIGBREAK is Ctrl-Break on Windows.
_FATAL = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class Terminated(SystemExit):
    """Carries the exit code that a shell gives a process which the signal killed."""


@contextlib.contextmanager
def signals_as_exceptions() -> Iterator[None]:
    """A signal that the program already handles or ignores is left alone."""
    # Python lets only the main thread set handlers.
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _FATAL if is_main and signal.getsignal(number) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _terminate)
    try:
        yield
    finally:
        for number in taken:
            if signal.getsignal(number) is _terminate:
                signal.signal(number, signal.SIG_DFL)


def _terminate(number: int, _frame: object) -> None:
    raise Terminated(128 + number)
