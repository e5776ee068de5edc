"""A naive floating-point twin of the iterative methods, written from their definitions. It never imports exactopt."""
