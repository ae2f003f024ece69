"""Which rows are respondents? The table is brought to one row for each."""
