"""Results as JSON, and a class as CSV."""
