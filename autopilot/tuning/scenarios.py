"""Moved to `autopilot.bench.flights`."""

from autopilot.bench.flights import BANG_BANG, PeerScore, load_peers, load_scenarios

__all__ = ["BANG_BANG", "PeerScore", "load_peers", "load_scenarios"]
