"""Measuring, keeping and testing the forecast errors that estimators learn from."""
