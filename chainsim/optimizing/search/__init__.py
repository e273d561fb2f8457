"""Trying candidates on common random numbers, as SciPy and cma propose them."""
