"""The numbers that a search may change, and the scale on which it looks for each."""
