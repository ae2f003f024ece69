"""The kit for a room with no internet: ``pack.py`` writes it, and ``laptop.py`` installs it."""
