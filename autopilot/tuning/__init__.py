"""`autopilot tune`: fit a craft to a flight, design gains for it, and predict how they fly."""
