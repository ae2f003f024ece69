"""A notebook's own claims, with their rules and verdicts, for its last cell."""

from collections.abc import Mapping
from typing import Any

from rds_core.support.errors import DataUnavailable, one_of
from rds_field.support import settings
from rds_papers.claims.catalogue import CLAIMS, notebooks_with_tests
from rds_papers.claims.claim import MEANINGS, Claim
from rds_papers.claims.saved import Saved

_OTHER_SETTINGS = (
    "**This run gives no verdict,** because a verdict needs the paper's own settings and data, "
    "and all of its trials."
)


def claims_in_words(notebook: str, variables: Mapping[str, Any], real_data: bool = True) -> str:
    """Each claim of this notebook with its rule, in Markdown. A full run adds the verdict.

    ``notebook`` is its name or, where no other notebook shares it, its target.
    """
    known = {each.target: each for each in notebooks_with_tests()}
    known |= {each.name: each for each in notebooks_with_tests()}
    found = known[one_of("notebook", notebook, [str(name) for name in known])]
    claims = [claim for claim in CLAIMS if claim.notebook == found.name and claim.test]
    no_verdict = "\n\n".join([_OTHER_SETTINGS, *map(_stated, claims)])
    if settings.quick() or not real_data or found.changed_settings(variables):
        return no_verdict
    saved = Saved(settings.output_folder())
    try:
        judgements = [claim.judge(saved) for claim in claims]
    except DataUnavailable:
        return no_verdict
    paragraphs = [
        f"{_stated(each.claim)}\n- Found: {each.found}\n- Verdict: **{each.verdict}**"
        for each in judgements
    ]
    given = {each.verdict for each in judgements}
    key = [f"*{verdict}*: {meaning}" for verdict, meaning in MEANINGS.items() if verdict in given]
    return "\n\n".join([*paragraphs, "What the verdicts mean:", "- " + "\n- ".join(key)])


def _stated(claim: Claim) -> str:
    return f"**{claim.source}.** {claim.says}\n\n- {claim.stated_rule}"
