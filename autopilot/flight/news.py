"""A script has no panel, so what the player must know goes to the log, once."""

import logging
import threading
import time
from collections.abc import Callable

from autopilot.flight.loop import CONNECTING, WAKE_S, Flight


def log(text: str) -> None:
    logging.getLogger("autopilot").warning("autopilot: %s", text)


def log_news(flight: Flight, is_wanted: Callable[[], bool] = lambda: True) -> None:
    """On a thread of its own, which ends with the flight."""

    def watch() -> None:
        told: set[str] = set()
        is_last = False
        while not is_last:
            time.sleep(WAKE_S)
            is_last, status = flight.ended, flight.status
            is_routine = status.steering or status.message == CONNECTING
            news = [*status.notices, *([] if is_routine else [status.message])]
            if is_last and flight.error and not flight.has_raised:
                news.append(f"The flight has ended: {flight.error}")
            if is_wanted():
                for text in news:
                    if text not in told:
                        log(text)
                told = set(news)

    threading.Thread(target=watch, name="news", daemon=True).start()
