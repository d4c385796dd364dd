"""The two sets of flights that kRPC's autopilot, MechJeb and kOS have flown too."""

import statistics
from collections.abc import Mapping
from typing import Any, NamedTuple

from autopilot.bench.flights import BANG_BANG, PROVING_GROUND, SIMPLE, PeerScore, load_peers
from autopilot.bench.named import fly_named
from autopilot.bench.outcome import Outcome
from autopilot.bench.request import Request, Scorecard, Table, shown
from autopilot.figures import is_good

PEER_NAMES = {
    "krpc-0.7-dev": "kRPC 0.7",
    "krpc-0.5.4": "kRPC 0.5.4",
    "mechjeb": "MechJeb",
    "kos": "kOS",
}
_CAVEAT = "All simulated. We fly two ticks late; the peers' recorded figures have no delay."
# Two of the proving ground's flights start on target, and a time of zero has no ratio.
_HEAD_START_S = 1.0


class _Comparison(NamedTuple):
    ours: Outcome
    peers: Mapping[str, PeerScore]
    best_peer_s: float
    ratio: float | None

    def as_json(self) -> dict[str, Any]:
        return self.ours.as_json() | {
            "best_peer_s": self.best_peer_s,
            "ratio": self.ratio,
            "peers": {name: score._asdict() for name, score in self.peers.items()},
        }


def simple_flights(request: Request) -> Scorecard:
    """The 17 flights of simple craft."""
    scores, flights = load_peers(SIMPLE), {}
    for name, ours in fly_named(request, SIMPLE, ("capsule-5", "probe-90")).items():
        peers = {peer: score for peer, score in scores[name].items() if peer != BANG_BANG}
        best_s = min(score.settle_s for score in peers.values() if score.settle_s is not None)
        settle_s = ours.figures.settle_s
        flights[name] = _Comparison(ours, peers, best_s, settle_s and settle_s / best_s)
    bang_bang_s = {
        name: score.settle_s if (score := scores[name].get(BANG_BANG)) else None for name in flights
    }
    ratios = [each.ratio for each in flights.values() if each.ratio]
    ratio = statistics.geometric_mean(ratios) if len(ratios) == len(flights) else None
    steps_us = [each.ours.step_us for each in flights.values() if each.ours.step_us]
    data = {
        "scenarios": {
            name: each.as_json() | {"bang_bang_s": bang_bang_s[name]}
            for name, each in flights.items()
        },
        "settled": len(ratios),
        "geometric_mean_ratio": ratio,
        "step_us": statistics.median(steps_us) if steps_us else None,
        # Nothing is fitted between steps: `step_us` includes all adaptation.
        "learning_us": 0.0,
    }
    lines = [f"Settled: {len(ratios)} of {len(flights)}."]
    if ratio is not None:
        lines.append(f"Settling time over the best peer's, geometric mean: {ratio:.2f}.")
    if steps_us:
        lines.append(f"One control step: {data['step_us']:.0f} µs.")
    tables = [_settling_table(flights, bang_bang_s), _quality_table(flights)]
    return Scorecard(data, tables, [*lines, _CAVEAT])


def proving_ground(request: Request) -> Scorecard:
    """The 19 flights of craft built from parts. Only a good flight's time counts."""
    scores, flights = load_peers(PROVING_GROUND), {}
    for name, ours in fly_named(request, PROVING_GROUND, ("orbiter-90", "dart-fast")).items():
        peers = scores[name]
        best_s = min(p.settle_s or 0.0 for p in peers.values() if is_good(p.settle_s, p.chatter))
        ratio = None
        if ours.figures.is_good:
            ratio = ((ours.figures.settle_s or 0.0) + _HEAD_START_S) / (best_s + _HEAD_START_S)
        flights[name] = _Comparison(ours, peers, best_s, ratio)
    ratios = [each.ratio for each in flights.values() if each.ratio]
    ratio = statistics.geometric_mean(ratios) if ratios else None
    peers_good = {
        peer: sum(is_good(f.peers[peer].settle_s, f.peers[peer].chatter) for f in flights.values())
        for peer in _peers_in(flights)
    }
    data = {
        "scenarios": {
            name: each.as_json() | {"good": each.ratio is not None}
            for name, each in flights.items()
        },
        "good": len(ratios),
        "geometric_mean_ratio": ratio,
        "peers_good": peers_good,
    }
    others = ", ".join(f"{PEER_NAMES[peer]} {count}" for peer, count in peers_good.items())
    lines = [f"Good, meaning settled and calm: {len(ratios)} of {len(flights)} ({others})."]
    if ratio is not None:
        lines.append(
            f"Settling time over the best good peer's, each plus 1 s, geometric mean: {ratio:.2f}."
        )
    return Scorecard(data, [_settling_table(flights), _quality_table(flights)], [*lines, _CAVEAT])


def _peers_in(flights: Mapping[str, _Comparison]) -> list[str]:
    return [peer for peer in PEER_NAMES if all(peer in each.peers for each in flights.values())]


def _settling_table(
    flights: Mapping[str, _Comparison], bang_bang_s: Mapping[str, float | None] | None = None
) -> Table:
    def cell(settle_s: float | None, chatter: float | None) -> str:
        return shown(settle_s) + ("*" if settle_s is not None and not is_good(0, chatter) else "")

    peers = _peers_in(flights)
    rows = [
        [
            name,
            cell(each.ours.figures.settle_s, each.ours.figures.chatter),
            *(cell(each.peers[peer].settle_s, each.peers[peer].chatter) for peer in peers),
            *([shown(bang_bang_s[name], missing="")] if bang_bang_s else []),
            shown(each.ratio, missing=""),
        ]
        for name, each in flights.items()
    ]
    headings = [PEER_NAMES[peer].replace(" ", "\n") for peer in peers]
    headings += ["Bang-\nbang"] if bang_bang_s else []
    title = "Seconds to settle within 1°"
    if any("*" in text for row in rows for text in row):
        title += " (* the inputs keep shaking)"
    return Table(title, ["Flight", "Ours", *headings, "Ours /\nbest"], rows)


def _quality_table(flights: Mapping[str, _Comparison]) -> Table:
    rows = []
    for name, each in flights.items():
        ours = each.ours.figures
        least_s = min(p.effort_s or 0 for p in each.peers.values() if p.settle_s is not None)
        cells = (each.ours.peak_deg, 1), (ours.overshoot_deg, 2), (ours.hold_deg, 4)
        more = (ours.chatter, 4), (ours.effort_s, 2), (least_s, 2)
        rows.append([name, *(shown(value, digits) for value, digits in (*cells, *more))])
    headings = ["Peak °", "Overshoot °", "Hold °", "Chatter", "Effort s", "Least peer\neffort s"]
    return Table("How we got there", ["Flight", *headings], rows)
