"""Get the time to hand the vessel back, whatever is about to kill the process."""

import contextlib
import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator

# SIGHUP is a closed terminal. SIGBREAK is Ctrl-Break on Windows.
_FATAL = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
# CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT. Windows allows 5 s for each.
_CONSOLE_ENDS = (2, 5, 6)
_CONSOLE_GRACE_S = 4.5


class Terminated(SystemExit):
    """Carries the exit code that a shell gives a process which the signal killed."""


@contextlib.contextmanager
def signals_as_exceptions() -> Iterator[None]:
    """Unwind as Ctrl-C does. A signal that the program already handles or ignores is left alone."""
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


@contextlib.contextmanager
def on_console_close(stop: threading.Event) -> Iterator[None]:
    """If Windows closes the console, set `stop` and keep the process alive until the block ends.

    Windows kills the process as soon as its handlers return, before a signal's handler could run.
    """
    has_ended = threading.Event()

    def handle(event: int) -> bool:
        if event in _CONSOLE_ENDS:
            stop.set()
            has_ended.wait(_CONSOLE_GRACE_S)
        return False  # Python's own handler still gets Ctrl-C.

    with _console_handler(handle):
        try:
            yield
        finally:
            has_ended.set()


@contextlib.contextmanager
def _console_handler(handle: Callable[[int], bool]) -> Iterator[None]:
    if sys.platform == "win32":
        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handle)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield


def _terminate(number: int, _frame: object) -> None:
    raise Terminated(128 + number)
