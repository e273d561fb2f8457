"""The report of one replication, period by period."""
