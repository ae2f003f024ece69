"""A study as one record, and as the file that holds it."""
