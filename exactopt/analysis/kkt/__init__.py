"""The KKT conditions: every point that satisfies them, what each is, and whether an optimum exists."""
