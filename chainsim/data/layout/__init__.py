"""The fourth step of reading: what each row and column of the table holds."""
