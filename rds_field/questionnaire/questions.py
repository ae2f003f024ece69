"""The questionnaire's rows, in the order of the interview.

Every column that the study file reads is outside all groups, and has no label other than its name.
So it is found in each kind of export, and the table of the repeated contacts is not needed.

Some engines leave a hidden answer out of a formula, and others keep it until the form is sent. So
a formula that uses an answer first tests that its question was asked.
"""

from rds_field.questionnaire.design import Design
from rds_field.questionnaire.phone_number import coded_number
from rds_field.questionnaire.row import YES_OR_NO, FormRow, all_of, answer, is_yes

OWN_QUESTIONS = "own_questions"
_TAKES_PART = is_yes("took_part")
_IS_RECRUIT = all_of(_TAKES_PART, "${is_seed} = 'no'")
_NO_ANSWER = -1


def questions(design: Design) -> list[FormRow]:
    """The whole sheet."""
    return [
        FormRow("start", "start"),
        *_admission(),
        *_coupon_brought(design),
        *_degree(),
        *_own_code(design),
        *_recruiters_code(design),
        *_contacts(design),
        *_own_questions(),
        *_coupons_handed_out(design),
    ]


def _admission() -> list[FormRow]:
    both = all_of(is_yes("eligible"), is_yes("consent"))
    return [
        FormRow(
            YES_OR_NO,
            "eligible",
            "Does this person meet all the conditions for taking part?",
            hint="They must belong to the study's group, and not have taken part before.",
            required=True,
            to_reword=True,
        ),
        FormRow(
            YES_OR_NO,
            "consent",
            "Read the study's consent text aloud. Does this person agree to take part?",
            required=True,
            relevant=is_yes("eligible"),
            to_reword=True,
        ),
        FormRow("calculate", "took_part", calculation=f"if({both}, 'yes', 'no')"),
    ]


def _coupon_brought(design: Design) -> list[FormRow]:
    return [
        FormRow(
            YES_OR_NO,
            "is_seed",
            "Is this person a seed?",
            hint="A seed was invited by the study's team, and not by another respondent.",
            required=True,
            relevant=_TAKES_PART,
        ),
        FormRow("calculate", "seed", relevant=_TAKES_PART, calculation="${is_seed}"),
        FormRow(
            "text",
            "coupon_typed",
            "Type the number of the coupon that this person brought.",
            required=True,
            relevant=_IS_RECRUIT,
            constraint=_is_a_coupon(design),
            constraint_message=_form_of_a_coupon(design),
            appearance="numbers",
        ),
        _column("coupon", "${coupon_typed}", _IS_RECRUIT),
    ]


def _degree() -> list[FormRow]:
    """Three counts, of which each is a part of the one before. The last is the degree."""
    no_answer = f"Type one number. If there is no answer, type {_NO_ANSWER}."

    def count(name: str, label: str, rule: str, message: str) -> FormRow:
        return FormRow(
            "integer",
            name,
            label,
            hint=no_answer,
            required=True,
            relevant=_TAKES_PART,
            constraint=f". = {_NO_ANSWER} or ({all_of('. >= 0', rule)})",
            constraint_message=message,
            to_reword=True,
        )

    def at_most(name: str) -> str:
        return f"({answer(name)} = {_NO_ANSWER} or . <= {answer(name)})"

    counts_the_recruiter = f"(. >= 1 or {is_yes('is_seed')})"
    return [
        count(
            "known",
            "How many people in the study's group do you know by name or nickname, who also know "
            "you by yours?",
            ". <= 100000",
            "Type a number from 0 to 100000.",
        ),
        count(
            "known_here",
            "How many of them live in the study's area, and are old enough to take part?",
            at_most("known"),
            "This cannot be more than the answer before it.",
        ),
        count(
            "known_recently",
            "How many of those have you seen or spoken to in the last 30 days? Count the person "
            "who gave you the coupon.",
            all_of(at_most("known"), at_most("known_here"), counts_the_recruiter),
            "This cannot be more than the answers before it. With a coupon, it is at least 1.",
        ),
        _column(
            "degree",
            "${known_recently}",
            all_of(_TAKES_PART, f"${{known_recently}} != {_NO_ANSWER}"),
        ),
    ]


def _own_code(design: Design) -> list[FormRow]:
    asked_if = all_of(_TAKES_PART, is_yes("has_phone"))
    return [
        FormRow(
            YES_OR_NO,
            "has_phone",
            "Do you have a phone number? We make a code from its last digits, and delete them.",
            hint="If there are several, take the one that people in the study's group use.",
            required=True,
            relevant=_TAKES_PART,
        ),
        *coded_number("code", "this person's own", design.digits, asked_if=asked_if),
    ]


def _recruiters_code(design: Design) -> list[FormRow]:
    asked_if = all_of(_IS_RECRUIT, is_yes("can_phone_recruiter"))
    return [
        FormRow(
            YES_OR_NO,
            "can_phone_recruiter",
            "Do you have the phone number of the person who gave you the coupon?",
            hint="It must come from this person. Never take it from the study's records.",
            required=True,
            relevant=_IS_RECRUIT,
        ),
        *coded_number("recruiter_code", "the recruiter's", design.digits, asked_if=asked_if),
    ]


def _contacts(design: Design) -> list[FormRow]:
    """One repeat for each contact, and then the whole list in two columns of the main table."""
    can_list = all_of(_TAKES_PART, "${known_recently} != 0")
    lists_some = all_of(can_list, is_yes("can_phone_any"))
    fits_the_degree = f"(${{known_recently}} = {_NO_ANSWER} or position(..) <= ${{known_recently}})"
    return [
        FormRow(
            YES_OR_NO,
            "can_phone_any",
            "Think of the people you have just counted. Do you have the phone number of any of "
            "them? We make a code from its last digits. We do not keep the digits or the name.",
            hint=f"List each person once, and at most {design.contact_cap}. If there are more, go "
            "through the phone's list from a random letter. Treat the recruiter like the others.",
            required=True,
            relevant=can_list,
        ),
        FormRow("begin_repeat", "contact", "Contact", relevant=lists_some),
        FormRow(
            YES_OR_NO,
            "could_take_part",
            "Could this contact take part?",
            hint="Ask again about each of the study's conditions. Yes if they meet them all, even "
            "if they would refuse or have taken part already. If unsure, take the best guess.",
            required=True,
            to_reword=True,
            constraint=all_of(f"position(..) <= {design.contact_cap}", fits_the_degree),
            constraint_message=f"A list holds at most {design.contact_cap} contacts, and no more "
            "than the person counted. Remove this contact, or go back and correct the count.",
        ),
        FormRow("calculate", "is_outsider", calculation="if(${could_take_part} = 'no', 1, 0)"),
        *coded_number("contact_code", "this contact's", design.digits),
        FormRow("end_repeat"),
        _column("contacts", "join(';', ${contact_code})", lists_some),
        _column("outsiders", "sum(${is_outsider})", lists_some),
    ]


def _own_questions() -> list[FormRow]:
    """The place for the team's questions. A group cannot be empty, so it holds an example."""
    return [
        FormRow("begin_group", OWN_QUESTIONS, "Further questions", relevant=_TAKES_PART),
        FormRow(
            "integer",
            "age",
            "How old are you?",
            hint="In years.",
            constraint=". >= 10 and . <= 110",
            constraint_message="Type an age from 10 to 110, or leave it empty.",
            to_reword=True,
        ),
        FormRow("end_group"),
    ]


def _coupons_handed_out(design: Design) -> list[FormRow]:
    """They come last, so that the number of coupons cannot sway the degree."""
    rows = [
        FormRow(
            "integer",
            "handed_out",
            "How many coupons do you give this person?",
            required=True,
            relevant=_TAKES_PART,
            constraint=f". >= 0 and . <= {design.coupons}",
            constraint_message=f"Type a number from 0 to {design.coupons}.",
        )
    ]
    earlier = ["coupon"]
    for number, name in enumerate(design.coupon_columns, 1):
        is_given = all_of(_TAKES_PART, f"${{handed_out}} >= {number}")
        is_new = [f". != {answer(other)}" for other in earlier]
        typed = FormRow(
            "text",
            f"{name}_typed",
            f"Type the number of coupon {number}.",
            required=True,
            relevant=is_given,
            constraint=all_of(_is_a_coupon(design), *is_new),
            constraint_message=f"{_form_of_a_coupon(design)} It must differ from this person's "
            "other coupons, and from the one that they brought.",
            appearance="numbers",
        )
        rows += [typed, _column(name, answer(typed.name), is_given)]
        earlier.append(name)
    return rows


def _is_a_coupon(design: Design) -> str:
    """No coupon begins with 0, which a spreadsheet would take away."""
    return f"regex(., '^[1-9][0-9]{{{design.coupon_digits - 1}}}$')"


def _form_of_a_coupon(design: Design) -> str:
    return f"A coupon's number has {design.coupon_digits} digits, and does not begin with 0."


def _column(name: str, value: str, only_if: str) -> FormRow:
    """A column for the study file, which is empty unless the condition holds."""
    return FormRow("calculate", name, calculation=f"if({only_if}, {value}, '')")
