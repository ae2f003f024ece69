"""Whom did they name? Own codes, the lists of contacts, and the faults that these measure.

``contacts.py`` gathers the codes, with ``lists.py`` for several in a cell and ``contacts_table.py``
for a second table. ``code_spelling.py`` and ``code_forms.py`` decide which are equal.
``free_ends.py`` sets the recruiter and the recruits aside. ``wrong_codes.py`` and ``outsiders.py``
measure two faults, if the survey asked about them. ``chance.py`` says what chance alone would give.
"""
