"""The iterative methods, and the driver that runs them."""
