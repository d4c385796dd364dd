"""Data becomes a plant: one fitter, for flight, `check` and `tune`."""
