"""The second step of reading: from the text of cells to numbers, dates and periods."""
