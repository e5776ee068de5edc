"""Real solutions of systems of equations and inequalities, with none lost."""
