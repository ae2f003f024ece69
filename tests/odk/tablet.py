"""A tablet: JavaRosa, the engine of ODK Collect, which pyxform ships inside ODK Validate."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jpype
import openpyxl
from pyxform.validators.odk_validate import ODK_VALIDATE_PATH
from pyxform.xls2xform import convert

from rds_field.questionnaire.design import Design
from rds_field.questionnaire.write import write_questionnaire


class Refused(Exception):
    """The engine refuses an answer, or refuses to finish. The text is the question's name."""


@cache
def java(name):
    if not jpype.isJVMStarted():
        jpype.startJVM("-XX:TieredStopAtLevel=1", "-Xmx1g", classpath=[str(ODK_VALIDATE_PATH)])
    return jpype.JClass(name)


@dataclass
class Questionnaire:
    """The workbook, and the XForm that a server makes of it."""

    workbook: Path
    xform: Path

    @classmethod
    def written(cls, folder, own_rows=(), **design):
        """``own_rows`` go where a team puts its own questions."""
        write_questionnaire(workbook := folder / "form.xlsx", Design(**design))
        if own_rows:
            book = openpyxl.load_workbook(workbook)
            sheet = book["survey"]
            end = next(cell.row for cell in sheet["A"] if cell.value == "end_group")
            sheet.insert_rows(end, len(own_rows))
            for number, row in enumerate(own_rows, end):
                for column, value in enumerate(row, 1):
                    sheet.cell(number, column, value)
            book.save(workbook)
        (xform := folder / "form.xml").write_text(convert(workbook).xform, encoding="utf-8")
        return cls(workbook, xform)


class Interview:
    """Moves from screen to screen, as an interviewer does."""

    def __init__(self, questionnaire):
        file = java("java.io.File")(str(questionnaire.xform))
        self.scenario = java("org.javarosa.test.Scenario").init(file)
        self.controller = self.scenario.getFormEntryController()
        self.model = self.controller.getModel()
        self._settle(self.controller.stepToNextEvent)

    @property
    def screen(self):
        """The name of the question that is shown; "another?" or "end" between questions."""
        event = self.model.getEvent()
        if event == self.controller.EVENT_QUESTION:
            return str(self.model.getFormIndex().getReference().getNameLast())
        return "another?" if event == self.controller.EVENT_PROMPT_NEW_REPEAT else "end"

    def _settle(self, step):
        """Move on to the next screen on which there is something to do."""
        while step() in (self.controller.EVENT_GROUP, self.controller.EVENT_REPEAT) or (
            self.model.getEvent() == self.controller.EVENT_QUESTION and self.model.isIndexReadonly()
        ):
            pass

    @property
    def label(self):
        return str(self.model.getQuestionPrompt().getLongText())

    def _data(self, value):
        if value is None:
            return None
        data = "org.javarosa.core.model.data."
        if isinstance(value, int):
            return java(data + "IntegerData")(jpype.JInt(value))
        for choice in self.model.getQuestionPrompt().getSelectChoices() or ():
            if choice.getValue() == value:
                return java(data + "SelectOneData")(choice.selection())
        return java(data + "StringData")(value)

    def answer(self, **answers):
        """Answer these screens in turn, and move forward after each."""
        for name, value in answers.items():
            assert self.screen == name
            if self.controller.answerQuestion(self._data(value), True):
                raise Refused(name)
            self._settle(self.controller.stepToNextEvent)
        return self

    def leave(self, value):
        """Change the answer without moving forward. Collect then keeps it, and tests nothing."""
        self.controller.saveAnswer(self._data(value), True)
        return self

    def back(self):
        self._settle(self.controller.stepToPreviousEvent)
        return self

    def forward(self):
        """Keep the answer that is there. At "another?", this says no."""
        self._settle(self.controller.stepToNextEvent)
        return self

    def add_contact(self):
        """The first is there from the start."""
        if self.screen == "could_take_part" and not self.model.getQuestionPrompt().getAnswerValue():
            return self
        assert self.screen == "another?"
        self.controller.newRepeat()
        return self.forward()

    def remove_contact(self, number):
        self.controller.deleteRepeat(self.scenario.indexOf(f"/data/contact[{number}]"))
        self.controller.jumpToIndex(self.scenario.BEGINNING_OF_FORM)
        return self.jump("can_phone_any")

    def jump(self, name, contact=None):
        """Go to a question from the list of all questions."""
        self.controller.jumpToIndex(self.scenario.BEGINNING_OF_FORM)
        self.forward()
        for count in range(contact or 1):
            if count:
                self.forward()
            while self.screen != name:
                assert self.screen != "end", f"{name} is not asked"
                self.forward()
        return self

    def number(self, code, digits):
        return self.answer(**{f"{code}_typed": digits, f"{code}_checked": "OK"})

    def correct(self, code, digits, contact=None):
        """What the hint says: take the tick away, go back, and type again."""
        return self.jump(f"{code}_checked", contact).leave(None).back().number(code, digits)

    def draft(self):
        """All that the tablet holds now, hidden answers too."""
        return self._text(without_hidden=False)

    def submission(self):
        """What is sent, if the engine lets the form be finished."""
        if fault := self.scenario.getFormDef().validate():
            raise Refused(str(fault.failedPrompt.getReference().getNameLast()))
        self.controller.finalizeFormEntry()
        return self._text(without_hidden=True)

    def _text(self, without_hidden):
        writer = java("org.javarosa.model.xform.XFormSerializingVisitor")(without_hidden)
        return bytes(writer.serializeInstance(self.scenario.getFormDef().getInstance())).decode()
