"""Records to documents and JSON."""
