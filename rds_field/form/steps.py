"""The form's five steps, and what happens when a field changes."""

import base64
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from rds_core.errors import InputError
from rds_core.options import front_end
from rds_core.survey import Survey
from rds_field import settings
from rds_field.form import fields
from rds_field.form.analysis import Analysis, conditions
from rds_field.form.chosen_file import ChosenFile
from rds_field.form.fields import (
    CASCADE,
    COLUMNS,
    LATER_YES,
    PREVALENCE,
    RARE,
    SIZE,
    SURVEY,
    filled,
    offer,
)
from rds_field.form.labels import LabelBoxes
from rds_field.formats.known import NAMES
from rds_field.pasted_path import pasted_path
from rds_field.report.page import render, templates
from rds_field.report.pictures import draw_all
from rds_field.study.questions import EVERYBODY, column_and_value
from rds_field.survey_file import Outline, check_survey, outline, read_survey

_READING = ("sheet", *SURVEY, *RARE)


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
    """The widgets and their state. A change hides every result that it makes out of date."""

    def __init__(self) -> None:
        self.file: ChosenFile | None = None
        self.survey: Survey | None = None
        self.corrected: dict[str, Any] = {}  # the columns that the user chose
        self.working = False
        self.say: Any = templates().get_template("form/messages.html.jinja").module
        self.fields = {name: fields.make(field) for name, field in fields.FIELDS.items()}
        self.path = fields.make(fields.Field("text", "Or paste its path", "Then press Enter."))
        self.upload = widgets.FileUpload(description="Choose a file", icon="")
        self.example = widgets.Button(description="Try an example")
        self.estimate = widgets.Button(description="Estimate", button_style="primary")
        self.opened, self.problems, self.results = (widgets.HTML() for _ in range(3))
        self.labels = LabelBoxes(lambda: self._changed("labels"))
        self._lay_out()

        self._when(self.upload, self._take_upload)
        self._when(self.path, self._take_path)
        self.example.on_click(lambda _: self._take_example())
        self.estimate.on_click(lambda _: self._estimate())
        for name, field in self.fields.items():
            self._when(field, lambda name=name: self._changed(name))

    def _lay_out(self) -> None:
        def grid(*names: str) -> widgets.Box:
            return widgets.Box([self.fields[name] for name in names]).add_class("rds-grid")

        def folded(description: str, part: widgets.Box) -> widgets.Box:
            tick = widgets.Checkbox(description=description, indent=False)
            tick.observe(lambda change: _show(part, change.new), "value")
            _show(part, False)
            return widgets.VBox([tick, part])

        self.reading = widgets.VBox([
            widgets.HTML("<h2>2. Columns</h2><p>These were found. Correct any that is wrong.</p>"),
            grid("sheet"), grid(*COLUMNS, *SURVEY), folded("More options", grid(*RARE)),
            widgets.HTML("<h2>3. Problems</h2>"), self.problems,
        ])  # fmt: skip
        self.asking = widgets.VBox([
            widgets.HTML(self.say.asking()), grid(*PREVALENCE, *SIZE, "study"),
            folded("A care cascade", grid(*CASCADE, *LATER_YES)),
            folded("Labels for the report", self.labels.grid),
            self.estimate, self.results,
        ])  # fmt: skip
        style = "".join(
            files("rds_field").joinpath(name).read_text(encoding="utf-8")
            for name in ("report/report.css", "form/form.css")
        )
        self.widget = widgets.VBox([
            widgets.HTML(f"<style>{style}</style>{self.say.opening(NAMES)}"),
            widgets.Box([self.upload, self.example]).add_class("rds-buttons"),
            self.path, self.opened, self.reading, self.asking,
        ])  # fmt: skip
        for name in ("rds", "rds-form", "mathjax_ignore", "tex2jax_ignore"):
            self.widget.add_class(name)
        for part in (self.reading, self.asking):
            _show(part, False)

    def _when(self, widget: Any, act: Callable[..., None]) -> None:
        """Act on the user's changes, and not on the form's own."""
        widget.observe(lambda _: None if self.working else act(), "value")

    @contextmanager
    def _work(self, place: widgets.HTML, doing: str) -> Iterator[None]:
        """Say in ``place`` what is going on, and then any error, in the form's own words."""
        self.working, self.results.value, place.value = True, "", self.say.busy(doing)
        with front_end(fields.THE_FORM):
            try:
                yield
            except (InputError, OSError) as error:
                place.value = self.say.error(str(error))
            except Exception as error:  # it would otherwise vanish into a log, and the form hang
                place.value = self.say.error(f"rds-core itself failed here: {error!r}")
            finally:
                self.working = False

    def _take_upload(self) -> None:
        if self.upload.value:
            upload = self.upload.value[-1]
            self._open(ChosenFile(upload["name"], bytes(upload["content"])))

    def _take_path(self) -> None:
        if self.path.value.strip():
            self._open(ChosenFile(str(pasted_path(self.path.value))))

    def _take_example(self) -> None:
        example = settings.shipped("data") / "examples" / "survey.csv"
        self._open(ChosenFile(str(example)), hash_size="32000", study="A simulated example")

    def _open(self, file: ChosenFile, **values: str) -> None:
        """Start on a file. One with the same name is taken for a corrected copy."""
        with self._work(self.opened, "Opening the file"):
            # A saved notebook may hold its widgets' values, so the upload does not stay in one.
            self.upload.value, self.path.value = (), ""
            if self.file is None or file.name != self.file.name:
                self.corrected, self.labels.boxes = {}, {}
                for name, field in self.fields.items():
                    field.value = values.get(name, type(field.value)())
            self.file, self.opened.value = file, self.say.opened(file.name)
        self._read()

    def _changed(self, name: str) -> None:
        self.results.value = ""
        if name == "sheet":
            self.corrected = {}
        if name in COLUMNS:
            self.corrected[name] = filled(self.fields, name).get(name, "none")
        if name in (*COLUMNS, *_READING):
            self._read()
        elif self.survey:
            self._offer_labels(self.survey)

    def _options(self) -> dict[str, Any]:
        return self.corrected | filled(self.fields, *_READING)

    def _read(self) -> None:
        assert self.file is not None
        self.survey = None
        _show(self.reading, True)
        _show(self.asking, False)  # its lists are about to change
        with self._work(self.problems, "Reading the file"), self.file.path() as path:
            options = self._options()
            self._offer_columns(outline(path, **options), _contact_headings(path, options))
            check = check_survey(path, **options)
            if check.usable:
                self.survey = read_survey(path, **options)
                self._offer_outcomes(self.survey)
            self.problems.value = self.say.checked(check)
        _show(self.asking, self.survey is not None)

    def _offer_columns(self, found: Outline, contacts: list[str]) -> None:
        sheet, site = self.fields["sheet"], self.fields["site"]
        offer(sheet, found.sheets, sheet.value, f"(automatic: {found.sheet or 'none'})")
        _show(sheet, len(found.sheets) > 1)
        offer(site, found.headings, site.value)
        for name, field in COLUMNS.items():
            chosen: Any = self.corrected.get(name, found.options.get(name, []))
            choices = contacts if contacts and name == "contact_columns" else found.headings
            if field.kind == "one" and isinstance(chosen, list):
                if len(chosen) > 1:  # a date and a time of day
                    choices = [",".join(chosen), *choices]
                chosen = ",".join(chosen)
            if name == "recruiter_column":  # the user must be able to say that there is none
                offer(self.fields[name], [*choices, "none"], chosen, "(not chosen)")
            else:
                offer(self.fields[name], choices, chosen)

    def _offer_outcomes(self, survey: Survey) -> None:
        columns = [str(name) for name in survey.data if name != self.fields["site"].value]
        for name in ("outcome", "by"):
            offer(self.fields[name], columns, self.fields[name].value)
        among, answers = self.fields["among"], conditions(survey, columns)
        offer(among, [EVERYBODY, *answers], among.value, "(automatic)")
        for name in CASCADE:
            offer(self.fields[name], answers, self.fields[name].value)
        for name in fields.SHARES:
            _show(self.fields[name], survey.code is not None)
        self._offer_labels(survey)

    def _offer_labels(self, survey: Survey) -> None:
        pairs = filled(self.fields, "among", *CASCADE).values()
        columns = [column_and_value(survey, text)[0] for text in pairs if text != EVERYBODY]
        self.labels.offer(
            survey, [*self.fields["outcome"].value, *self.fields["by"].value, *columns]
        )

    def _estimate(self) -> None:
        if self.file is None or self.survey is None:
            return
        with self._work(self.results, "Estimating. The first time, this can take a minute"):
            asked = filled(self.fields, *PREVALENCE, *SIZE, *LATER_YES, "study")
            asked |= {"cascade": list(filled(self.fields, *CASCADE).values()) or None}
            asked |= {"labels": self.labels.typed or None}
            analysis = Analysis(self.file.name, self.survey, self._options(), asked)
            pictures = draw_all(analysis.results)
            report = render(analysis.results, pictures, analysis.command_options())
            contents = {"html": report.encode(), "xlsx": analysis.workbook()}
            downloads = {kind: base64.b64encode(each).decode() for kind, each in contents.items()}
            uploaded = self.file.content is not None
            self.results.value = self.say.results(analysis, pictures, downloads, uploaded)


def _contact_headings(path: Path, options: dict[str, Any]) -> list[str]:
    """Those of the table of contacts, which is another file or a sheet of this one."""
    if not (table := options.get("contacts_table")):
        return []
    return (outline(table) if Path(table).suffix else outline(path, sheet=table)).headings


def _show(widget: Any, shown: bool) -> None:
    widget.layout.display = None if shown else "none"
