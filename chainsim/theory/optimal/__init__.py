"""Exact solvers: the best stock levels and service times, where a model has an answer."""
