"""What does a heading say? The usual names of each role, and the columns that a user names."""
