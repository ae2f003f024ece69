"""Ways of comparing a learner's answer with the right one, and saying what is wrong."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any, TypeVar

_Kind = TypeVar("_Kind")


class NotYet(Exception):
    """The answer is not right. The message says why, without giving the answer away."""


def expect_number(
    answer: Any, right: float, hint: str, mistakes: Mapping[str, float], tolerance: float = 0.005
) -> None:
    """Accept ``right``, rounded if need be. ``mistakes`` has the result of each usual mistake."""
    if isinstance(answer, str):
        raise NotYet("That is text. Write a number or a formula, without quotation marks.")
    if isinstance(answer, tuple):
        raise NotYet(
            "Python reads a comma as two numbers. Write 1500 or 1_500, and 0.5 for a half."
        )
    if isinstance(answer, bool) or not isinstance(answer, Real):
        raise NotYet(f"Give one number. This is a {type(answer).__name__}. {hint}")
    if not math.isfinite(answer):
        raise NotYet(f"That is not a finite number. Did you divide by zero? {hint}")
    if math.isclose(answer, right, rel_tol=tolerance):
        return
    percentage = {"That is a percentage. Give a share from 0 to 1.": 100 * right}
    for message, value in (dict(mistakes) | (percentage if right < 1 else {})).items():
        if math.isclose(answer, value, rel_tol=tolerance):
            raise NotYet(message)
    raise NotYet(
        f"{float(answer):,.6g} is too {'high' if float(answer) > right else 'low'}. {hint}"
    )


def expect_choice(answer: Any, right: str, wrong: Mapping[str, str]) -> None:
    """Accept the letter ``right``. ``wrong`` says why each other letter will not do."""
    letter = str(answer).strip(" ().").lower()
    if letter != right:
        letters = ", ".join(f'"{each}"' for each in sorted([right, *wrong]))
        raise NotYet(wrong.get(letter, f"Answer with one letter in quotation marks: {letters}."))


def expect_setting(what: str, found: object, right: Collection[object], hint: str) -> None:
    """Accept a result that was made with one of the ``right`` settings.

    A check sees the result, and not what was typed. So it says what it found there, and does not
    guess at the cause. Capital letters do not matter, as they do not in the package.
    """
    if _plain(found) in map(_plain, right):
        return
    if found is None:
        raise NotYet(f"Your answer has no {what}. {hint}")
    shown = f"{found:,.0f}" if isinstance(found, Real) else f'"{found}"'
    raise NotYet(f"In your answer, the {what} is {shown}. {hint}")


def _plain(setting: object) -> object:
    return setting.casefold() if isinstance(setting, str) else setting


def expect_result(answer: Any, kind: type[_Kind], function: str) -> _Kind:
    """Return ``answer`` if it is what ``function`` returns."""
    if not isinstance(answer, kind):
        raise NotYet(f"Give all that {function}(...) returns, with nothing after it.")
    return answer
