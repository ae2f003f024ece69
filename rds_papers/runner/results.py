"""Moving a notebook's results into the output folder, unless better ones are there."""

import json
import re
import threading
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from rds_field.support import settings
from rds_field.support.files import write_text
from rds_papers.runner.outcome import Outcome
from rds_papers.runner.records import file_digest, read_steps, write_records

_ONE_AT_A_TIME = threading.Lock()  # notebooks end side by side, and all update run.json
_LINK = re.compile(r"!?\[([^\]]*)\]\((?!\w+:|#)([^)#\s]+)(#[^)]*)?\)")


def publish(outcome: Outcome, files: Path, out: Path, quick: bool) -> Outcome:
    """Copy the executed notebook, and the ``files`` that it wrote, to ``out``.

    They go there together with their entries in ``run.json`` and the gallery, or not at all. An
    incomplete run does not replace a complete one that had the same settings. If it failed, its
    notebook goes to ``notebooks/failed``, to be read.
    """
    with _ONE_AT_A_TIME:
        keep = outcome.status != "done" and _has_complete_results(out, outcome, quick)
        copy = out / "notebooks" / outcome.notebook.place
        results, digests = {}, {}
        if not keep:
            for path in sorted(filter(Path.is_file, files.rglob("*"))):
                place, content = path.relative_to(files).as_posix(), path.read_bytes()
                results[out / place] = content
                digests[place] = file_digest(content)
            results[copy] = outcome.copy.read_bytes()
        elif outcome.status == "failed":
            copy = out / "notebooks" / "failed" / copy.name
            results[copy] = outcome.copy.read_bytes()
        published = replace(outcome, copy=copy, kept_earlier=keep, files=digests)
        write_records(out, [published], quick, outcome.seconds, results)
    return published


def _has_complete_results(out: Path, outcome: Outcome, quick: bool) -> bool:
    earlier = read_steps(out).get(outcome.notebook.name, {})
    wanted = {"status": "done", "quick": quick, "parameters": outcome.all_parameters}
    as_stored = json.loads(json.dumps(wanted))
    return all(earlier.get(key) == value for key, value in as_stored.items())


def relink(outcome: Outcome, out: Path, executed: Collection[Path]) -> None:
    """Point the copy's links at the sources, where they would lead to no executed notebook.

    ``executed`` are places under ``notebooks``. If the sources are not beside ``out``, such links
    become plain text, so that no path of this machine is written.
    """
    sources, place = settings.shipped("notebooks").resolve(), outcome.notebook.place

    def mend(link: re.Match[str]) -> str:
        target = (sources / place.parent / link[2]).resolve()
        if target in {sources / each for each in executed}:
            return link[0]
        if out.parent != sources.parent or not target.is_relative_to(out.parent):
            return link[1]
        new = "../" * (len(place.parts) + 1) + target.relative_to(out.parent).as_posix()
        return link[0].replace(f"]({link[2]}", f"]({new}")

    document = json.loads(outcome.copy.read_text(encoding="utf-8"))
    for cell in document["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = [_LINK.sub(mend, line) for line in cell["source"]]
    write_text(outcome.copy, json.dumps(document, indent=1, ensure_ascii=False) + "\n")
