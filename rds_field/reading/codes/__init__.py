"""Whom did they name? Own codes, the lists of contacts, and the faults that these measure."""
