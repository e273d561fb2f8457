"""Refusing a scenario whose keys are valid one by one, but not together."""
