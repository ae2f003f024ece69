"""The form's five steps, and what happens when a field changes.

A changed study file fills in the whole form anew, and the form lists the choices that it replaced.
If the file has an error, nothing is estimated. A corrected copy of a survey loses the numbers of
the rows to leave out, if its contents differ. An upload is in a private temporary folder only while
it is read.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from rds_core.support.errors import InputError
from rds_core.support.options import front_end
from rds_core.survey import Survey
from rds_field.form.asking import Asking
from rds_field.form.chosen_file import ChosenFile
from rds_field.form.columns import Columns, contacts_file
from rds_field.form.fields import THE_FORM, Field, set_shown
from rds_field.form.results import estimate, study_download
from rds_field.formats.known import NAMES
from rds_field.reading.options import Options
from rds_field.report.page import templates
from rds_field.study_file.draft import as_it_was_read
from rds_field.study_file.paths import located
from rds_field.study_file.read import is_study_file, parse_study, read_study
from rds_field.study_file.record import Study
from rds_field.support import settings
from rds_field.support.option_kinds import TEXT, Setting
from rds_field.support.pasted_path import pasted_path
from rds_field.survey_file import check_survey, read_survey


def survey_form() -> widgets.Widget:
    """A form that goes from a survey file to its report. Make it the last line of a cell.

    Returns:
        The form, which Jupyter shows.

    Example:
        >>> from rds_field.form import survey_form
        >>> type(survey_form()).__name__
        'VBox'
    """
    return Form().widget


class Form:
    """The widgets and their state. A change hides every result that it makes out of date.

    Attributes:
        file: The survey's file.
        study_file: The one that filled in the form, if any did.
        contacts: The file of the table of contacts, if there is one.
        awaited: The name of the survey's file that an uploaded study file asks for.
        reading: How the survey was read, with every role stated.
    """

    def __init__(self) -> None:
        self.file: ChosenFile | None = None
        self.study_file: ChosenFile | None = None
        self.contacts: ChosenFile | None = None
        self.awaited: str | None = None
        self.survey: Survey | None = None
        self.reading = Options()
        self.in_use = ""  # what step 1 says of the files, unless it shows an error
        self.working = False
        self.say: Any = templates().get_template("form/messages.html.jinja").module

        path = Setting("path", TEXT, "Or paste its path", "Then press Enter.", None)
        self.path = Field(path, self._by_the_user(self._take_path)).widget
        self.upload = widgets.FileUpload(description="Choose a file", icon="")
        self.upload.observe(lambda _: self._by_the_user(self._take_upload)(), "value")
        self.example = _button("Try an example", self._take_example)
        self.afresh = _button("Start afresh", self._start_afresh)
        self.estimate = _button("Estimate", self._estimate, button_style="primary")
        self.save = _button("Save the study file", self._save)
        self.columns = Columns(self._read, lambda: not self.working)
        self.asking = Asking(self._by_the_user(self._asked_anew))
        self.opened, self.problems, self.notice, self.results = (widgets.HTML() for _ in range(4))
        self._lay_out()

    def _lay_out(self) -> None:
        self.steps_2_and_3 = widgets.VBox([
            widgets.HTML("<h2>2. Columns</h2><p>These were found. Correct any that is wrong.</p>"),
            self.columns.widget, widgets.HTML("<h2>3. Problems</h2>"), self.problems,
        ])  # fmt: skip
        self.step_4 = widgets.VBox([
            widgets.HTML(self.say.asking()), self.asking.widget,
            widgets.Box([self.estimate, self.save]).add_class("rds-buttons"),
        ])  # fmt: skip
        style = "".join(
            files("rds_field").joinpath(name).read_text(encoding="utf-8")
            for name in ("report/report.css", "form/form.css")
        )
        self.widget = widgets.VBox([
            widgets.HTML(f"<style>{style}</style>{self.say.opening(NAMES)}"),
            widgets.Box([self.upload, self.example]).add_class("rds-buttons"),
            self.path, self.opened, self.afresh, self.steps_2_and_3, self.step_4,
            self.notice, self.results,
        ])  # fmt: skip
        for name in ("rds", "rds-form", "mathjax_ignore", "tex2jax_ignore"):
            self.widget.add_class(name)
        for part in (self.afresh, self.steps_2_and_3, self.step_4):
            set_shown(part, False)

    def _by_the_user(self, act: Callable[[], None]) -> Callable[[], None]:
        """``act``, for the user's changes and not for the form's own."""
        return lambda: None if self.working else act()

    @contextmanager
    def _work(self, place: widgets.HTML, doing: str = "") -> Iterator[None]:
        """Hide the results. Say in ``place`` what is going on, and then any error."""
        self.working = True
        self.notice.value = self.results.value = ""
        if doing:
            place.value = self.say.busy(doing)
        try:
            with self._errors_in(place):
                yield
        finally:
            self.working = False

    @contextmanager
    def _errors_in(self, place: widgets.HTML) -> Iterator[None]:
        """Say any error there, in the form's own words."""
        with front_end(THE_FORM):
            try:
                yield
            except (InputError, OSError) as error:
                place.value = self.say.error(str(error))
            except Exception as error:  # it would otherwise vanish into a log, and the form hang
                place.value = self.say.error(f"rds-core itself failed here: {error!r}")

    def _take_upload(self) -> None:
        if self.upload.value:
            upload = self.upload.value[-1]
            self._take(ChosenFile(upload["name"], bytes(upload["content"])))

    def _take_path(self) -> None:
        if self.path.value.strip():
            self._take(ChosenFile(str(pasted_path(self.path.value))))

    def _take_example(self) -> None:
        example = settings.shipped("data") / "examples" / "survey.csv"
        with self._work(self.opened):
            self._show(Study(title="A simulated example", reading=Options(hash_size=32_000)))
            self._use(ChosenFile(str(example)))
        self._read()

    def _take(self, file: ChosenFile) -> None:
        """Start on a survey's file, or on a study file."""
        with self._work(self.opened, "Opening the file"):
            # A saved notebook may hold its widgets' values, so the upload does not stay in one.
            self.upload.value, self.path.value = (), ""
            if is_study_file(file.name):
                self._open_study(file)
            else:
                self._open_survey(file)
        self._read()

    def _open_study(self, file: ChosenFile) -> None:
        """An upload does not say where it came from, so its survey's file must be chosen too."""
        if file.content is None:
            study = located(read_study(file.name))
            survey: ChosenFile | None = ChosenFile(str(study.file))
        else:
            study = parse_study(file.content, file.name)
            is_open = self.file and Path(self.file.name).name == Path(str(study.file)).name
            survey = self.file.as_it_is_now() if self.file and is_open else None
        self._show(study, file)
        self._use(survey, awaited=None if survey else study.file)

    def _open_survey(self, file: ChosenFile) -> None:
        """One with the same name is taken for a corrected copy, and the user is told so."""
        if self.awaited and Path(self.awaited).name == Path(file.name).name:
            self._use(file)
        elif self.awaited or (self.file and self.file.has_the_name_of(file)):
            is_the_same = self.file and self.file.digest == file.digest
            dropped = [] if is_the_same else self.columns.drop_row_numbers()
            self._use(file, kept=self._choices(), dropped=dropped)
        else:
            self._show(Study())
            self._use(file)

    def _choices(self) -> list[str]:
        """All that the user or a study file has filled in, in words."""
        return [str(x) for x in (*self.asking, *self.columns.kept) if x.is_filled]

    def _use(self, file: ChosenFile | None, awaited: str | None = None, **news: Any) -> None:
        """Work on this file from now on, and say so."""
        self.file, self.awaited = file, awaited
        self.in_use = self.say.opened(file, self.study_file, awaited, **news)
        self.opened.value = self.in_use
        set_shown(self.afresh, bool(self.study_file or news.get("kept")))

    def _show(self, study: Study, study_file: ChosenFile | None = None) -> None:
        self.study_file = study_file
        self.columns.show(study.reading)
        self.asking.show(study)

    def _start_afresh(self) -> None:
        with self._work(self.opened):
            self._show(Study())
            self._use(self.file and self.file.as_it_is_now())
        self._read()

    def _read(self) -> None:
        self.survey = None
        set_shown(self.steps_2_and_3, self.file is not None)
        if self.file is not None:
            # Its lists are about to change. It keeps its height, so that the page does not jump.
            self.step_4.layout.visibility = "hidden"
            self._check(self.file)
            self.step_4.layout.visibility = None
        set_shown(self.step_4, self.survey is not None)

    def _check(self, file: ChosenFile) -> None:
        with self._work(self.problems, "Reading the file"), file.path() as path:
            options = self.columns.read()
            self.contacts = contacts_file(options)
            self.columns.offer(path, options)
            check = check_survey(path, **vars(options))
            if check.usable:
                self.reading = as_it_was_read(options, check)
                self.survey = read_survey(path, **vars(self.reading))
                self.asking.offer(self.survey)
            self.problems.value = self.say.checked(check)

    def _asked_anew(self) -> None:
        with self._work(self.results):
            if self.survey:
                self.asking.offer(self.survey)

    def study(self) -> Study:
        """All that the form states. Raises if a field is wrong."""
        assert self.file is not None
        reading = self.reading
        if self.contacts:
            reading = replace(reading, contacts_table=self.contacts.for_a_study())
        return replace(self.asking.read(), file=self.file.for_a_study(), reading=reading)

    def _save(self) -> None:
        with self._errors_in(self.notice):
            downloads = study_download(self.study())
            self.notice.value = self.say.saved(downloads, self._is_uploaded, self._changed_file())

    @property
    def _is_uploaded(self) -> bool:
        return self.file is not None and self.file.content is not None

    def _changed_file(self) -> ChosenFile | None:
        """The first of the form's files that has changed on the disk since it was read."""
        used = (self.study_file, self.file, self.contacts)
        return next((file for file in used if file and file.has_changed()), None)

    def _read_again(self, changed: ChosenFile) -> str:
        """As if the user chose the study file or the survey again. Returns what to tell them."""
        assert self.file is not None
        before = self._choices()
        self._take((changed if changed is self.study_file else self.file).as_it_is_now())
        after = self._choices()
        lost = [choice for choice in before if choice not in after]
        new = [choice for choice in after if choice not in before]
        return str(self.say.read_again(changed, self.opened.value, lost, new))

    def _estimate(self) -> None:
        if self.file is None:
            return
        changed = self._changed_file()
        news = self._read_again(changed) if changed else ""
        with self._work(self.results):
            self.notice.value = news
            # A study file with an error leaves the old choices in the form. They must not run.
            if self.survey is None or self._changed_file():
                self.results.value = self.say.not_estimated()
                return
            self.opened.value = self.in_use  # in place of the error of an edit that was undone
            self.results.value = self.say.busy("Estimating. The first time, this can take a minute")
            found = estimate(self.study(), self.survey)
            self.results.value = self.say.results(found, self._is_uploaded)


def _button(text: str, act: Callable[[], None], **style: str) -> widgets.Button:
    button = widgets.Button(description=text, **style)
    button.on_click(lambda _: act())
    return button
