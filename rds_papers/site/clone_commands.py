"""The manual is written for a clone. A reader of the site may have none."""

import re

from rds_papers.site.repository import Repository
from rds_papers.site.templating import render

HOW_TO_RUN = "how_to_run.md"
_NEEDS_A_CLONE = re.compile(r"run_all\.py|git\+URL|data/examples/")
# Code comes first, so that a comment inside it is not taken for a heading.
_HEADING = re.compile(r"```.*?```|(?P<heading>^#+ [^\n]*\n)", re.DOTALL | re.MULTILINE)


def for_the_site(text: str, place: str, repository: Repository | None) -> str:
    """Fill in ``git+URL``, and link the first section that needs a clone to the other way."""
    command = _NEEDS_A_CLONE.search(text)
    if command is None or place == HOW_TO_RUN:
        return text
    headings = [each.end() for each in _HEADING.finditer(text) if each["heading"]]
    start = max((end for end in headings if end <= command.start()), default=0)
    text = f"{text[:start]}\n{render('without_a_clone.md')}\n\n{text[start:]}"
    if repository:
        text = text.replace("git+URL", f"git+{repository.address}")
    return text
