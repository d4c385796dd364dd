from autopilot.link.calls import Server

__all__ = ["Server"]
