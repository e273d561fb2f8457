"""Reading users' demand files."""
