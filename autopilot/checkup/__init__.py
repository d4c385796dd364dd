"""`autopilot check`: look the game and the vessel over, and nudge each axis."""
