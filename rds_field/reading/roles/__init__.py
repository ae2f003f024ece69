"""Which column is which? ``decide.py`` gives the answer, or the question to ask."""
