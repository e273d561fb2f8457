"""Dividing a study into batches, and running them here, on workers or on a cluster."""
