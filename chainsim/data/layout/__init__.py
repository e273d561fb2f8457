"""The third step of reading: where the table lies, and what each of its rows and columns holds."""
