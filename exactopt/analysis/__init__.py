"""What can be proved about a problem: convexity, the constants of its gradient, optimality."""
