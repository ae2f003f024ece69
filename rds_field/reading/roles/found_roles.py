"""The result of the search for roles: the columns that were found, and what is left to ask."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rds_field.reading.headings.meanings import Roles

CODE_ROLES = ("code", "contacts")
_CAN_WAIT = (*CODE_ROLES, "time")  # a prevalence needs none of these


class Question(NamedTuple):
    """What to ask about a role. If it can wait, it stops only the results that need that role."""

    role: str
    text: str
    can_wait: bool = False


@dataclass
class FoundRoles:
    """The columns by role, those to choose among where a role is in doubt, and what to ask."""

    roles: Roles = field(default_factory=dict)
    candidates: Roles = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    def ask(self, role: str, text: str) -> None:
        """Ask something without which the file cannot be read."""
        self.questions.append(Question(role, text))

    def doubt(self, role: str, candidates: list[str], text: str) -> None:
        """Leave a role open, and ask which of these columns has it."""
        self.roles.pop(role, None)
        self.candidates[role] = candidates
        self.questions.append(Question(role, text, can_wait=role in _CAN_WAIT))

    def is_in_doubt(self, *roles: str) -> bool:
        """Whether there is a question about any of these."""
        return any(question.role in roles for question in self.questions)

    @property
    def is_stopped(self) -> bool:
        """Whether a question must be answered before anything more can be found."""
        return not all(question.can_wait for question in self.questions)
