"""Backtests and recommendations on a user's own data."""
