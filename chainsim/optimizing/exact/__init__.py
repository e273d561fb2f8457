"""Scenarios that fit a textbook model, put to its exact solver."""
