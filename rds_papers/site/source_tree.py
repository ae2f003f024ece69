"""Sphinx's source folder. It has the project's own layout, so the pages' links work unchanged."""

import fnmatch
import posixpath
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from rds_field.support import settings
from rds_papers.site.clone_commands import for_the_site
from rds_papers.site.repository import Repository

# Code comes first, so that nothing inside it is taken for a link.
_LINK = re.compile(
    r"```.*?```|`[^`\n]*`"
    r"|!?\[(?P<text>[^\]\n]*)\]\((?!\w+:|#)(?P<target>[^)#\s]+)(#[^)]*)?\)"
    r'|<img [^>]*?src="(?!\w+:)(?P<image>[^"]+)"[^>]*>',
    re.DOTALL,
)


class SourceTree:
    """Writes pages, and brings in every file that they link to.

    ``figures`` is the folder of a run's results, and ``complete`` says whether it has them all.
    """

    def __init__(
        self, root: Path, figures: Path, complete: bool, repository: Repository | None = None
    ) -> None:
        self._root, self._figures, self._complete = root, figures, complete
        self._repository = repository
        self._places: set[str] = set()

    def write(self, pages: Mapping[str, Any]) -> None:
        """``pages`` has Markdown text or a notebook for each place, such as ``docs/api.md``."""
        self._places |= set(pages)
        for place, page in pages.items():
            if isinstance(page, str):
                text = self._follow_links(for_the_site(page, place, self._repository), place)
            else:
                for cell in page.cells:
                    if cell.cell_type == "markdown":
                        cell.source = self._follow_links(cell.source, place)
                    for data in (output.get("data", {}) for output in cell.get("outputs", ())):
                        if "text/markdown" in data:
                            data["text/markdown"] = self._follow_links(data["text/markdown"], place)
                text = nbformat.writes(page)
            self._new_file(place).write_text(text, encoding="utf-8")

    def _follow_links(self, text: str, page: str) -> str:
        folder = posixpath.dirname(page) or "."

        def follow(link: re.Match[str]) -> str:
            if not (target := link["target"] or link["image"]):
                return link[0]
            place = posixpath.normpath(f"{folder}/{target}")
            place = re.sub(r"^figures/(?=notebooks/)", "", place)
            if table := re.fullmatch(r"figures/(table\d)\.md", place):  # its notebook opens with it
                (place,) = fnmatch.filter(self._places, f"notebooks/{table[1]}_*.ipynb")
            if self._bring(place):
                new = posixpath.relpath(re.sub(r"\.py$", "_py.md", place), folder)
                return link[0].replace(f"]({target}", f"]({new}")
            # An installed package has no tests or benchmarks, and a skipped notebook no figures.
            excused = not settings.checkout() or (
                place.startswith("figures") and not self._complete
            )
            is_folder = (settings.shipped(place)).is_dir()
            return link["text"] or "" if excused or is_folder else link[0]

        return _LINK.sub(follow, text)

    def _bring(self, place: str) -> bool:
        """Copy a linked file from the run or the project. Markdown and Python become pages."""
        if place in self._places:
            return True
        origins = [settings.shipped(place)]
        if place.startswith("figures/"):
            origins.insert(0, self._figures / place.removeprefix("figures/"))
        origin = next(filter(Path.is_file, origins), None)
        if origin is None or place.startswith(".."):
            return False
        if origin.suffix == ".md":
            text = origin.read_text(encoding="utf-8")
            title = "" if re.search(r"^# ", text, re.MULTILINE) else f"# {origin.stem}\n\n"
            self.write({place: f"---\norphan: true\n---\n{title}{text}"})
        elif origin.suffix == ".py":
            code = f"````python\n{origin.read_text(encoding='utf-8')}````"
            self.write({f"{place[:-3]}_py.md": f"---\norphan: true\n---\n# {place}\n\n{code}\n"})
        else:
            self._places.add(place)
            shutil.copyfile(origin, self._new_file(place))
        return True

    def _new_file(self, place: str) -> Path:
        (self._root / place).parent.mkdir(parents=True, exist_ok=True)
        return self._root / place
