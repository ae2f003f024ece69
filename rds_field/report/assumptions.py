"""What the methods assume, for a reader who has not seen the papers."""

from collections.abc import Collection

from rds_core.size.methods import CODES, methods_with

_ALWAYS = (
    "The population is one connected network. People who know nobody else in it, or only a group "
    "that recruitment could not reach, are not counted.",
    "Ties are mutual, and respondents know fairly well how many people they know (their degree).",
    "Nobody was interviewed twice, and everybody interviewed belongs to the population.",
)
_RECRUITED = "Respondents hand coupons to their contacts at random."
_UNIFORM = "Everybody in the population had the same chance of being sampled."
_CODES = (
    "Most contacts belong to the population, and get the same code whoever names them. Outsiders "
    "and wrong codes hide matches, and make the size too high unless it allows for them.",
    "Any two people have the same chance of sharing a code, and it is the one used here.",
    "A respondent who lists only some contacts picks them without regard to who took part.",
    "The trees mix. If they stay in separate communities, the size from matches between trees is "
    "too high.",
)
_SSPSE = (
    "For the successive-sampling method: people are recruited with chances in proportion to their "
    "degree, the order of interview is right, and the prior is a fair summary of what was known "
    "beforehand."
)
_MULTIPLIER = (
    "For a count: it holds each client once, it covers the same people, area and period as the "
    "survey's question, and clients were no more likely than others to be recruited."
)
_CONSENSUS = (
    "For the consensus: all its sources count the same population, and they do not all err in the "
    "same direction."
)
_PREVALENCE = (
    "Recruitment went on long enough for the choice of seeds to matter little.",
    "Answers are truthful, and those who gave none are like those who did.",
)


def assumptions(size_methods: Collection[str], prevalence: bool, uniform: bool) -> list[str]:
    """What must hold for these results to be right."""
    return [
        *_ALWAYS[uniform:],
        _UNIFORM if uniform else _RECRUITED,
        *(_CODES[: -1 if uniform else None] if {*size_methods} & {*methods_with(CODES)} else ()),
        *([_SSPSE] if "sspse" in size_methods else ()),
        *([_MULTIPLIER] if "multiplier" in size_methods else ()),
        *([_CONSENSUS] if "consensus" in size_methods else ()),
        *(_PREVALENCE[uniform:] if prevalence else ()),
    ]
