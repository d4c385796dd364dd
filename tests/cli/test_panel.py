import dataclasses
import re

from autopilot.cli.panel import Panel
from autopilot.signals import Terms
from autopilot.status import Status
from frames.ksp import Navball

FLYING = Status("On target", "up", steering=True, vessel="[red]\x1b[2J", inputs=(0, -1, 0.5))


def test_plain_lines_come_once_a_second_and_notices_once(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    with Panel() as panel:
        for tenths in range(25):
            panel.show(dataclasses.replace(FLYING, time_s=tenths / 10, notices=("Mind the gap",)))
    out, err = capsys.readouterr()
    assert [line.split()[0] for line in out.splitlines()] == ["0.0", "1.0", "2.0"]
    assert err == "Mind the gap\n"


def test_the_panel_draws_bars_and_keeps_a_name_as_text(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with Panel() as panel:
        panel.show(FLYING)
    out = capsys.readouterr().out
    assert "[red]\\x1b[2J" in out
    assert "█" * 12 in out


def test_a_narrow_panel_keeps_every_number_and_no_sign_on_zero(capsys, monkeypatch):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "50"}.items():
        monkeypatch.setenv(name, value)
    status = dataclasses.replace(
        FLYING, rate_deg_s=(-1e-9, -123.45, 0), navball=Navball(359.99, -1e-9, 0)
    )
    with Panel() as panel:
        panel.show(status)
    out = capsys.readouterr().out
    assert all(text in out for text in ("Pitch", "-123.45°/s", "-1.00", "█" * 4, "heading   0.0°"))
    assert "…" not in out
    assert "-0.0" not in out


def test_the_last_view_stays_with_the_gains_in_force_and_their_reason(capsys, monkeypatch):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80"}.items():
        monkeypatch.setenv(name, value)
    status = dataclasses.replace(
        FLYING,
        angle_gains=Terms(p=(5, 2.004, 5)),
        rate_gains=Terms(p=(12, 4.8, 12), i=(0, 0.25, 0)),
        backoff="pitch at 40%: the inputs oscillate",
        rate_source="the heaviest parts",
    )
    with Panel() as panel:
        panel.show(status)
    _, left_behind = capsys.readouterr().out.split("\x1b[?1049l")
    assert status.backoff in left_behind
    assert "measured on the heaviest parts" in left_behind
    assert re.search(r"Pitch.* 2, 0, 0 +4.8, 0.25, 0", left_behind)
