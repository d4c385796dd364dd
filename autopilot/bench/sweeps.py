"""Fly many random draws, of simple craft or of craft built from parts, and count the endings."""

import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from autopilot.bench.outcome import LOST_DEG, Outcome, fly
from autopilot.bench.request import Request, Scorecard, Table
from autopilot.bench.simple_draws import draw_trial, why_unflyable
from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.sim.parts import require_mujoco
from autopilot.text import printable

_MOST_FAILURES_LISTED = 20


def random_simple(request: Request) -> Scorecard:
    outcomes, left_out = _sweep(request, partial(_fly_simple, request.config, request.seed))
    return _scorecard(request.seed, outcomes, left_out)


def random_parts(request: Request) -> Scorecard:
    require_mujoco()
    from autopilot.bench.part_draws import FAMILIES, family_of

    work = partial(_fly_parts, request.config, request.seed, request.root_rate_only)
    outcomes, left_out = _sweep(request, work)
    data, _, lines, _ = _scorecard(request.seed, outcomes, left_out, family_of)
    families = {family: {"flights": 0, "good": 0, "diverged": 0} for family in FAMILIES}
    for number, outcome in outcomes.items():
        counts = families[family_of(number)]
        counts["flights"] += 1
        counts["good"] += _is_good(outcome)
        counts["diverged"] += outcome.ending == "diverged"
    good = sum(counts["good"] for counts in families.values())
    rows = [[family, *map(str, counts.values())] for family, counts in families.items()]
    title = "Random craft built from parts"
    return Scorecard(
        data | {"good": good, "families": families},
        [Table(title, ["Family", "Flights", "Good", "Diverged"], rows)],
        [f"Good, meaning settled and calm: {_share(good, len(outcomes))}.", *lines[1:]],
    )


def _is_good(outcome: Outcome) -> bool:
    return outcome.ending != "diverged" and outcome.figures.is_good


def _fly_simple(config: Config, seed: int, number: int) -> Outcome | str:
    trial = draw_trial(seed, number)
    return why_unflyable(trial) or fly(trial, config, ends_early=True)


def _fly_parts(config: Config, seed: int, root_rate_only: bool, number: int) -> Outcome | str:
    from autopilot.bench.part_draws import NO_TORQUE, draw_parts, lacks_torque

    draw = draw_parts(seed, number)
    if lacks_torque(draw):
        return NO_TORQUE
    outcome = fly(replace(draw.trial(), root_rate_only=root_rate_only), config)
    # In the game, a vessel that flips in the air does not get to recover.
    has_flipped = draw.craft.air and outcome.peak_deg > outcome.start_deg + LOST_DEG
    return outcome._replace(ending="diverged") if has_flipped else outcome


def _sweep(
    request: Request, work: Callable[[int], Outcome | str]
) -> tuple[dict[int, Outcome], Counter[str]]:
    """The work gives an outcome, or why a draw is left out. Further draws then take its place."""
    for text in request.only:
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise InputError(printable(f"--only takes the number of a draw here, not '{text}'."))
    numbers = iter(dict.fromkeys(map(int, request.only))) if request.only else itertools.count()
    outcomes: dict[int, Outcome] = {}
    left_out: Counter[str] = Counter()
    wanted = len(request.only) or request.count
    while batch := list(itertools.islice(numbers, wanted - len(outcomes))):
        for number, result in zip(batch, request.each(work, batch), strict=True):
            if isinstance(result, str):
                left_out[result] += 1
            else:
                outcomes[number] = result
    return outcomes, left_out


def _scorecard(
    seed: int,
    outcomes: dict[int, Outcome],
    left_out: Counter[str],
    kind_of: Callable[[int], str] | None = None,
) -> Scorecard:
    endings = Counter(outcome.ending for outcome in outcomes.values())
    failures = {number: each for number, each in outcomes.items() if each.ending != "settled"}
    data: dict[str, Any] = {
        "seed": seed,
        "flights": len(outcomes),
        "settled": endings["settled"],
        "unsettled": endings["unsettled"],
        "limit_cycles": endings["limit-cycle"],
        "diverged": endings["diverged"],
        "left_out": left_out,
        "failures": [{"draw": number} | each.as_json() for number, each in failures.items()],
    }
    lines = [
        f"Settled: {_share(endings['settled'], len(outcomes))}.",
        f"Still closing in when time ran out: {endings['unsettled']}.",
        f"In a limit cycle: {endings['limit-cycle']}. Diverged: {endings['diverged']}.",
    ]
    for number, each in itertools.islice(failures.items(), _MOST_FAILURES_LISTED):
        kind = f" ({kind_of(number)})" if kind_of else ""
        lines.append(
            f"  Draw {number} of seed {seed}{kind}: {each.ending}, {each.figures.hold_deg:.2f}° "
            f"off at the end, chatter {each.figures.chatter:.2f}."
        )
    lines += [f"Left out {times} more, where {reason}." for reason, times in left_out.items()]
    return Scorecard(data, lines=lines)


def _share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / total:.1%})" if total else "0 of 0"
