"""What the questionnaire does with one interview, and with an interviewer's mistakes."""

from xml.etree import ElementTree

import pytest
from odk.tablet import Interview, Questionnaire, Refused
from pyxform.xls2xform import convert

import rds_core as rds

OWN, RECRUITERS, OTHER = "5550168", "0042917", "9876501"
CONTACTS = ["1234567", "7654320", "2468013"]


def code(digits):
    return rds.telefunken_code(digits, digits=len(digits))


def up_to_the_degree(form):
    return Interview(form).answer(eligible="yes", consent="yes", is_seed="no", coupon_typed="4711")


def up_to_own_number(form, degree=3):
    interview = up_to_the_degree(form).answer(known=50, known_here=40, known_recently=degree)
    return interview.answer(has_phone="yes")


def up_to_the_list(form, degree=3):
    interview = up_to_own_number(form, degree).number("code", OWN)
    interview.answer(can_phone_recruiter="yes").number("recruiter_code", RECRUITERS)
    return interview.answer(can_phone_any="yes")


def whole(form):
    """The second of its three contacts is an outsider."""
    interview = up_to_the_list(form)
    for digits, could in zip(CONTACTS, ["yes", "no", "yes"], strict=True):
        interview.add_contact().answer(could_take_part=could).number("contact_code", digits)
    return interview.forward().answer(
        age=30, handed_out=2, coupon1_typed="1001", coupon2_typed="1002"
    )


def sent(interview, *names):
    root = ElementTree.fromstring(interview.submission())
    return [root.findtext(name) or "" for name in names]


@pytest.mark.parametrize("design", [{}, {"digits": 1, "coupons": 1, "contact_cap": 1}])
def test_pyxform_and_odk_validate_accept_it_without_a_warning(design, tmp_path):
    result = convert(Questionnaire.written(tmp_path, **design).workbook, validate=True)
    assert result.warnings == []
    assert "audit" not in result.xform


def test_one_interview_worked_by_hand(form):
    wanted = {
        "took_part": "yes",
        "seed": "no",
        "coupon": "4711",
        "degree": "3",
        "code": "EHEHOLELOHOHOH",  # from the end of 5550168: 8 and 6 are even and high, 1 is ...
        "recruiter_code": "OHOLOHELELELEL",
        "contacts": "OHEHOHELOLELOL;ELELOLELOHEHOH;OLOLELEHEHELEL",
        "outsiders": "1",
        "coupon1": "1001",
        "coupon2": "1002",
        "coupon3": "",
    }
    assert dict(zip(wanted, sent(whole(form), *wanted), strict=True)) == wanted


@pytest.mark.parametrize("digits", [1, 4, 6, 11])
def test_each_length_of_code(digits, tmp_path):
    form = Questionnaire.written(tmp_path, digits=digits)
    for number in ("01234567895", "98765432104", "50617283940"):
        interview = up_to_own_number(form).number("code", number[-digits:])
        assert f">{rds.telefunken_code(number, digits=digits)}</code>" in interview.draft()


def test_a_draft_holds_the_digits_until_the_tick_and_no_longer(form):
    interview = up_to_own_number(form).answer(code_typed=OWN)
    assert OWN in interview.draft() and f"Read the digits back: {OWN}" in interview.label
    assert OWN not in interview.answer(code_checked="OK").draft()
    assert [x for x in (OWN, RECRUITERS, *CONTACTS) if x in whole(form).draft()] == []


@pytest.mark.parametrize(
    ("name", "contact"), [("code", None), ("recruiter_code", None), ("contact_code", 2)]
)
def test_a_form_that_holds_digits_cannot_be_finished(form, name, contact):
    interview = whole(form).jump(f"{name}_checked", contact).leave(None)
    with pytest.raises(Refused, match=f"{name}_typed"):
        interview.submission()
    interview.back().answer(**{f"{name}_typed": OTHER})
    with pytest.raises(Refused, match=f"{name}_checked"):
        interview.submission()


@pytest.mark.parametrize("typed", [None, "123456", "12345678", "123 456", "12345a7", "0000000"])
def test_no_code_is_made_or_kept_from_what_is_no_number(form, typed):
    with pytest.raises(Refused):
        up_to_own_number(form).answer(code_typed=typed)
    # By jumping, an interviewer gets past the question's own constraint.
    interview = whole(form).jump("code_checked").leave(None).back().leave(OTHER).leave(typed)
    interview.jump("code_checked").leave("OK")
    with pytest.raises(Refused, match="code_checked"):
        interview.submission()


def test_a_correction_changes_one_contact_and_no_other(form):
    interview = whole(form).correct("contact_code", OTHER, contact=2)
    interview.jump("could_take_part", contact=1).answer(could_take_part="no")
    wanted = ";".join(map(code, [CONTACTS[0], OTHER, CONTACTS[2]]))
    assert sent(interview, "contacts", "outsiders") == [wanted, "2"]


def test_a_removed_contact_leaves_the_list(form):
    wanted = ";".join(map(code, CONTACTS[::2]))
    assert sent(whole(form).remove_contact(2), "contacts", "outsiders") == [wanted, "0"]


def test_going_through_the_form_again_changes_nothing(form):
    interview = whole(form)
    interview.jump("code_checked").answer(code_checked="OK")
    interview.jump("contact_code_checked", 3).leave(None).leave("OK")
    assert sent(interview, "code", "contacts") == [code(OWN), ";".join(map(code, CONTACTS))]


@pytest.mark.parametrize(
    ("question", "answer", "emptied"),
    [
        ("has_phone", "no", ["code"]),
        ("can_phone_recruiter", "no", ["recruiter_code"]),
        ("is_seed", "yes", ["coupon", "recruiter_code"]),
        ("can_phone_any", "no", ["contacts", "outsiders", "contact/contact_code"]),
        ("known_recently", -1, ["degree"]),
        ("handed_out", 1, ["coupon2"]),
    ],
)
def test_a_changed_answer_takes_away_what_followed_from_it(form, question, answer, emptied):
    names = ["code", "recruiter_code", "coupon", "contacts", "outsiders", "contact/contact_code"]
    names += ["degree", "coupon1", "coupon2"]
    values = sent(whole(form).jump(question).answer(**{question: answer}), *names)
    assert [name for name, value in zip(names, values, strict=True) if not value] == sorted(
        emptied, key=names.index
    )


def test_digits_without_a_tick_are_not_sent_once_their_question_is_gone(form):
    interview = whole(form).jump("code_checked").leave(None).back().answer(code_typed=OTHER)
    text = interview.jump("has_phone").answer(has_phone="no").submission()
    assert OTHER not in text and code(OTHER) not in text


@pytest.mark.parametrize("question", ["eligible", "consent"])
def test_nothing_is_sent_about_somebody_who_does_not_take_part(form, question):
    root = ElementTree.fromstring(
        whole(form).jump(question).answer(**{question: "no"}).submission()
    )
    filled = {node.tag for node in root.iter() if node.text}
    assert filled - {"eligible", "consent"} == {"start", "took_part", "instanceID"}
    assert root.findtext("took_part") == "no"


@pytest.mark.parametrize("coupon", ["471", "47110", "0471", "47 1", "A471", None])
def test_a_coupon_of_the_wrong_form_is_refused(form, coupon):
    interview = Interview(form).answer(eligible="yes", consent="yes", is_seed="no")
    with pytest.raises(Refused):
        interview.answer(coupon_typed=coupon)
    with pytest.raises(Refused):
        whole(form).jump("coupon2_typed").answer(coupon2_typed=coupon)


@pytest.mark.parametrize("coupon", ["4711", "1001"])
def test_a_coupon_is_not_handed_out_twice_or_handed_back(form, coupon):
    with pytest.raises(Refused):
        whole(form).jump("coupon2_typed").answer(coupon2_typed=coupon)


@pytest.mark.parametrize(
    ("counts", "refused"),
    [
        ((5, 6, 1), "known_here"),
        ((5, 4, 5), "known_recently"),
        ((5, -1, 6), "known_recently"),
        ((5, 4, 0), "known_recently"),  # a recruit knows the recruiter
        ((-2, 1, 1), "known"),
    ],
)
def test_each_count_is_a_part_of_the_one_before(form, counts, refused):
    answers = dict(zip(["known", "known_here", "known_recently"], counts, strict=True))
    with pytest.raises(Refused, match=f"^{refused}$"):
        up_to_the_degree(form).answer(**answers)


def test_a_seed_who_knows_nobody_lists_nobody(form):
    interview = Interview(form).answer(eligible="yes", consent="yes", is_seed="yes")
    interview.answer(
        known=0, known_here=0, known_recently=0, has_phone="no", age=None, handed_out=0
    )
    assert sent(interview, "seed", "degree", "contacts", "code") == ["yes", "0", "", ""]


@pytest.mark.parametrize(("degree", "longest"), [(2, 2), (30, 10), (-1, 10)])
def test_a_list_ends_at_the_degree_or_at_its_limit(form, degree, longest):
    interview = up_to_the_list(form, degree)
    for _ in range(longest):
        interview.add_contact().answer(could_take_part="yes").number("contact_code", OTHER)
    with pytest.raises(Refused):
        interview.add_contact().answer(could_take_part="yes")


def test_the_degree_cannot_be_lowered_below_the_list_afterwards(form):
    interview = whole(form).jump("known_recently").answer(known_recently=2)
    with pytest.raises(Refused, match="could_take_part"):
        interview.submission()
    assert sent(interview.remove_contact(1), "degree") == ["2"]


def test_the_options_set_the_coupons_and_the_list(tmp_path):
    form = Questionnaire.written(tmp_path, coupons=5, coupon_digits=6, contact_cap=1)
    interview = Interview(form).answer(eligible="yes", consent="yes", is_seed="yes")
    interview.answer(known=9, known_here=9, known_recently=9, has_phone="no", can_phone_any="yes")
    interview.add_contact().answer(could_take_part="yes").number("contact_code", "123456")
    with pytest.raises(Refused):
        interview.add_contact().answer(could_take_part="yes")
    with pytest.raises(Refused):
        interview.remove_contact(2).jump("handed_out").answer(handed_out=6)
    interview.answer(handed_out=5, **{f"coupon{k}_typed": f"10000{k}" for k in range(1, 6)})
    assert sent(interview, "coupon5") == ["100005"]
