"""The form's fields, gathered as the parts of a study: one outcome, one count, one made column."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import ipywidgets as widgets

from rds_core.answers.meaning import is_no, word_of
from rds_core.prevalence.outcome import MOST_CODES, level_name
from rds_core.support.errors import InputError
from rds_core.survey import Survey
from rds_field.form.fields import Field, Folded, grid, set_shown
from rds_field.study_file.record import EVERYBODY, Asked, MadeColumn, asked_alike, listed
from rds_field.support import option_kinds as kinds
from rds_field.support.option_kinds import Setting, settings_of

Changed = Callable[[], None]


class Choices(NamedTuple):
    """A survey's columns, and every "column=value" of those with few values.

    Attributes:
        unused_answers: The yes and the no of each column that holds only one of the two.
    """

    columns: Sequence[str] = ()
    answers: Sequence[str] = ()
    unused_answers: Sequence[str] = ()


def answers_of(survey: Survey, columns: Sequence[str]) -> list[str]:
    """Every "column=value" of those of these columns that have few values."""
    values = {name: survey.data[name].dropna().unique() for name in columns if name in survey.data}
    return [
        f"{name}={level}"
        for name, found in values.items()
        if 1 < len(found) <= MOST_CODES
        for level in sorted(map(level_name, found))
    ]


def unused_answers_of(survey: Survey, columns: Sequence[str]) -> list[str]:
    """See ``Choices``."""
    answers = []
    for name in columns:
        found = [level_name(x) for x in survey.data[name].dropna().unique()]
        if len(found) == 1 and word_of(found[0]):
            answers += [
                f"{name}={found[0]}",
                f"{name}={'yes' if is_no(found[0]) else 'no'}",
            ]
    return answers


class Section:
    """A field for each of these options, by its name."""

    def __init__(self, settings: Sequence[Setting], changed: Changed) -> None:
        self.fields = {each.name: Field(each, changed) for each in settings}

    def __iter__(self) -> Iterator[Field]:
        return iter(self.fields.values())

    def values(self) -> dict[str, Any]:
        """What each field holds. Raises if one is wrong."""
        return {name: field.read() for name, field in self.fields.items()}

    def show(self, record: Any) -> None:
        """Fill the fields in from a part of a study, or empty them with None."""
        for name, field in self.fields.items():
            field.show(getattr(record, name, None))

    def offer(self, choices: Choices) -> None:
        """Fill each list with the survey's columns or its answers."""
        for field in self:
            if field.setting.name == "among":
                field.offer([EVERYBODY, *choices.answers])
            elif field.setting.kind in (kinds.COLUMN, kinds.COLUMNS):
                field.offer(choices.columns)
            elif field.setting.kind in (kinds.CONDITION, kinds.CONDITIONS):
                field.offer(choices.answers)


class RecordBlock(Section):
    """One of a study's counts, or of its estimates from elsewhere."""

    def __init__(self, record: type[Any], changed: Changed) -> None:
        super().__init__(list(settings_of(record)), changed)
        self.record = record
        self.widget = grid(*self)

    def read(self) -> list[Any]:
        """The record; none if every field is empty."""
        return [self.record(**self.values())] if any(x.is_filled for x in self) else []


class OutcomesBlock(Section):
    """Some outcomes and a cascade, with the same base and the same groups."""

    def __init__(self, changed: Changed) -> None:
        settings = [each for each in settings_of(Asked) if each.name != "cascade"]
        several = [x._replace(kind=kinds.COLUMNS) if x.name == "column" else x for x in settings]
        super().__init__(several, changed)
        self.changed, self.choices = changed, Choices()
        self.steps: list[Field] = []
        self.steps_grid = grid()
        self.cascade = Folded("A care cascade", self.steps_grid)
        self.cascade.tick.observe(lambda _: self._empty_hidden_steps(), "value")
        self.widget = widgets.VBox([grid(*self), self.cascade])
        for _ in range(4):
            self._add_step()

    def _add_step(self) -> None:
        number = len(self.steps) + 1
        hint = "Among those at the step before." if self.steps else "Such as hiv=yes."
        setting = Setting(f"step_{number}", kinds.CONDITION, f"Cascade: step {number}", hint, None)
        self.steps.append(step := Field(setting, self._step_changed))
        step.offer(self.choices.answers)
        self.fields[setting.name] = step
        self.steps_grid.children = [each.widget for each in self.steps]

    def _empty_hidden_steps(self) -> None:
        if not self.cascade.tick.value:
            for step in self.steps:
                step.show(None)

    def _step_changed(self) -> None:
        if self.steps[-1].is_filled:
            self._add_step()
        self.changed()

    def offer(self, choices: Choices) -> None:
        """As for any section. A step that is added later gets these choices too."""
        self.choices = choices
        super().offer(choices)

    def read(self) -> list[Asked]:
        """The cascade, and then each outcome."""
        values = self.values()
        steps = tuple(step.read() for step in self.steps if step.is_filled)
        if not steps and not values["column"] and (values["by"] or values["among"]):
            raise InputError(
                "Groups and a base need an outcome. Choose one in the field “Outcomes”."
            )
        shared = {name: values[name] for name in ("by", "among", "numeric")}
        return list(asked_alike(values["column"], steps or None, **shared))

    def show(self, record: Sequence[Asked] | None) -> None:
        """``record`` is one of the lists of ``in_blocks``."""
        asked = record or []
        super().show(asked[-1] if asked else None)
        self.fields["column"].show(tuple(each.column for each in asked if each.column) or None)
        steps = listed(asked[0].cascade) if asked else []
        for k, step in enumerate(steps):
            self.steps[k].show(step)  # filling the last adds one more
        self.cascade.tick.value = bool(steps)


def in_blocks(outcomes: Sequence[Asked]) -> list[list[Asked]]:
    """Outcomes that follow each other and are asked alike share a block. A cascade begins one."""
    blocks: list[list[Asked]] = []
    for each in outcomes:
        last = blocks[-1][-1] if blocks and each.column else None
        alike = last and (last.by, last.among) == (each.by, each.among)
        if last and alike and (last.cascade or last.numeric == each.numeric):
            blocks[-1].append(each)
        else:
            blocks.append([each])
    return blocks


class MadeColumnBlock(Section):
    """One made column. Only the fields of the chosen way are shown, and read."""

    def __init__(self, changed: Changed) -> None:
        ways = {each.label: each.name for each in settings_of(MadeColumn) if each.name != "from_"}
        own = [
            Setting("name", kinds.TEXT, "Name of the new column", "Such as: age_group.", None),
            Setting("way", kinds.choice("way", ways), "How it is made", "", None),
        ]
        super().__init__([*own, *settings_of(MadeColumn)], changed)
        self.way = self.fields["way"].widget
        self.way.options = list(ways.items())
        self.way.observe(lambda _: self._show_its_fields(), "value")
        self.way.value = MadeColumn.WAYS[0]
        self._show_its_fields()
        self.widget = grid(*self)

    def offer(self, choices: Choices) -> None:
        """The degree can be cut too. Where all said no, a yes can still be part of a rule."""
        super().offer(choices._replace(answers=[*choices.answers, *choices.unused_answers]))
        self.fields["from_"].offer([*choices.columns, "degree"])

    @property
    def _names(self) -> list[str]:
        return ["from_", self.way.value] if self.way.value in ("cuts", "join") else [self.way.value]

    def _show_its_fields(self) -> None:
        for name in ("from_", *MadeColumn.WAYS):
            set_shown(self.fields[name].widget, name in self._names)

    def read(self) -> list[tuple[str, MadeColumn]]:
        """Its name and how it is made; none if nothing is filled in."""
        needed = [self.fields[name] for name in ("name", *self._names)]
        if not any(field.is_filled for field in needed):
            return []
        if empty := [field.setting.label for field in needed if not field.is_filled]:
            raise InputError(f"To make a column, fill in the field “{empty[0]}”.")
        values = {name: self.fields[name].read() for name in self._names}
        return [(self.fields["name"].read(), MadeColumn(**values))]

    def show(self, record: tuple[str, MadeColumn]) -> None:
        """``record`` is the column's name, and how it is made."""
        name, recipe = record
        self.fields["name"].show(name)
        for each in settings_of(recipe):
            self.fields[each.name].show(getattr(recipe, each.name))
        self.way.value = next(way for way in MadeColumn.WAYS if getattr(recipe, way))


Block = TypeVar("Block", RecordBlock, OutcomesBlock, MadeColumnBlock)


class Blocks(Generic[Block]):
    """As many blocks of one kind as the user adds. One that is left empty counts for nothing."""

    def __init__(
        self, new: Callable[[Changed], Block], changed: Changed, button: str, at_least: int = 0
    ) -> None:
        self.new: Callable[[], Block] = partial(new, changed)
        self.changed = changed
        self.blocks: list[Block] = []
        self.at_least, self.choices = at_least, Choices()
        self.stack = widgets.VBox()
        self.add_button = widgets.Button(description=button)
        self.add_button.on_click(lambda _: self.add())
        self.widget = widgets.VBox([self.stack, self.add_button])
        for _ in range(at_least):
            self.add()

    def add(self) -> Block:
        """One more block."""
        self.blocks.append(block := self.new())
        block.offer(self.choices)
        parts = [block.widget]
        if len(self.blocks) > self.at_least:
            parts.append(remove := widgets.Button(description="Remove"))
            remove.on_click(lambda _: self._remove(block))
        self.stack.children += (widgets.VBox(parts).add_class("rds-block"),)
        return block

    def _remove(self, block: Block) -> None:
        if block in self.blocks:  # a double click comes twice
            k = self.blocks.index(block)
            del self.blocks[k]
            self.stack.children = self.stack.children[:k] + self.stack.children[k + 1 :]
            self.changed()

    def offer(self, choices: Choices) -> None:
        """Fill the lists of every block, and of those to come."""
        self.choices = choices
        for block in self.blocks:
            block.offer(choices)

    def read(self) -> list[Any]:
        """What all the blocks hold."""
        return [record for block in self.blocks for record in block.read()]

    def show(self, records: Sequence[Any]) -> None:
        """A block for each of these, and no more."""
        del self.blocks[self.at_least :]
        self.stack.children = self.stack.children[: self.at_least]
        for k in range(max(len(records), self.at_least)):
            block = self.blocks[k] if k < len(self.blocks) else self.add()
            record: Any = records[k] if k < len(records) else None
            block.show(record)
