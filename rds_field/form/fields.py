"""The form's fields. Each has the name of the argument that it sets."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets

from rds_core.errors import InputError
from rds_core.options import FrontEnd


class Field(NamedTuple):
    """``kind`` is "one" or "several" for a choice, and else "tick", "text", "list" or "number"."""

    kind: str
    label: str
    hint: str = ""
    choices: tuple[tuple[str, str], ...] = ()


_SEVERAL = "Hold Ctrl or ⌘ to add or remove one."
COLUMNS = {
    "id_column": Field("one", "Respondent's id"),
    "recruiter_column": Field(
        "one", "Recruiter's id", "Or give the coupons. none: a random sample."
    ),
    "degree_column": Field("one", "Degree", "How many people they know."),
    "time_column": Field("one", "Date or order of interview"),
    "coupon_column": Field("one", "Coupon brought"),
    "code_column": Field("one", "Own code", "The anonymous code, if you collected it."),
    "recruiter_code_column": Field("one", "Recruiter's code", "As the recruit gave it."),
    "issued_columns": Field("several", "Coupons handed out", _SEVERAL),
    "contact_columns": Field("several", "Contacts' codes", _SEVERAL),
}
SURVEY = {
    "hash_size": Field("number", "Number of possible codes", "If empty, it is estimated."),
    "site": Field("one", "Site", "If the file holds separate studies."),
}
RARE = {
    "missing": Field("list", "No answer", "Values such as: 999; age=99"),
    "leave_out": Field("list", "Rows to leave out", "Such as: eligible=no; rows=26,27"),
    "date_order": Field(
        "one", "Order in dates", "For dates such as 01/02/24.",
        (("day, month, year (dmy)", "dmy"), ("month, day, year (mdy)", "mdy"),
         ("year, month, day (ymd)", "ymd")),
    ),
    "contacts_table": Field("text", "Table of contacts", "A sheet's name, or a file's path."),
    "contacts_include": Field(
        "one", "Contact lists also name", "Usually found from the data.",
        tuple((whom, whom) for whom in ("recruiter", "recruits", "both", "neither")),
    ),
    "encoding": Field("text", "Text encoding", "Such as cp1251, if letters look wrong."),
}  # fmt: skip
SIZE = {
    "prior_median": Field("number", "Your guess of the size", "Adds SS-PSE, which needs no codes."),
    "code_error": Field("number", "Share of wrong codes", "Such as 0.05. Empty means not known."),
    "outsiders": Field("number", "Share of outsiders", "Contacts who could not have taken part."),
}
PREVALENCE = {
    "outcome": Field("several", "Outcomes", _SEVERAL),
    "by": Field("several", "Groups", "Gives each outcome for each group as well."),
    "among": Field("one", "Only among", "Who was asked. Usually found from the answers."),
    "population": Field(
        "number", "Known population size", "Used in place of an estimate. Sites: A=900; B=700"
    ),
}
SHARES = ("code_error", "outsiders")
CASCADE = {
    "step_1": Field("one", "Cascade: first step", "Such as hiv=yes. Leave empty for no cascade."),
    "step_2": Field("one", "Cascade: second step", "Among those at the first step."),
    "step_3": Field("one", "Cascade: third step"),
    "step_4": Field("one", "Cascade: fourth step"),
}
LATER_YES = {
    "count_later_yes": Field(
        "tick", "Count a later yes", "As a yes to the earlier steps, where answers contradict."
    ),
}
FIELDS = {
    "sheet": Field("one", "Sheet"),
    "study": Field("text", "Name of the study", "The title of the report."),
    **COLUMNS, **SURVEY, **RARE, **SIZE, **PREVALENCE, **CASCADE, **LATER_YES,
}  # fmt: skip
NAMES = {name: f"the field “{field.label}”" for name, field in FIELDS.items()}
THE_FORM = FrontEnd(NAMES | {"cascade": "the fields “Cascade”"}, "{value} in {name}")


def make(field: Field) -> Any:
    """The field's widget."""
    label = f"<b>{escape(field.label)}</b> <span>{escape(field.hint)}</span>"
    common = {"description": label, "description_allow_html": True, "tooltip": field.label}
    if field.kind == "several":
        several = widgets.SelectMultiple(rows=5, **common)
        widgets.dlink(
            (several, "value"),
            (several, "description"),
            lambda chosen: label.replace("</b>", f"</b> ({len(chosen)} chosen)"),
        )
        return several
    if field.kind == "tick":
        return widgets.Checkbox(indent=False, **common)
    if field.kind == "one":
        return widgets.Dropdown(options=[("(automatic)", ""), *field.choices], **common)
    return widgets.Text(continuous_update=False, **common)


def offer(widget: Any, choices: Sequence[str], chosen: Any, nothing: str = "(none)") -> None:
    """Give a field new choices, and select as much of ``chosen`` as is among them."""
    if isinstance(widget, widgets.SelectMultiple):
        widget.options = tuple(choices)
        widget.value = tuple(name for name in chosen or () if name in choices)
    else:
        widget.options = ((nothing, ""), *((choice, choice) for choice in choices))
        widget.value = chosen if chosen in choices else ""


def filled(fields: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """The arguments that these fields stand for, without the empty ones."""
    values = {name: _argument(name, fields[name].value) for name in names}
    return {name: value for name, value in values.items() if value not in (None, "", [])}


def _argument(name: str, value: Any) -> Any:
    kind = FIELDS[name].kind
    if kind == "several":
        return list(value)
    if kind == "tick":
        return value or None
    if name == "population" and "=" in value:
        pairs = (part.rpartition("=") for part in value.split(";") if part.strip())
        return {site.strip(): _number(name, size.strip()) for site, _, size in pairs}
    if kind == "list":
        return [part.strip() for part in value.split(";") if part.strip()]
    if kind == "one":
        return value
    return _number(name, value.strip()) if kind == "number" and value.strip() else value.strip()


def _number(name: str, text: str) -> float:
    """In some countries 32.000 is thirty-two thousand, so only a share may have decimals."""
    if name in SHARES:
        if re.fullmatch(r"0([.,]\d+)?", text):
            return float(text.replace(",", "."))
        raise InputError(f'{NAMES[name]} must be a share such as 0.05, not "{text}".')
    if name == "hash_size" and text == "inf":
        return float(text)
    if re.fullmatch(r"\d{1,18}|\d{1,3}([, ]\d{3}){1,5}", text):
        return int(re.sub("[, ]", "", text))
    raise InputError(f'{NAMES[name]} must be a whole number such as 12000, not "{text}".')
