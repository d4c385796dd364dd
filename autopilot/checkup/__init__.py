"""`autopilot check`: look the game and the vessel over, and pulse each axis."""
