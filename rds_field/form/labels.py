"""The boxes in which a user types what the report calls columns and answers."""

from collections.abc import Callable, Mapping, Sequence

from rds_core.survey import Survey
from rds_field.form.fields import Field, grid
from rds_field.form.sections import answers_of
from rds_field.support.option_kinds import TEXT, Setting


class LabelBoxes:
    """One box for each chosen column and for each of its answers. ``changed`` follows any edit."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.changed = changed
        self.boxes: dict[str, Field] = {}
        self.stated: list[str] = []  # a study file's labels have their boxes in any case
        self.shown: list[str] = []
        self.grid = grid()

    def _box(self, name: str) -> Field:
        if name not in self.boxes:
            self.boxes[name] = Field(
                Setting(name, TEXT, f"Label for {name}", "", None), self.changed
            )
        return self.boxes[name]

    def offer(self, survey: Survey, columns: Sequence[str]) -> None:
        """Show the boxes of these columns. What was typed in others is kept."""
        names = [name for column in columns for name in (column, *answers_of(survey, [column]))]
        self._lay_out([*names, *self.stated])
        for name in self.shown:
            self.boxes[name].widget.placeholder = survey.labels.get(name, "")

    def show(self, labels: Mapping[str, str]) -> None:
        """Begin again, with a study's labels."""
        self.boxes, self.stated = {}, list(labels)
        for name, label in labels.items():
            self._box(name).show(label)
        self._lay_out(self.stated)

    def _lay_out(self, names: Sequence[str]) -> None:
        self.shown = list(dict.fromkeys(names))
        self.grid.children = [self._box(name).widget for name in self.shown]

    @property
    def typed(self) -> dict[str, str]:
        """The labels in the boxes that are shown."""
        return {name: label for name in self.shown if (label := self.boxes[name].read())}
