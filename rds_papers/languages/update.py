"""The translator's command: ``python -m rds_papers.languages.update [CODE ...]``.

It brings the catalogues up to date with the English, lists their faults, and builds
``figures/explore.html`` again. With the code of a new language, it starts that catalogue.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

from babel.core import get_locale_identifier, parse_locale
from babel.messages import Catalog
from babel.messages.pofile import write_po

from rds_core.support.errors import InputError
from rds_field.support.files import replacing
from rds_papers.languages.english import all_messages
from rds_papers.languages.faults import faults_of
from rds_papers.languages.language import (
    ENGLISH,
    FOLDER,
    Language,
    language_codes,
    locale_of,
    read_catalogue,
)
from rds_papers.page.built import BUILT_PAGE
from rds_papers.page.join import write_page

_MOST_SHOWN = 20  # of one language's faults. A new catalogue has hundreds.


def update(path: Path, english: Catalog) -> None:
    """Add new messages and drop unused ones. A changed one keeps its translation, as "fuzzy"."""
    catalogue = read_catalogue(path) if path.exists() else _new_catalogue(path.stem)
    catalogue.update(english, update_creation_date=False)
    for entry in catalogue:
        entry.flags.discard("python-format")  # Babel takes "50% of" for a format of Python's
    with replacing(path) as partial, partial.open("wb") as file:
        write_po(file, catalogue, width=100, ignore_obsolete=True, include_lineno=False)


def _new_catalogue(code: str) -> Catalog:
    locale = locale_of(code)
    title = f"# rds-core in {locale.english_name}. See docs/translating.md."
    return Catalog(locale, header_comment=title, project="rds-core", fuzzy=False)


def _file_name(code: str) -> str:
    """As browsers know it: "pt-pt" gives pt_PT. Babel's own name for zh_TW is zh_Hant_TW."""
    locale_of(code)  # which refuses an unknown one
    return get_locale_identifier(parse_locale(code.replace("-", "_")))


def main(asked: Sequence[str]) -> int:
    """Update these languages, or all. Give 1 if a translation has a fault."""
    codes = [_file_name(code) for code in asked] or language_codes()
    english, status = all_messages(), 0
    for code in (code for code in codes if code != ENGLISH):
        path = FOLDER / f"{code}.po"
        update(path, english)
        faults = faults_of(read_catalogue(path), english, Language(code))
        print(*faults[:_MOST_SHOWN], f"{path}: faults: {len(faults)}", sep="\n")
        if faults:
            status = 1
    print(f"Built {write_page(BUILT_PAGE.parent)}")
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
