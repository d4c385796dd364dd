"""An attitude autopilot for Kerbal Space Program."""
