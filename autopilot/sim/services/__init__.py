"""The part of kRPC's SpaceCenter service that the simulator serves, one class for each of its."""
