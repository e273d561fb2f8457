"""Closed forms: what follows from a model without simulating it."""
