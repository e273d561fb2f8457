"""Which lines of a table are demand."""
