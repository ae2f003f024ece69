"""What a determined reader can work out from a report's HTML about groups of under five.

This package imports nothing from the product, so that the two cannot share a mistake.

    study          the truth: respondents, their weights, and the table of cells
    seeded         random studies, each with a hidden group
    markup         HTML as tables and sentences
    rounding       a printed number as the values that round to it
    page           the tables and sentences as statements on a study
    rule           what the published rule says of the rows that are shown
    programme      the statements as an integer programme
    hidden_groups  the groups of one to four respondents
    verdict        which of those are pinned, and which large rows lost their estimate
"""
