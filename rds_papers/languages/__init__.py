"""The words of ``explore.html`` and of the class with phones, in other languages.

Each language is one gettext catalogue in this folder, such as ``es.po``. ``language.py`` reads
one. ``english.py`` collects the messages, ``faults.py`` checks their translations, and
``update.py`` is the translator's command.
"""
