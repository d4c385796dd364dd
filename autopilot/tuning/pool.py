"""Two more processes, to fly on two cores."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from autopilot.errors import FlightError

WORKERS = 2


@contextlib.contextmanager
def pooled_map() -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` that runs in other processes. They are spawned on every system, as on Windows."""
    pool = ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn"), follow_parent)
    try:
        yield pool.map
    except BrokenProcessPool:
        raise FlightError("A worker process was ended from outside. Try again.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
