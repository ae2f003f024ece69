"""Which rows are respondents? The table is brought to one row for each.

``respondents.py`` takes the steps in turn. They come before the columns' roles are known, because
those are found from the contents, which a row of units or a repeated id would spoil.
"""
