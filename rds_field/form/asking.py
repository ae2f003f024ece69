"""The form's step "What to estimate": all of a study but its file and how that is read."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import ipywidgets as widgets

from rds_core.support.errors import InputError
from rds_core.survey import Survey
from rds_field.form.fields import Field, Folded, grid, set_shown
from rds_field.form.labels import LabelBoxes
from rds_field.form.sections import (
    Blocks,
    Changed,
    Choices,
    MadeColumnBlock,
    OutcomesBlock,
    RecordBlock,
    Section,
    answers_of,
    in_blocks,
    unused_answers_of,
)
from rds_field.study.made_columns import with_made_columns
from rds_field.study.questions import column_and_value
from rds_field.study_file.record import Count, OutsideSize, PrevalenceOptions, SizeOptions, Study
from rds_field.support.option_kinds import settings_of

_OF_THE_CODES = ("code_error", "outsiders")


class Asking:
    """Its fields are those of the study's record, so it can state all that a study file can."""

    def __init__(self, changed: Changed) -> None:
        own = [each for each in settings_of(Study) if each.name not in ("file", "labels")]
        self.about = Section(own, changed)
        self.prevalence = Section(list(settings_of(PrevalenceOptions)), changed)
        self.size = Section(list(settings_of(SizeOptions)), changed)
        self.columns = Blocks(MadeColumnBlock, changed, "Make a column from others")
        self.outcomes = Blocks(OutcomesBlock, changed, "Add outcomes with other groups", 1)
        self.counts = Blocks(partial(RecordBlock, Count), changed, "Add a service's count")
        self.sizes = Blocks(partial(RecordBlock, OutsideSize), changed, "Add an outside estimate")
        self.labels = LabelBoxes(changed)

        usual = [
            self.prevalence.fields["population"],
            *(self.size.fields[name] for name in ("prior_median", *_OF_THE_CODES)),
        ]
        named = [self.about.fields["title"], self.about.fields["who"]]
        sections = (self.prevalence, self.size, self.about)
        self.rare = [x for section in sections for x in section if x not in (*usual, *named)]
        self.more = Folded("More options for the estimates", grid(*self.rare))
        self.labelled = Folded("Labels for the report", self.labels.grid)
        self.widget = widgets.VBox([
            _heading("Outcomes"), self.outcomes.widget,
            _heading("Columns made from others"), self.columns.widget,
            _heading("The size of the population"), grid(*usual),
            self.counts.widget, self.sizes.widget,
            _heading("The report"), *map(grid, named), self.labelled, self.more,
        ])  # fmt: skip

    def __iter__(self) -> Iterator[Field]:
        blocks = (self.outcomes, self.columns, self.counts, self.sizes)
        for section in (
            self.about,
            self.prevalence,
            self.size,
            *(x for b in blocks for x in b.blocks),
        ):
            yield from section
        yield from self.labels.boxes.values()

    def read(self) -> Study:
        """The study, without its file and its reading. Raises if a field is wrong."""
        columns = self.columns.read()
        if len(dict(columns)) < len(columns):
            raise InputError("Two new columns have the same name. Give each its own.")
        return Study(
            **self.about.values(),
            columns=dict(columns),
            outcomes=tuple(self.outcomes.read()),
            prevalence=PrevalenceOptions(**self.prevalence.values()),
            size=SizeOptions(**self.size.values()),
            counts=tuple(self.counts.read()),
            sizes=tuple(self.sizes.read()),
            labels=self.labels.typed or None,
        )

    def show(self, study: Study) -> None:
        """Fill in every field from a study, and open the parts that then hold something."""
        self.about.show(study)
        self.prevalence.show(study.prevalence)
        self.size.show(study.size)
        self.columns.show(list(study.columns.items()))
        self.outcomes.show(in_blocks(study.outcomes))
        self.counts.show(study.counts)
        self.sizes.show(study.sizes)
        self.labels.show(study.labels or {})
        self.more.tick.value = any(field.is_filled for field in self.rare)
        self.labelled.tick.value = bool(study.labels)

    def offer(self, survey: Survey) -> None:
        """Fill the lists from the survey, and from the columns that can be made of it so far."""
        for block in self.columns.blocks:
            with suppress(InputError):  # the button Estimate says what is wrong
                survey = with_made_columns(survey, dict(block.read()))
        columns = [str(name) for name in survey.data if name not in (survey.site, survey.round)]
        choices = Choices(columns, answers_of(survey, columns), unused_answers_of(survey, columns))
        for blocks in (self.columns, self.outcomes, self.counts):
            blocks.offer(choices)
        for name in _OF_THE_CODES:
            field = self.size.fields[name]
            set_shown(field.widget, survey.code is not None or field.is_filled)
        self.labels.offer(survey, [x for x in self._named_columns(survey) if x in columns])

    def _named_columns(self, survey: Survey) -> Iterator[str]:
        """Those that the report will speak of."""
        for block in self.outcomes.blocks:
            for name, field in block.fields.items():
                chosen = () if name == "numeric" else field.widget.value
                for text in filter(None, [chosen] if isinstance(chosen, str) else chosen):
                    yield column_and_value(survey, text)[0]


def _heading(text: str) -> widgets.HTML:
    return widgets.HTML(f"<h3>{text}</h3>")
