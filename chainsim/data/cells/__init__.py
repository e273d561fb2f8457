"""The first step of reading: from a file of any kind to a grid of cells."""
