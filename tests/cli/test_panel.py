import dataclasses

from autopilot.cli.panel import Panel
from autopilot.status import Status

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
