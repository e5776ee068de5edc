"""What the library returns. Values are SymPy numbers. Each kind is imported only when it is needed."""
