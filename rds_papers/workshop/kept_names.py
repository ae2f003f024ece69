"""Keeping a learner's own variables from replacing those of the lesson.

All cells of a notebook share their variables. A learner who writes ``matches = 4`` or
``population = 20`` on the way to a right answer would break a later cell, or change the truth of
its simulation. So there is one rule: an exercise changes only its answer, and the variables that
it made itself. Any other gets its value back when the cell ends, and a line says so.

Jupyter calls this before and after each cell, so it works in older copies of the lessons too.
"""

import re
from functools import cache
from typing import Any

from IPython.core.getipython import get_ipython

# A cell is an exercise if it has a line such as: lesson.check("3.1", n1)
_CHECK = re.compile(r"""^lesson\.check\(\s*["'](?P<exercise>[\d.]+)["'],\s*(?P<answer>\w*)""", re.M)
_ABSENT = object()


def keep_the_lessons_names() -> None:
    """Apply the rule to every later cell of this notebook. Outside Jupyter, do nothing."""
    if shell := get_ipython():
        _watch(shell)


@cache  # once for a notebook, however often its first cells are run
def _watch(shell: Any) -> None:
    keeper = _Keeper(shell.user_ns)
    shell.events.register("pre_run_cell", keeper.before_a_cell)
    shell.events.register("post_run_cell", keeper.after_a_cell)


class _Keeper:
    """Remembers the notebook's variables while an exercise runs.

    Attributes:
        variables: Those of the notebook, by their names.
        at_the_top: The names of the lesson's parameters and imports, which no answer may take.
        check: The line that makes the running cell an exercise, if it has one.
        before: The variables as they were when that cell began.
        made_by: For each exercise, the variables that it made, as it left them.
    """

    def __init__(self, variables: dict[str, Any]) -> None:
        self.variables = variables
        self.at_the_top = set(variables)
        self.check: re.Match[str] | None = None
        self.before: dict[str, Any] = {}
        self.made_by: dict[str, dict[str, Any]] = {}

    def before_a_cell(self, cell: Any) -> None:
        self.check = _CHECK.search(cell.raw_cell or "")
        self.before = dict(self.variables) if self.check else {}

    def after_a_cell(self, _result: Any) -> None:
        if self.check is None:
            return
        made = self.made_by.setdefault(self.check["exercise"], {})
        for name, value in list(self.variables.items()):
            earlier = self.before.get(name, _ABSENT)
            if value is earlier or name.startswith("_"):  # those are Jupyter's own
                continue
            is_its_own = earlier is _ABSENT or earlier is made.get(name, _ABSENT)
            is_its_answer = name == self.check["answer"] and name not in self.at_the_top
            if is_its_own or is_its_answer:
                made[name] = value
            else:
                self.variables[name] = earlier
                print(
                    f'"{name}" was in use before this exercise, so it has its earlier value again. '
                    "Choose another name if you need your value later."
                )
        self.check = None
