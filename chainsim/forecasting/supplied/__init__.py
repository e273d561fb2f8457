"""Forecasts that were made elsewhere, and are given as a file or as values."""
