"""The step rules."""
