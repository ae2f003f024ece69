"""What does a heading say?

``meanings.py`` lists the roles. ``usual.py`` knows their usual headings, ``named.py`` finds the
columns that a user names, and ``together.py`` those that share a role. ``wording.py`` puts them
into messages. What the columns hold is weighed in ``roles/``.
"""
