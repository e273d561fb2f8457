"""Scenarios as Gymnasium environments, in which the caller places the orders of some nodes."""
