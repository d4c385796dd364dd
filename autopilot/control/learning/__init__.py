"""Learn each axis's model in flight, from the last few seconds of inputs and motion."""
