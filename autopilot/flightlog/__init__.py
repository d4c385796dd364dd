"""Flights on disk: record, read, replay and report."""
