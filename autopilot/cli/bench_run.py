"""Run the benchmark with a progress bar, and print its result."""

import statistics
from collections import Counter
from dataclasses import asdict
from functools import partial
from typing import Any

from rich.table import Table

from autopilot.bench.flights import load_peers, load_scenarios
from autopilot.cli.output import console, print_json
from autopilot.cli.progress import progress_bar
from autopilot.config.model import Config
from autopilot.tuning.bench.fixed import ScenarioResult, fly_scenario, mean_ratio
from autopilot.tuning.bench.stress import fly_draw, flyable_draws
from autopilot.tuning.pool import pooled_map

_PEER_HEADINGS = {
    "krpc-0.7-dev": "kRPC\n0.7",
    "krpc-0.5.4": "kRPC\n0.5.4",
    "mechjeb": "Mech\nJeb",
    "kos": "kOS",
}
_MOST_FAILURES_LISTED = 20


def run_scenarios(config: Config, *, as_json: bool) -> None:
    scenarios, peers = load_scenarios(), load_peers()
    with progress_bar("Flying") as bar:
        results = [
            fly_scenario(name, scenarios[name], config, peers[name])
            for name in bar.track(scenarios)
        ]
    settled = sum(result.ratio is not None for result in results)
    ratio = mean_ratio(results)
    step_us = statistics.median(result.step_us for result in results)
    learning_us = statistics.mean(result.learning_us for result in results)
    if as_json:
        print_json(
            {
                "scenarios": {result.name: _scenario_json(result) for result in results},
                "settled": settled,
                "geometric_mean_ratio": ratio,
                "step_us": step_us,
                "learning_us": learning_us,
            }
        )
        return
    screen = console()
    screen.print(_settling_table(results), _quality_table(results), sep="\n")
    print(f"Settled: {settled} of {len(results)}.")
    if ratio is not None:
        print(f"Settling time over the best peer's, geometric mean: {ratio:.2f}.")
    print(f"One control step: {step_us:.0f} µs, plus {learning_us:.0f} µs of learning per tick.")
    print("All simulated. We fly two ticks late; the peers' recorded figures have no delay.")


def run_random(config: Config, count: int, seed: int, *, as_json: bool) -> None:
    numbers, left_out = flyable_draws(count, seed)
    with pooled_map() as mapper, progress_bar("Flying") as bar:
        outcomes = list(bar.track(mapper(partial(fly_draw, config, seed), numbers), count))
    endings = Counter(outcome.ending for outcome in outcomes)
    failures = [outcome for outcome in outcomes if outcome.ending != "settled"]
    if as_json:
        print_json(
            {
                "seed": seed,
                "flights": count,
                "settled": endings["settled"],
                "unsettled": endings["unsettled"],
                "limit_cycles": endings["limit-cycle"],
                "diverged": endings["diverged"],
                "left_out": left_out,
                "failures": [
                    {"draw": number, "ending": ending} | asdict(figures)
                    for number, ending, figures in failures
                ],
            }
        )
        return
    print(f"Settled: {endings['settled']} of {count} ({endings['settled'] / count:.1%}).")
    print(f"Still closing in when time ran out: {endings['unsettled']}.")
    print(f"In a limit cycle: {endings['limit-cycle']}. Diverged: {endings['diverged']}.")
    for number, ending, figures in failures[:_MOST_FAILURES_LISTED]:
        print(f"  Draw {number} of seed {seed}: {ending}, {figures.hold_deg:.2f}° off at the end.")
    for reason, times in left_out.items():
        print(f"Left out {times} more, where {reason}.")


def _scenario_json(result: ScenarioResult) -> dict[str, Any]:
    return asdict(result.figures) | {
        "best_peer_s": result.best_peer_s,
        "ratio": result.ratio,
        "bang_bang_s": result.bang_bang_s,
        "peers": {name: score._asdict() for name, score in result.peers.items()},
    }


def _settling_table(results: list[ScenarioResult]) -> Table:
    table = _table(
        "Seconds to settle within 1°",
        "Ours",
        *_PEER_HEADINGS.values(),
        "Bang-\nbang",
        "Ours /\nbest",
    )
    for result in results:
        times_s = [result.figures.settle_s, *(result.peers[p].settle_s for p in _PEER_HEADINGS)]
        table.add_row(
            result.name,
            *("never" if time_s is None else f"{time_s:.2f}" for time_s in times_s),
            *("" if each is None else f"{each:.2f}" for each in (result.bang_bang_s, result.ratio)),
        )
    return table


def _quality_table(results: list[ScenarioResult]) -> Table:
    table = _table(
        "How we got there", "Overshoot °", "Hold °", "Chatter", "Effort s", "Least peer\neffort s"
    )
    for result in results:
        ours = result.figures
        efforts_s = [p.effort_s or 0 for p in result.peers.values() if p.settle_s is not None]
        table.add_row(
            result.name,
            f"{ours.overshoot_deg:.2f}",
            f"{ours.hold_deg:.4f}",
            f"{ours.chatter:.4f}",
            f"{ours.effort_s:.2f}",
            f"{min(efforts_s):.2f}",
        )
    return table


def _table(title: str, *headings: str) -> Table:
    table = Table(title=title, title_justify="left", title_style="bold", box=None, pad_edge=False)
    table.add_column("Scenario", no_wrap=True)
    for heading in headings:
        table.add_column(heading, justify="right")
    return table
