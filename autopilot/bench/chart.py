"""Our settling times beside the peers', as an SVG picture."""

import math
from typing import Any

from autopilot.bench.peers import PEER_NAMES

_COLOURS = {"krpc-0.7-dev": "#e69f00", "krpc-0.5.4": "#cc79a7", "mechjeb": "#009e73", "kos": "#777"}
_OUR_COLOUR = "#0072b2"
_MARKS_S = (0, 1, 2, 5, 10, 20, 50)
_NEVER_S = 140
_WIDTH, _LEFT, _TOP, _ROW = 720, 130, 44, 22


def settling_chart(scenarios: dict[str, Any]) -> str:
    """From the `scenarios` of a scorecard. Each row is a flight."""
    bottom = _TOP + _ROW * len(scenarios)
    shapes = []
    for time_s in (*_MARKS_S, _NEVER_S):
        x, label = _x(time_s), "never" if time_s == _NEVER_S else time_s
        shapes.append(f'<path d="M{x} {_TOP - _ROW / 2}V{bottom}" stroke="#ddd"/>')
        shapes.append(_text(x, bottom + 10, label, "middle"))
    for row, (name, flight) in enumerate(scenarios.items()):
        y = _TOP + _ROW * row
        shapes.append(f'<path d="M{_LEFT} {y}H{_WIDTH - 10}" stroke="#eee"/>')
        shapes += [_text(_LEFT - 14, y, name, "end"), _dot(_x(flight["settle_s"]), y, None)]
        for place, (peer, score) in enumerate(flight["peers"].items()):
            aside = 8 * (place - 1) if score["settle_s"] is None else 0
            shapes.append(_dot(_x(score["settle_s"]) + aside, y, peer))
    for place, peer in enumerate([None, *next(iter(scenarios.values()))["peers"]]):
        x, label = _LEFT + 120 * place, PEER_NAMES[peer] if peer else "ksp-autopilot"
        shapes += [_dot(x, 16, peer), _text(x + 11, 16, label, "start")]
    caption = "Seconds to settle within 1°, simulated. Left is better."
    shapes.append(_text((_LEFT + _WIDTH) / 2, bottom + 32, caption, "middle"))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{bottom + 48}" '
        'font-family="sans-serif" font-size="13">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )


def _x(time_s: float | None) -> float:
    """On a logarithmic scale of the time plus a second, which has room for zero."""
    share = math.log1p(_NEVER_S if time_s is None else time_s) / math.log1p(_NEVER_S)
    return round(_LEFT + share * (_WIDTH - _LEFT - 40), 1)


def _dot(x: float, y: float, peer: str | None) -> str:
    radius, colour = (4, _COLOURS[peer]) if peer else (7, _OUR_COLOUR)
    return f'<circle cx="{x:g}" cy="{y}" r="{radius}" fill="{colour}"/>'


def _text(x: float, y: float, words: object, anchor: str) -> str:
    return f'<text x="{x}" y="{y + 4}" text-anchor="{anchor}">{words}</text>'
