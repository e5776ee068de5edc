"""Exact real numbers: the type, its sign, roots, and small linear algebra."""
