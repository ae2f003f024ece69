"""The form's step "Columns": how the survey's file is read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from rds_field.form.chosen_file import ChosenFile
from rds_field.form.fields import Field, Folded, grid, set_shown
from rds_field.reading.headings.meanings import MEANINGS, SEVERAL, argument_name
from rds_field.reading.options import Options
from rds_field.reading.outline import outline
from rds_field.support.option_kinds import settings_of
from rds_field.support.pasted_path import names_a_sheet, pasted_path

_PLACES = ("site", "round")
_ROLES = {argument_name(role): role for role in MEANINGS if role not in _PLACES}
_NOT_USED = "none"


class Columns:
    """The lists of the roles show what was found. Only one that the user changes is stated."""

    def __init__(self, changed: Callable[[], None], by_the_user: Callable[[], bool]) -> None:
        self.changed, self.by_the_user = changed, by_the_user
        self.fields = {
            x.name: Field(x, partial(self._changed, x.name)) for x in settings_of(Options)
        }
        self.stated: dict[str, Any] = {}
        # The list of problems often sends the user to the last two, so they are never folded away.
        usual = [*_ROLES, "hash_size", *_PLACES, "missing", "leave_out"]
        self.rare = [x for name, x in self.fields.items() if name not in (*usual, "sheet")]
        self.more = Folded("More options", grid(*self.rare))
        self.sheet = self.fields["sheet"]
        lists = grid(*(field for name, field in self.fields.items() if name in usual))
        self.widget = widgets.VBox([grid(self.sheet), lists, self.more])

    def _changed(self, name: str) -> None:
        if not self.by_the_user():
            return
        if name == "sheet":
            self.stated = {}
        if name in _ROLES:
            unused = (_NOT_USED,) if _ROLES[name] in SEVERAL else _NOT_USED
            self.stated[name] = self.fields[name].widget.value or unused
        self.changed()

    @property
    def kept(self) -> list[Field]:
        """The fields that hold the user's own choices."""
        chosen = (name for name in self.fields if name in self.stated or name not in _ROLES)
        return [self.fields[name] for name in chosen if self.fields[name].is_filled]

    def read(self) -> Options:
        """Raises if a field is wrong."""
        others = {name: field.read() for name, field in self.fields.items() if name not in _ROLES}
        return Options(**others, **self.stated)

    def show(self, options: Options) -> None:
        """Fill in every field from a study."""
        self.stated = {name: value for name in _ROLES if (value := getattr(options, name))}
        for name, field in self.fields.items():
            field.show(None if name in _ROLES else getattr(options, name))
        self.more.tick.value = any(field.is_filled for field in self.rare)

    def drop_row_numbers(self) -> list[str]:
        """Take them out of the rows to leave out, and return what was taken out."""
        field = self.fields["leave_out"]
        entries = field.read() or ()
        numbers = [x for x in entries if x.partition("=")[0].strip() in ("row", "rows")]
        field.show(tuple(x for x in entries if x not in numbers) or None)
        return numbers

    def offer(self, path: Path, options: Options) -> None:
        """Fill the lists with the file's headings, and choose those that were found."""
        found = outline(path, **vars(options))
        self.sheet.offer(found.sheets, nothing=f"(automatic: {found.sheet or 'none'})")
        set_shown(self.sheet.widget, len(found.sheets) > 1 or self.sheet.is_filled)
        for name in _PLACES:
            self.fields[name].offer(found.headings)
        contacts = _contact_headings(path, options)
        for name, role in _ROLES.items():
            chosen = self.stated.get(name, found.options.get(name, ()))
            if role not in SEVERAL and not isinstance(chosen, str):
                chosen = ",".join(chosen)  # a date and a time of day are two columns
            choices = contacts if contacts and role == "contacts" else found.headings
            choices = [*choices, *found.candidates.get(name, ())]  # which may join two columns
            if role == "recruiter":  # the user must be able to say that there is none
                self.fields[name].offer([*choices, _NOT_USED], chosen, "(not chosen)")
            else:
                unused = chosen in (_NOT_USED, (_NOT_USED,))
                self.fields[name].offer(choices, () if unused else chosen)


def contacts_file(options: Options) -> ChosenFile | None:
    """That of the table of contacts, unless there is none or it is a sheet of the survey's file."""
    table = str(options.contacts_table or "")
    return None if names_a_sheet(table) else ChosenFile(str(pasted_path(table)))


def _contact_headings(path: Path, options: Options) -> list[str]:
    """Those of the table of contacts, which is another file or a sheet of this one."""
    if file := contacts_file(options):
        return outline(file.name).headings
    if options.contacts_table:
        return outline(path, sheet=str(options.contacts_table)).headings
    return []
