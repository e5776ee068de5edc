"""Judging a hand calculation against the same sets, step rules and methods that solve the exercise."""
