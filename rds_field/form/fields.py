"""One field of the form for each option of a study. Its kind decides its widget."""

import re
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from rds_core.support.options import FrontEnd
from rds_field.study_file.record import SECTIONS, Study
from rds_field.support import option_kinds as kinds
from rds_field.support.option_kinds import Setting, settings_of

_FROM_THE_FILE = (kinds.SHEET, kinds.COLUMN, kinds.COLUMNS, kinds.CONDITION, kinds.CONDITIONS)
_AUTOMATIC = "(automatic)"


def _names_in_messages() -> dict[str, str]:
    """Where two sections have an option of one name, that of the first is meant."""
    names: dict[str, str] = {}
    for record in (Study, *SECTIONS.values()):
        for each in settings_of(record):
            names.setdefault(each.name, called(each))
    return names | {"cascade": "the fields “Cascade”"}


def called(setting: Setting) -> str:
    """How a message names a field."""
    return f"the field “{setting.label}”"


THE_FORM = FrontEnd(_names_in_messages(), "{value} in {name}")


class Field:
    """The widget of one option. ``changed`` follows any change of its value."""

    def __init__(self, setting: Setting, changed: Callable[[], None]) -> None:
        self.setting = setting
        self.widget = _widget(setting)
        self.widget.observe(lambda _: changed(), "value")
        # What a study file stated, and how the widget shows it. Text cannot hold every value.
        self._stated: tuple[Any, Any] | None = None

    @property
    def is_filled(self) -> bool:
        """Whether it holds anything but its default."""
        return self.widget.value not in ("", (), None) and self.widget.value != self.setting.default

    def read(self) -> Any:
        """Its value for the study. Raises if that is wrong."""
        typed = self.widget.value
        if self._stated and typed == self._stated[1]:
            return self._stated[0]
        if isinstance(self.widget, widgets.Text):
            typed = _split(typed, self.setting.kind) if self.setting.kind.several else typed.strip()
        return self.setting.read(typed, called(self.setting))

    def show(self, value: Any) -> None:
        """Fill it in with a study's value, or empty it with None."""
        widget = self.widget
        if isinstance(widget, widgets.Checkbox):
            widget.value = bool(value)
        elif isinstance(widget, widgets.Text):
            widget.value = "" if value in (None, self.setting.default) else _as_text(value)
        elif self.setting.kind in _FROM_THE_FILE:
            self.offer(self.choices, value or ())
        elif isinstance(widget, widgets.SelectMultiple):
            widget.value = tuple(value or ())
        else:
            widget.value = "" if value in (None, self.setting.default) else value
        self._stated = None if value is None else (value, widget.value)

    @property
    def choices(self) -> list[str]:
        """What a list offers now."""
        if isinstance(self.widget, widgets.SelectMultiple):
            return list(self.widget.options)
        return [value for _, value in self.widget.options if value]

    def offer(self, choices: Sequence[str], chosen: Any = None, nothing: str = "(none)") -> None:
        """Give a list new choices. What was chosen stays, so that a lost column is an error."""
        chosen = self.widget.value if chosen is None else chosen
        chosen = tuple(filter(None, [chosen] if isinstance(chosen, str) else chosen))
        choices = list(dict.fromkeys([*choices, *chosen]))
        if isinstance(self.widget, widgets.SelectMultiple):
            self.widget.options = tuple(choices)
            self.widget.value = chosen
        else:
            self.widget.options = ((nothing, ""), *((choice, choice) for choice in choices))
            self.widget.value = chosen[0] if chosen else ""

    def __str__(self) -> str:
        value = (
            self.widget.label if isinstance(self.widget, widgets.Dropdown) else self.widget.value
        )
        return self.setting.label if value is True else f"{self.setting.label}: {_as_text(value)}"


class _Several(widgets.SelectMultiple):
    """A list that writes out what is chosen, because that may be scrolled out of sight."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        label = self.description

        def with_chosen(chosen: tuple[str, ...]) -> str:
            text = f"Chosen: <b>{escape(_as_text(chosen))}</b>" if chosen else "Nothing is chosen."
            return f"<span>{label}</span> <span>{text}</span>"

        widgets.dlink((self, "value"), (self, "description"), with_chosen)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Keep the order of choosing, which decides a first filled column. A browser loses it."""
        if "index" in sync_data:
            kept = [k for k in self.index if k in sync_data["index"]]
            added = [k for k in sync_data["index"] if k not in kept]
            sync_data = sync_data | {"index": [*kept, *added]}
        super().set_state(sync_data)


def _widget(setting: Setting) -> Any:
    kind, hint = setting.kind, setting.help
    is_a_list = kind in _FROM_THE_FILE or kind.choices
    if kind.several:
        hint += " Hold Ctrl or ⌘ to add or remove one." if is_a_list else " Put ; between several."
    label = f"<b>{escape(setting.label)}</b> <span>{escape(hint)}</span>"
    common = {"description": label, "description_allow_html": True, "tooltip": setting.label}
    if kind is kinds.SWITCH and setting.default is None:
        return widgets.Dropdown(options=[(_AUTOMATIC, ""), ("yes", True), ("no", False)], **common)
    if kind is kinds.SWITCH:
        return widgets.Checkbox(indent=False, **common)
    if is_a_list and kind.several:
        return _Several(options=kind.choices, rows=5, **common)
    if is_a_list:
        names = [(name, name) for name in kind.choices]
        return widgets.Dropdown(options=[(_AUTOMATIC, ""), *names], **common)
    default = setting.default if isinstance(setting.default, int) else "\u200b"
    return widgets.Text(continuous_update=False, placeholder=str(default), **common)


def _split(text: str, kind: kinds.Kind) -> list[str]:
    """Semicolons stand between the values. So may a comma, between cuts or before COLUMN=VALUE."""
    parts = re.split(r";|,\s+" if kind is kinds.CUTS else ";", _unquoted(text.strip()))
    if kind is kinds.TEXTS:
        parts = [entry for part in parts for entry in _entries_in(part)]
    return [_unquoted(part.strip()) for part in parts if part.strip()]


def _entries_in(text: str) -> list[str]:
    """There are two in "codes=9999, Q7=998". There is one in "rows=26,27" or "Age, years=99"."""
    pieces = text.split(",")
    return pieces if all("=" in piece for piece in pieces) else [text]


def _unquoted(text: str) -> str:
    """A message shows what to type in quotation marks, and users copy those too."""
    quoted = re.fullmatch(r'"([^"]+)"', text)
    return quoted[1] if quoted else text


def _as_text(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ((key, "|".join(x) if isinstance(x, tuple) else x) for key, x in value.items())
        return "; ".join(f"{key}={each}" for key, each in pairs)
    return "; ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def grid(*fields: Field) -> widgets.Box:
    """These fields, side by side as far as they fit."""
    return widgets.Box([field.widget for field in fields]).add_class("rds-grid")


def set_shown(widget: Any, shown: bool) -> None:
    """Show or hide a part of the form."""
    widget.layout.display = None if shown else "none"


class Folded(widgets.VBox):
    """A part that shows only once its box is ticked."""

    def __init__(self, description: str, *parts: Any) -> None:
        self.tick = widgets.Checkbox(description=description, indent=False)
        inside = widgets.VBox(parts)
        self.tick.observe(lambda change: set_shown(inside, change.new), "value")
        set_shown(inside, False)
        super().__init__([self.tick, inside])
