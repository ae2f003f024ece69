"""One size from several: ``combine.py`` is the way in, and ``model.py`` has the mathematics."""
