"""The three rows that turn the end of a phone number into its code, and then delete it.

1. The interviewer types the digits. Each change of them makes the code again.
2. The interviewer reads them back, and ticks a box. A form cannot be finished without the tick.
3. The tick empties the digits. It also hides their question, and a hidden answer is never sent.

The code must have a trigger. A plain calculation passes every validator, but is made again from
the empty digits. To correct a number, the interviewer takes the tick away and types it again.

The code must also be shown. Enketo, which runs the servers' web forms and their "Edit", writes a
hidden row's code into the first contact whichever one was typed, and sends it after a withdrawal.
"""

from rds_field.questionnaire.row import FormRow, all_of, answer

_DIGITS = "0123456789"
_EVEN_OR_ODD = "EOEOEOEOEO"
_LOW_OR_HIGH = "LLLLLHHHHH"
_SHORTEST_STAND_IN = 5  # as in `rds-core code`. A shorter run of one digit is often real


def coded_number(code: str, whose: str, digits: int, *, asked_if: str = "") -> list[FormRow]:
    """The rows that put the telefunken code of ``whose`` number in the column ``code``."""
    typed_name, tick_name = f"{code}_typed", f"{code}_checked"
    typed, tick = answer(typed_name), answer(tick_name)
    is_ticked = f"{tick} = 'OK'"
    # A tablet keeps a refused answer if the interviewer moves backwards, so it is tested again.
    new_code = f"if({_is_sound(typed, digits)}, {_telefunken(typed, digits)}, '')"
    return [
        FormRow(
            "text",
            typed_name,
            f"Type the last {digits} digits of {whose} phone number.",
            hint="Do not write them anywhere else.",
            required=True,
            relevant=all_of(asked_if, f"not({is_ticked})"),
            constraint=_is_sound(".", digits),
            constraint_message=f"Type exactly {digits} digits of a real number, with no spaces.",
            calculation=f"if({is_ticked}, '', {typed})",
            trigger=tick,
            appearance="numbers",
        ),
        FormRow(
            "acknowledge",
            tick_name,
            f"Read the digits back: {typed} If they are right, tick the box. That deletes them.",
            hint="To correct the number later, take the tick away, go back, and type it again.",
            required=True,
            relevant=asked_if,
            constraint=f"{answer(code)} != ''",
            constraint_message="There is no code. Go back, without a tick, and type the digits.",
        ),
        FormRow(
            "text",
            code,
            # KoboToolbox can export a label as the heading, and this one still reads as the name.
            code.replace("_", " ").capitalize(),
            hint="The digits are deleted. Only this code is kept.",
            read_only=True,
            relevant=asked_if,
            calculation=f"if({is_ticked}, {answer(code)}, {new_code})",
            trigger=typed,
        ),
    ]


def _is_sound(typed: str, digits: int) -> str:
    """The right number of digits, and not a stand-in such as 0000000."""
    right_length = f"regex({typed}, '^[0-9]{{{digits}}}$')"
    if digits < _SHORTEST_STAND_IN:
        return right_length
    return all_of(right_length, f"translate({typed}, substr({typed}, 0, 1), '') != ''")


def _telefunken(typed: str, digits: int) -> str:
    """``telefunken_code`` as a formula: two letters for each digit, from the last to the first."""
    letters = [
        f"translate(substr({typed}, {place}, {place + 1}), '{_DIGITS}', '{meanings}')"
        for place in reversed(range(digits))
        for meanings in (_EVEN_OR_ODD, _LOW_OR_HIGH)
    ]
    return f"concat({', '.join(letters)})"
