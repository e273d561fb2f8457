"""The last step of reading: demand by item and period, on a regular calendar."""
