"""What a report says about its study, as an interval for each quantity of each row.

Of the study, only the names of sites, columns and levels are used. Whatever is not known here
raises ``NotUnderstood``, so that a change of layout cannot blind the auditor.
"""

import re
from dataclasses import dataclass, field
from enum import Enum

from auditor import markup, rounding
from auditor.markup import Line, NotUnderstood, Table
from auditor.rounding import WHOLE, Interval
from auditor.study import FEWEST_SHOWN, YES, Row, Site, Study


class Quantity(Enum):
    """The first four are numbers of respondents."""

    USED = "respondents who answered"
    MISSING = "respondents who did not answer"
    WITH_YES = "respondents who said yes"
    WITHOUT_YES = "respondents who gave another answer"
    IN_SAMPLE = "unweighted share"
    ESTIMATE = "weighted share"
    OF_FIRST = "weighted share of the first step"
    PEOPLE = "number of people"


COUNTS = {"Used": Quantity.USED, "Missing": Quantity.MISSING, "With this answer": Quantity.WITH_YES}
SHARES = {
    "In the sample": Quantity.IN_SAMPLE,
    "Estimate": Quantity.ESTIMATE,
    "Of the first step": Quantity.OF_FIRST,
}
WEIGHTED = {Quantity.ESTIMATE, Quantity.OF_FIRST, Quantity.PEOPLE}
NOT_LINEAR = {"95% interval", "Design effect", "Homophily", "Differential activity"}
"""These depend on who recruited whom, or on squares of weights. The programme cannot hold them."""

SAYS_IT_ROUNDS = "counts of respondents to the nearest 5"
SENTENCES_WITHOUT_A_NUMBER = (
    "Masked: a group or an answer has fewer than 5 respondents.",
    "The rest is masked: a group or an answer has fewer than 5 respondents.",
    "Withheld, as it would reveal a masked group.",
)
NOBODY = "No estimate: nobody is in this group."
NOT_SHOWN = "Not shown."
ALIKE = "Nearly the same respondents as (?:“(.*)”|all groups together): see that result."
RARE_ANSWER = "Fewer than 5 respondents gave this answer."
COUNT_AT_A_SITE = rf"(fewer than 5|{WHOLE}) respondents?(?: \((\w+)\))?"
ALL_SITES_EXCEPT = "All sites except "
THE_REST = ": the rest"
DIFFERENCES = re.compile("Differences(: | between groups in | between sites in )")


@dataclass
class Page:
    """A report, as far as it is made of numbers.

    Attributes:
        rounded: Whether it says that it rounds counts. If not, they are taken as exact.
        totals: The respondents at each site.
        shown: The rows that have numbers in the table of their step, if only counts.
        with_estimate: Those of them whose estimate is printed.
        alike: For a row that sends the reader to another in place of its own numbers, that row.
    """

    rounded: bool
    totals: dict[Site, int] = field(default_factory=dict)
    numbers: dict[tuple[Row, Quantity], Interval] = field(default_factory=dict)
    shown: set[Row] = field(default_factory=set)
    with_estimate: set[Row] = field(default_factory=set)
    alike: dict[Row, Row] = field(default_factory=dict)

    def number(self, row: Row, quantity: Quantity) -> Interval:
        """The values that the page allows."""
        return self.numbers.get((row, quantity), Interval())

    def learn(self, row: Row, quantity: Quantity, interval: Interval) -> None:
        """Narrow what is known by one more statement."""
        self.numbers[row, quantity] = self.number(row, quantity).within(interval)


def read_page(html: str, study: Study) -> Page:
    """Read every table, and the notes that count respondents."""
    sentences = markup.sentences(html)
    page = Page(rounded=any(SAYS_IT_ROUNDS in sentence for sentence in sentences))
    tables = markup.tables(html)
    differences = [x for x in tables if x.caption and DIFFERENCES.match(x.caption)]
    for table in tables:
        if table.caption is None:
            _read_totals(page, table, study)
        elif table.caption.startswith("Main results"):
            _read_main_results(page, table, study)
        elif table.caption == "How people mix":
            _check_nothing_is_linear(table)
        elif table not in differences:
            _read_step(page, table, study)
    for table in differences:
        _read_differences(page, table, study)
    for sentence in sentences:
        _read_note(page, sentence, study)
    if page.totals.keys() != study.populations.keys():
        raise NotUnderstood("The page does not give each site's number of respondents.")
    return page


def _read_totals(page: Page, checklist: Table, study: Study) -> None:
    for site in study.populations:
        name = "13. Participants" if site is None else f"13. At {site}"
        for line in checklist.lines:
            if line.name == name and (found := re.match(f"({WHOLE}) respondents", line.sentence)):
                page.totals[site] = int(found[1].replace(",", ""))


def _read_main_results(page: Page, table: Table, study: Study) -> None:
    """Its rows are sites under a step's heading, or are named like "North · hiv: yes"."""
    heading = None
    for line in table.lines:
        if line.is_heading:
            heading = line.name
            continue
        place, question = _without_marks(line.name), heading
        if heading is None:
            place, _, question = place.rpartition(" · ")
        _read_line(page, _row(place or "Everyone", _step(question, study), study), line)


def _read_step(page: Page, table: Table, study: Study) -> None:
    step = _step(re.sub(r"^Step \d+\. ", "", table.caption), study)
    names = [_without_marks(line.name) for line in table.lines]
    for name, line in zip(names, table.lines, strict=True):
        if line.sentence in SENTENCES_WITHOUT_A_NUMBER:
            continue
        if name.endswith(THE_REST) and line.sentence == NOT_SHOWN:
            for row in _unnamed_levels(name.removesuffix(THE_REST), names, step, study):
                if row.site in study.populations:  # several sites may add up to five
                    page.learn(row, Quantity.USED, Interval(0, FEWEST_SHOWN - 1))
            continue
        row = _row(name, step, study)
        if other := re.fullmatch(ALIKE, line.sentence or ""):
            page.alike[row] = _row(other[1] or "Everyone", step, study)._replace(site=row.site)
            line = line._replace(sentence=NOT_SHOWN)
        _read_line(page, row, line)
        if line.cells.get("Used") or line.cells.get("Estimate"):
            page.shown.add(row)
        if line.cells.get("Estimate"):
            page.with_estimate.add(row)
            if page.rounded:  # the mark of "fewer than 25 respondents" follows the rounded count
                few = "*" in line.name
                page.learn(row, Quantity.USED, Interval(high=22) if few else Interval(low=23))


def _unnamed_levels(start: str, names: list[str], step: int, study: Study) -> list[Row]:
    """The rows whose names would ``start`` like "North · sex". Only small groups go unnamed."""
    grouping = start.rpartition(" · ")[2]
    if grouping not in study.groupings:
        raise NotUnderstood(f'"{grouping}" is no grouping.')
    possible = [f"{start}: {level}" for level in study.levels(grouping)]
    named = {re.sub(f"{ALL_SITES_EXCEPT}[^·]*(?= ·)", "All sites", name) for name in names}
    return [_row(name, step, study) for name in possible if name not in named]


def _read_line(page: Page, row: Row, line: Line) -> None:
    if line.sentence == NOBODY:
        page.learn(row, Quantity.USED, Interval(0, 0))
    elif line.sentence == RARE_ANSWER:  # had nobody given it, the share would be printed
        page.learn(row, Quantity.WITH_YES, Interval(1, FEWEST_SHOWN - 1))
    elif line.sentence == NOT_SHOWN:
        if row.level is not None:  # a group of under five would not be named
            page.learn(row, Quantity.USED, Interval(low=FEWEST_SHOWN))
    elif not line.cells:
        raise NotUnderstood(f'The row "{line.name}" says "{line.sentence}"')
    for site in row.without:
        page.learn(
            row._replace(site=site, without=()), Quantity.USED, Interval(0, FEWEST_SHOWN - 1)
        )
    for heading, text in line.cells.items():
        if text and heading not in NOT_LINEAR:
            _read_cell(page, row, heading, text)
    if line.cells:
        page.learn(row, Quantity.USED, Interval(low=FEWEST_SHOWN))


def _read_cell(page: Page, row: Row, heading: str, text: str) -> None:
    number = re.sub(r" \([^()]* to [^()]*\)$", "", text)  # without its 95% interval
    if heading in COUNTS:
        page.learn(row, COUNTS[heading], rounding.count(text, page.rounded))
    elif heading in ("People", "Number of people (95% interval)"):
        page.learn(row, Quantity.PEOPLE, rounding.people(number, page.rounded))
    elif heading.startswith("Of all with "):
        page.learn(row, Quantity.OF_FIRST, rounding.share(number))
    elif heading in SHARES:
        page.learn(row, SHARES[heading], rounding.share(number))
    else:
        raise NotUnderstood(f'The heading "{heading}" is new.')
    if heading == "Estimate" and number == "<1%":
        page.learn(row, Quantity.WITH_YES, Interval(low=1))
    if heading == "Estimate" and number == ">99%":
        page.learn(row, Quantity.WITHOUT_YES, Interval(low=1))


def _read_differences(page: Page, table: Table, study: Study) -> None:
    """If two shares and their difference are rounded apart, each can narrow the others.

    A page that rounds must give the difference of its printed shares, which tells nothing new.
    """
    step = _step(DIFFERENCES.sub("", table.caption), study)
    for line in table.lines:
        names = re.fullmatch(r"(.*), (?:minus|compared with) (.*)", line.name)
        if not names or line.cells.keys() - NOT_LINEAR != {"Difference"}:
            raise NotUnderstood(f'The row "{line.name}" is not a difference.')
        row = _row(names[1], step, study)
        if row.grouping is None and names[2] in study.populations:
            reference = row._replace(site=names[2])
        elif row.grouping and names[2] in study.levels(row.grouping):
            reference = row._replace(level=names[2])
        else:
            raise NotUnderstood(f'The row "{line.name}" does not compare two levels or sites.')
        gap = rounding.difference(line.cells["Difference"])
        estimate = Quantity.ESTIMATE
        if page.rounded:
            printed = _points(page.number(row, estimate)) - _points(
                page.number(reference, estimate)
            )
            if not gap.low < printed / 100 < gap.high:
                raise NotUnderstood(f'"{line.name}" is not the difference of the printed shares.')
            continue
        for each in (row, reference):
            page.learn(each, estimate, Interval(0, 1))
        page.learn(row, estimate, page.number(reference, estimate).plus(gap))
        page.learn(reference, estimate, page.number(row, estimate).plus(gap.negated()))


def _points(share: Interval) -> int:
    """The whole percent that was printed. "<1%" counts as 0, and ">99%" as 100."""
    return 0 if share.low == 0 else round(100 * share.low + 0.5)


def _check_nothing_is_linear(table: Table) -> None:
    for line in table.lines:
        if new := line.cells.keys() - NOT_LINEAR:
            raise NotUnderstood(f'The table "{table.caption}" has new headings: {new}.')


def _read_note(page: Page, sentence: str, study: Study) -> None:
    """A sentence that names a column and counts respondents must be of a known kind."""
    names_a_column = any(f"“{column}”" in sentence for column in study.steps + study.groupings)
    if not names_a_column or not re.search(r"\d respondent", sentence):
        return
    sites, note = _sites_of_note(sentence, study)
    if found := re.match(r"“(\w+)” is missing for (.*?)\. ", note):
        step = _step(found[1], study)
        for text, named in re.findall(COUNT_AT_A_SITE, found[2]):
            missing = rounding.count(text, page.rounded).within(Interval(low=1))
            for site in [named] if named else sites:
                page.learn(Row(site, step), Quantity.MISSING, missing)
    elif found := re.match(r"“(\w+)” is empty for (.*?) of ", note):
        for text, named in re.findall(rf"(fewer than 5|{WHOLE})(?: \((\w+)\))?", found[2]):
            for site in [named] if named else sites:
                row = Row(site, _step(found[1], study))
                page.learn(row, Quantity.MISSING, rounding.count(text, page.rounded))
    elif found := re.match(r"Fewer than (\d+) respondents have “(yes|no)” for “(\w+)”", note):
        few = Interval(high=int(found[1]) - 1)
        for site in sites if found[2] == YES else ():
            page.learn(Row(site, _step(found[3], study)), Quantity.WITH_YES, few)
    else:
        raise NotUnderstood(f'The note "{sentence}" is of a new kind.')


def _sites_of_note(sentence: str, study: Study) -> tuple[list[Site], str]:
    """The sites in "At North and South: ...", and the rest of the sentence."""
    found = re.fullmatch(r"At ([^:]*): (.*)", sentence)
    if not found:
        return [None], sentence
    if found[1] == "every site":
        return list(study.populations), found[2]
    return [site for site in study.populations if site in re.split(", | and ", found[1])], found[2]


def _step(title: str, study: Study) -> int:
    """The step that a title such as "on_art: yes, among those with ..." is about."""
    found = re.fullmatch(r"(\w+)(: yes)?(, among those (with .*|who answered))?", title)
    if not found or found[1] not in study.steps:
        raise NotUnderstood(f'"{title}" is not a step of the cascade.')
    return study.steps.index(found[1]) + 1


def _row(name: str, step: int, study: Study) -> Row:
    """The row with a name such as "North · sex: male"."""
    row = Row(None, step)
    for part in name.split(" · "):
        grouping, _, level = part.partition(": ")
        if part in study.populations:
            row = row._replace(site=part)
        elif part.startswith(ALL_SITES_EXCEPT):
            left_out = re.split(", | and ", part.removeprefix(ALL_SITES_EXCEPT))
            if not set(left_out) < study.populations.keys():
                raise NotUnderstood(f'"{part}" does not name sites.')
            row = row._replace(without=tuple(left_out))
        elif grouping in study.groupings and level in study.levels(grouping):
            row = row._replace(grouping=grouping, level=level)
        elif part not in ("All sites", "Everyone", YES):
            raise NotUnderstood(f'"{part}" in the row "{name}" is no site and no level.')
    return row


def _without_marks(name: str) -> str:
    return name.rstrip("*† ")
