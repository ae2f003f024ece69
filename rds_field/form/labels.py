"""The boxes in which a user types what the report calls columns and answers."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

from rds_core.survey import Survey
from rds_field.form import fields
from rds_field.form.analysis import conditions


class LabelBoxes:
    """One box for each chosen column and for each of its answers. ``changed`` follows any edit."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.changed = changed
        self.boxes: dict[str, Any] = {}
        self.grid = widgets.Box().add_class("rds-grid")

    def offer(self, survey: Survey, columns: Sequence[str]) -> None:
        """Show the boxes of these columns. What was typed in others is kept."""
        names = [name for column in columns for name in (column, *conditions(survey, [column]))]
        for name in names:
            if name not in self.boxes:
                self.boxes[name] = fields.make(fields.Field("text", f"Label for {name}"))
                self.boxes[name].observe(lambda _: self.changed(), "value")
            self.boxes[name].placeholder = survey.labels.get(name, "")
        self.grid.children = [self.boxes[name] for name in dict.fromkeys(names)]

    @property
    def typed(self) -> dict[str, str]:
        """The labels in the boxes that are shown."""
        shown = {name: box for name, box in self.boxes.items() if box in self.grid.children}
        return {name: box.value.strip() for name, box in shown.items() if box.value.strip()}
