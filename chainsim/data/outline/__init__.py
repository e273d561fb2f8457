"""The third step of reading: where the table lies in a file, and which row is its header."""
