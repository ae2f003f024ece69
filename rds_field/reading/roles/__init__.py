"""Which column is which? ``decide.py`` gives the answer, or the question to ask. Start there.

- Which columns say who recruited whom? ``link_roles.py``, ``links.py`` and the other ``link_*.py``.
- Which column has a role's usual heading? ``headings/usual.py``, and then ``by_heading.py``.
- Does the rest of the file speak against that heading? ``doubts.py`` and ``degree_doubts.py``.
- Which column is the order of interview, if none has its usual heading? ``time_search.py``.
- Which columns hold the codes, if no heading says? ``code_roles.py`` and the other ``code_*.py``.

The limits in these files are judgements, and not measurements. Most of them trade a needless
question against a wrong column that is used in silence, and lean towards the question.
"""
