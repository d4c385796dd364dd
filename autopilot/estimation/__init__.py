"""Snapshots become a state. Pure: no clock, socket, file or thread."""
