"""Submissions in the layouts in which the two servers export them.

The layouts follow ODK's "Managing Submissions in Central", and KoboToolbox's "Exporting and
downloading your data", "Advanced options for exporting data" and "Managing repeat group data".
The names of the columns that a server adds are those seen in real exports.
"""

from xml.etree import ElementTree

import openpyxl
import pandas as pd

_CENTRAL_ADDS = {
    "SubmitterID": "7", "SubmitterName": "Tablet 1", "AttachmentsPresent": "0",
    "AttachmentsExpected": "0", "Status": "", "ReviewState": "", "DeviceID": "", "Edits": "0",
    "FormVersion": "1",
}  # fmt: skip


def _fields(workbook):
    """Each field's path, type and label: those of the main table, and those of the repeat."""
    main, repeated, path = [], [], []
    for kind, name, label, *_ in list(openpyxl.load_workbook(workbook)["survey"].values)[1:]:
        if kind.startswith("begin_"):
            path.append(name)
        elif kind.startswith("end_"):
            path.pop()
        elif path == ["contact"]:
            repeated.append(((name,), kind, label))
        else:
            main.append(((*path, name), kind, label))
    return main, repeated


def _value(node, path):
    return node.findtext("/".join(path)) or ""


def central(form, submissions, folder, group_names=True):
    """The main table and the table of contacts, as in the zip file. The newest row is first."""
    main, repeated = _fields(form.workbook)
    rows, contacts = [], []
    for root in map(ElementTree.fromstring, reversed(submissions)):
        key = _value(root, ("meta", "instanceID"))
        row = {"SubmissionDate": _value(root, ("start",))[:10] + "T18:00:00.000Z"}
        for path, *_ in [*main, (("meta", "instanceID"),)]:
            row["-".join(path) if group_names else path[-1]] = _value(root, path)
        rows.append(row | {"KEY": key} | _CENTRAL_ADDS)
        for number, contact in enumerate(root.findall("contact"), 1):
            answers = {path[-1]: _value(contact, path) for path, *_ in repeated}
            contacts.append(answers | {"PARENT_KEY": key, "KEY": f"{key}/contact[{number}]"})
    pd.DataFrame(contacts).to_csv(folder / "form-contact.csv", index=False, lineterminator="\n")
    pd.DataFrame(rows).to_csv(folder / "form.csv", index=False, lineterminator="\n")
    return folder / "form.csv"


def kobo(form, submissions, path, labels):
    """A CSV file has only the main table. A workbook has a sheet for the contacts too."""
    main, repeated = _fields(form.workbook)
    typed = path.suffix == ".xlsx"

    def cells(node, fields):
        row = {}
        for field, kind, label in fields:
            value = _value(node, field)
            if labels and kind.startswith("select_one"):
                value = value.capitalize()
            elif typed and value and kind == "integer":
                value = int(value)
            elif typed and kind == "start":
                value = pd.Timestamp(value).tz_localize(None)
            row[label if labels and label else field[-1]] = value
        return row

    rows, contacts = [], []
    for index, root in enumerate(map(ElementTree.fromstring, submissions), 1):
        added = {
            "_id": 51_000_000 + 17 * index,
            "_uuid": _value(root, ("meta", "instanceID")).removeprefix("uuid:"),
            "_submission_time": _value(root, ("start",))[:10] + " 18:00:00",
            "_validation_status": "",
            "_status": "submitted_via_web",
            "__version__": "vKx3FqzP",
            "_index": index,
        }
        rows.append(cells(root, main) | added)
        for contact in root.findall("contact"):
            keys = {"_index": len(contacts) + 1, "_parent_index": index}
            contacts.append(cells(contact, repeated) | keys | {"_submission__id": added["_id"]})
    if not typed:
        pd.DataFrame(rows).to_csv(path, sep=";", index=False, quoting=1)
        return path
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(rows).to_excel(book, sheet_name="form", index=False)
        pd.DataFrame(contacts).to_excel(book, sheet_name="contact", index=False)
    return path
