"""The benchmark: fixed scenarios beside the in-game autopilots, and random flights."""
