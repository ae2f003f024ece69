"""From a table of text to a ``Survey``. This is the route of a file.

``formats/`` has already turned its bytes into a ``Table``: headings, and cells of text.
``assemble.py`` then asks five questions in turn, and each has its folder.

1. ``rows/``: which rows are respondents? Rows of units under the header go, one person's visits
   are joined, and the user's word leaves rows out or joins two versions of a column.
2. ``roles/``: which column is which? The user's word comes first, then headings and contents.
   A doubt becomes a question to the user. Values declared as no answer are then emptied.
3. ``recruitment/``: who recruited whom, and when? Ids or coupons tell, at each site by itself.
   The respondents are put in order of interview, with no recruit before their recruiter.
4. ``codes/``: whom did they name? Equal codes get equal numbers. A contact who is the
   respondent's own recruiter or recruit is set aside, and the others are the free ends.
5. ``answers/``: what did they answer? The degree is read as soon as the recruiters are known.
   Every column without a role becomes numbers or categories.

All five use ``headings/`` (what a heading says), ``cells/`` (what a cell says) and ``options.py``.
A fault in a row does not end the reading: it goes into the log of ``problems.py``, so that the user
sees all faults at once. ``survey_file.py`` then runs ``checks/``, and refuses the survey if any
problem would make an estimate a guess. Limits are judgements, unless a chance is given with them.
"""
