"""Flights on disk: record them, read them and replay them, and read other programs' logs."""
