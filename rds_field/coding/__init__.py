"""Making anonymous codes from identifiers, such as phone numbers."""
