"""A first estimate, and the numbers from which its error is predicted.

Each summary is described where it is computed: in ``about_matches``, ``about_contacts``,
``about_trees`` and ``about_degrees``. They share four habits.

- A *gap* is the log of another estimate of the size over the first one. Each estimate errs in its
  own way, so the gaps show what kind of network and fieldwork this is.
- *Real* matches are those seen, less those that equal codes would give by chance.
- Small constants, such as the 1 in ``log(count + 1)``, keep a summary finite in a small survey.
- ``log``, ``sqrt`` and ``asinh`` only draw in the tails. They keep the order.

The weights were fitted to these exact definitions, and must be fitted again after any change.
"""

from rds_core.size.calibrated.about_contacts import (
    known_to_other_trees,
    named_twice,
    richness,
    unknown_to_everybody,
)
from rds_core.size.calibrated.about_degrees import (
    list_lengths,
    lists_against_degrees,
    recruitment,
    spread,
)
from rds_core.size.calibrated.about_matches import evidence, named_back, pattern, whom_they_fall_on
from rds_core.size.calibrated.about_trees import clustering, common_contacts, separation, shape
from rds_core.size.calibrated.tally import Tally
from rds_core.survey import Survey

_MEASURES = (
    evidence,
    whom_they_fall_on,
    pattern,
    named_back,
    named_twice,
    richness,
    known_to_other_trees,
    unknown_to_everybody,
    shape,
    clustering,
    common_contacts,
    separation,
    spread,
    recruitment,
    list_lengths,
    lists_against_degrees,
)


def summarise(survey: Survey, rate: float) -> tuple[float, dict[str, float]]:
    """The log of n3 without its chance matches, and the summaries by name.

    ``rate`` is the chance that two people share a code.
    """
    tally = Tally(survey, rate)
    found = {name: float(x) for measure in _MEASURES for name, x in measure(tally).items()}
    return tally.first, found
