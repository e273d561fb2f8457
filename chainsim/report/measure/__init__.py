"""The report of a measured bullwhip."""
