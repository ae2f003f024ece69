"""A learner's way through one lesson."""

from dataclasses import dataclass
from html import escape
from typing import Any

from rds_core.support.display import Rows, Summarised
from rds_core.support.errors import one_of, whole_number
from rds_papers.workshop import checks, mystery_checks
from rds_papers.workshop.feedback import NotYet
from rds_papers.workshop.kept_names import keep_the_lessons_names

# Exercise 1.2 is judged by the function check_1_2.
CHECKS = {
    name.removeprefix("check_").replace("_", "."): check
    for name, check in (vars(checks) | vars(mystery_checks)).items()
    if name.startswith("check_")
}
# These exercises wait until the earlier ones are right. Their checks get those right answers, in
# place of the first things that the notebook gives, which the learner may have changed since.
BUILDS_ON = {"5.3": ("5.2",), "5.4": ("5.3",), "5.5": ("5.3", "5.4")}
RIGHT, NOT_YET, TO_DO = "Right", "Not yet", "Still to do"
_COLOURS = {RIGHT: "#009E73", NOT_YET: "#D55E00", TO_DO: "#999999"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a check says, with the answer beneath it if that is a survey or an estimate."""

    exercise: str
    state: str
    message: str
    shown: Summarised | None = None

    def __repr__(self) -> str:
        text = f"Exercise {self.exercise}: {self.state}. {self.message}"
        return f"{text}\n{self.shown!r}" if self.shown else text

    def _repr_html_(self) -> str:
        style = f"border-left: 5px solid {_COLOURS[self.state]}; padding: 0.4em 0.8em"
        return (
            f'<p class="mathjax_ignore" style="{style}"><b>Exercise {self.exercise}: {self.state}.'
            f"</b> {escape(self.message)}</p>{self.shown._repr_html_() if self.shown else ''}"
        )


class Lesson(Summarised):
    """Checks your answers in one lesson of the workshop. Print it to see what is still to do.

    In Jupyter, an exercise may use any names for its variables. If the lesson already has a
    variable of that name, it gets its value back when the cell ends.

    Args:
        number: The number of the lesson, from 1 to 5.

    Attributes:
        states: For each exercise, "Right", "Not yet" or "Still to do".

    >>> from rds_papers.workshop import Lesson
    >>> lesson = Lesson(1)
    >>> lesson.states["1.1"]
    'Still to do'
    """

    def __init__(self, number: int) -> None:
        self.number = whole_number("The lesson's number", number, 1, 5)
        self.states = {name: TO_DO for name in CHECKS if name.startswith(f"{self.number}.")}
        self._answers: dict[str, Any] = {}
        keep_the_lessons_names()

    def check(self, exercise: str, answer: Any, *given: Any) -> Verdict:
        """Judge an answer, and remember whether it was right.

        Args:
            exercise: The number of the exercise, as text: "1.1".
            answer: Your answer. ``...`` means that you have not answered yet.
            given: What the notebook set the exercise on, such as a survey. Some exercises need
                nothing.

        Returns:
            A verdict to show. Its ``state`` is "Right", "Not yet" or "Still to do", and its
            ``message`` explains or gives a hint.

        >>> from rds_papers.workshop import Lesson
        >>> verdict = Lesson(1).check("1.1", 200 + 150 - 12)
        >>> verdict.state
        'Not yet'
        >>> print(verdict.message)
        That counts the people you have seen. The estimate also counts those whom both rounds
        missed.
        """
        judge = CHECKS[one_of("exercise", exercise, self.states)]
        earlier = BUILDS_ON.get(exercise, ())
        unsolved = [name for name in earlier if not self.solved(name)]
        if answer is ...:
            state, message = TO_DO, "Put your answer in place of the ... and run this cell again."
        elif unsolved:
            state = TO_DO
            message = f"This one builds on exercise {unsolved[0]} above. Get that right first."
        else:
            right_answers = [self._answers[name] for name in earlier]
            try:
                state, message = RIGHT, judge(answer, *right_answers, *given[len(earlier) :])
            except NotYet as mistake:
                state, message = NOT_YET, str(mistake)
        self._answers[exercise] = answer
        self._set_state(exercise, state)
        shown = answer if state == RIGHT and isinstance(answer, Summarised) else None
        return Verdict(exercise, state, message, shown)

    def _set_state(self, exercise: str, state: str) -> None:
        """An exercise that is not right opens those that build on it again."""
        self.states[exercise] = state
        if state != RIGHT:
            for later, earlier in BUILDS_ON.items():
                if exercise in earlier:
                    self._set_state(later, TO_DO)

    def solved(self, exercise: str) -> bool:
        """Whether the last answer to this exercise was right.

        Args:
            exercise: The number of the exercise, as text: "1.1".

        Returns:
            True if it was right. False if it was wrong, or if there is no answer yet.

        >>> from rds_papers.workshop import Lesson
        >>> lesson = Lesson(1)
        >>> verdict = lesson.check("1.1", 200 * 150 / 12)
        >>> lesson.solved("1.1"), lesson.solved("1.2")
        (True, False)
        """
        return self.states[exercise] == RIGHT

    def _summary(self) -> tuple[str, Rows, tuple[()], bool]:
        left = [name for name in self.states if not self.solved(name)]
        title = f"still to do: {', '.join(left)}" if left else "all done"
        rows = [(f"Exercise {name}", state) for name, state in self.states.items()]
        return f"Lesson {self.number}, {title}", rows, (), False
