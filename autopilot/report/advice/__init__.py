"""What went wrong in a flight, in plain words, with the setting that answers it."""

from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import Manoeuvre
from autopilot.report.advice import estimates, motion
from autopilot.report.advice.fixes import Advice

__all__ = ["Advice", "advise"]


def advise(flight: Flight, manoeuvres: list[Manoeuvre]) -> list[Advice]:
    """The worst case of each kind, with causes before their symptoms."""
    if flight.format_version is None:
        return list(motion.for_other_program(flight))
    turns = [each for each in manoeuvres if not each.is_steered]
    return [
        *estimates.wobble(flight),
        *estimates.torque(flight),
        *estimates.delay(flight),
        *motion.oscillation(flight, manoeuvres),
        *motion.chatter(flight, turns),
        *motion.overshoot(flight, turns),
        *motion.unsettled(flight, manoeuvres),
    ]
