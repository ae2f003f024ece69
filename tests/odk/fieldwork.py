"""A simulated survey of 300, entered on the tablet with slips that are then corrected.

To write data/examples/tablet_export.csv again, run this in the folder tests:
python -m odk.fieldwork
"""

import re
import shutil
import tempfile
import uuid
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from odk import exports
from odk.tablet import Interview, Questionnaire, Refused

import rds_core as rds

POPULATION, DIGITS, CAP = 3000, 7, 10
HIV_QUESTION = ("select_one yes_no", "hiv", "Was the HIV test positive?")
EXAMPLE = Path(__file__).parents[2] / "data" / "examples" / "tablet_export.csv"


@dataclass
class Respondent:
    """People are numbers. An outsider's is ``POPULATION`` or more."""

    person: int
    recruiter: "Respondent | None"
    free_ends: list
    hiv: str
    ties: list = field(default_factory=list)
    listed: list = field(default_factory=list)
    brought: str = ""
    coupons: list = field(default_factory=list)

    @property
    def degree(self):
        return len(self.free_ends) + len(self.ties)


class Fieldwork:
    def __init__(self):
        self.rng = rng = np.random.default_rng(36)
        self.survey = rds.recruit(
            rds.random_network("poisson", POPULATION, 8, rng=rng), 300, rng=rng
        )
        self.phone = [f"{number:07}" for number in rng.integers(10**DIGITS, size=3 * POPULATION)]
        self.typed, self.slips = set(), Counter()
        self.respondents = []
        coupons = map(str, rng.permutation(np.arange(1000, 10_000)))
        for row, known in self.survey.to_networkx().nodes(data=True):
            by = self.respondents[k] if (k := self.survey.recruiter[row]) >= 0 else None
            outsiders = rng.integers(POPULATION, 3 * POPULATION, rng.poisson(0.8)).tolist()
            hiv = "yes" if rng.random() < 0.2 else "no"
            each = Respondent(known["code"], by, known["contacts"] + outsiders, hiv)
            each.coupons = [next(coupons) for _ in range(3)]
            if by:
                each.brought = by.coupons[(by.person + len(by.ties)) % 3]
                by.ties.append(each.person)
                each.ties.append(by.person)
            self.respondents.append(each)
        for each in self.respondents:
            each.listed = rng.permutation(each.free_ends + each.ties)[:CAP].tolist()

    def code(self, person):
        return rds.telefunken_code(self.phone[person], digits=DIGITS)

    def as_a_survey(self):
        """The survey itself. No form and no file has a part in it."""
        numbers = {}

        def number(person):
            return numbers.setdefault(self.code(person), len(numbers))

        lists = [[x for x in each.listed if x not in each.ties] for each in self.respondents]
        named = [person for each in lists for person in each]
        return rds.Survey(
            recruiter=self.survey.recruiter,
            degree=[each.degree for each in self.respondents],
            code=[number(each.person) for each in self.respondents],
            contact_offsets=np.cumsum([0, *map(len, lists)]),
            contact_codes=list(map(number, named)),
            hash_size=12_450,
            code_error=0.0,
            outsiders=np.mean(np.array(named) >= POPULATION),
        )

    def submissions(self, form):
        """One for each respondent. After every sixtieth, somebody does not take part."""
        sent = []
        for row, each in enumerate(self.respondents):
            sent.append(self._interview(form, each).submission())
            if row % 120 == 10:
                sent.append(Interview(form).answer(eligible="no").submission())
            elif row % 120 == 70:
                withdrawn = self._interview(form, each).jump("consent").answer(consent="no")
                sent.append(withdrawn.submission())
        return [self._dated(text, number) for number, text in enumerate(sent)]

    def _dated(self, text, number):
        """The clock and the random id are the only parts that differ from run to run."""
        start = datetime(2026, 3, 2, 9) + timedelta(days=number // 8, minutes=50 * (number % 8))
        text = re.sub("(?<=<start>)[^<]+", f"{start.isoformat()}.000+03:00", text)
        return re.sub("(?<=uuid:)[^<]+", str(uuid.UUID(bytes=self.rng.bytes(16))), text)

    def _slips(self, kind, chance=0.05):
        happens = self.rng.random() < chance
        self.slips[kind] += happens
        return happens

    def _somebody_else(self):
        self.typed.add(digits := self.phone[self.rng.integers(len(self.phone))])
        return digits

    def _enter(self, interview, code, person):
        self.typed.add(digits := self.phone[person])
        if self._slips("a digit too few"):
            with pytest.raises(Refused):
                interview.number(code, digits[1:])
        if self._slips("noticed when read back"):
            interview.answer(**{f"{code}_typed": self._somebody_else()}).back()
        if self._slips("noticed after the tick"):
            interview.number(code, self._somebody_else()).back().leave(None).back()
        interview.number(code, digits)

    def _interview(self, form, each):
        interview = Interview(form).answer(eligible="yes", consent="yes")
        interview.answer(is_seed="no" if each.recruiter else "yes")
        if each.recruiter:
            interview.answer(coupon_typed=each.brought)
        degree = each.degree
        interview.answer(known=degree + 4, known_here=degree + 1, known_recently=degree)
        self._enter(interview.answer(has_phone="yes"), "code", each.person)
        if each.recruiter:
            interview.answer(can_phone_recruiter="yes")
            self._enter(interview, "recruiter_code", each.recruiter.person)
        self._list_contacts(interview.answer(can_phone_any="yes"), each.listed)
        interview.jump("age").answer(age=int(self.rng.integers(18, 60)), hiv=each.hiv, handed_out=3)
        return interview.answer(**{f"coupon{k}_typed": x for k, x in enumerate(each.coupons, 1)})

    def _list_contacts(self, interview, people):
        if self._slips("a contact removed", 0.1):
            interview.add_contact().answer(could_take_part="no")
            interview.number("contact_code", self._somebody_else()).remove_contact(1).forward()
        to_correct = {}
        for number, person in enumerate(people, 1):
            interview.add_contact().answer(could_take_part="yes" if person < POPULATION else "no")
            if self._slips("noticed at the end of the list"):
                interview.number("contact_code", self._somebody_else())
                self.typed.add(to_correct.setdefault(number, self.phone[person]))
            else:
                self._enter(interview, "contact_code", person)
        for number, digits in to_correct.items():
            interview.correct("contact_code", digits, contact=number)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        form = Questionnaire.written(Path(name), [HIV_QUESTION], digits=DIGITS)
        shutil.copy(exports.central(form, Fieldwork().submissions(form), Path(name)), EXAMPLE)
