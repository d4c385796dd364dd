"""Offline flying: the benchmark, fitting a craft to a recording, and searching for gains."""
