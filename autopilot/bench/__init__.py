"""The benchmark: flights on the simulator, judged beside the in-game autopilots."""
