"""Who recruited whom, and when?

Start at ``recruiters.py``, which chooses among ids, coupons and chains. ``seeds.py`` tells the mark
of a seed from a slip. ``times.py`` reads the dates, and ``trees.py`` makes an order of them.
``waves.py`` and ``fieldwork_dates.py`` change nothing: they give evidence to checks and to notes.
"""
