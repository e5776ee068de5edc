"""The work behind the command line. Only `jobs` and what it imports load SymPy."""
