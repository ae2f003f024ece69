"""What the four papers claim, and whether our results bear it out.

``claim.py`` has the one rule that gives a verdict. The other files state the claims of a paper,
each with its test. A test reads only the tables that its notebook has saved. The notebook shows its
own verdicts, and the target ``article`` gathers them all in ``figures/claims.csv``.
"""
