"""The target ``article``: the table of claims and the replication article, from saved results."""
