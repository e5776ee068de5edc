"""The feasible sets. Each offers membership, a linear minimiser and a projection, with its reasoning as data."""
