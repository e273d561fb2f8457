"""One replication, a period at a time, as plain numbers for single nodes."""
