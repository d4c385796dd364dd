"""kRPC's protocol and the part of its API that the simulator serves."""
