"""One row of an XLSForm's sheet "survey". The format is described at https://xlsform.org."""

from dataclasses import dataclass

YES_OR_NO = "select_one yes_no"


@dataclass(frozen=True)
class FormRow:
    """A question, a calculation, or the start or the end of a group.

    Each attribute but the last is a column of the sheet. In a formula, ``${name}`` is the answer
    to that question, and ``.`` is the row's own answer.

    Attributes:
        relevant: Unless this holds, the row is not shown, and its answer is not sent.
        constraint: An answer is refused unless this holds.
        trigger: The calculation is made only at the moment when this answer changes.
        to_reword: Mark the row, as one that a team should put in its own words.
    """

    type: str
    name: str = ""
    label: str = ""
    hint: str = ""
    required: bool = False
    read_only: bool = False
    relevant: str = ""
    constraint: str = ""
    constraint_message: str = ""
    calculation: str = ""
    trigger: str = ""
    appearance: str = ""
    to_reword: bool = False


def answer(name: str) -> str:
    """How a formula names an answer."""
    return "${" + name + "}"


def is_yes(name: str) -> str:
    """The condition that a question was answered with yes."""
    return f"{answer(name)} = 'yes'"


def all_of(*conditions: str) -> str:
    """The condition that each of these holds. An empty one always does."""
    return " and ".join(condition for condition in conditions if condition)
