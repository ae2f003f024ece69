"""Writing ``claims.csv`` and ``replication.pdf``."""

import json
import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rds_core.support.errors import InputError
from rds_field.support.files import write_together
from rds_papers.article.contents import contents
from rds_papers.article.freshness import check_results
from rds_papers.claims.catalogue import claims_table, judge_all
from rds_papers.claims.saved import Saved

_PICTURES = (
    "agreement.png",
    "as_published/fig6.png",
    "families.png",
    "theory.png",
    "related/khan2017_fig3.png",
)


def check_typst() -> None:
    """Raise unless the typesetter is installed."""
    if find_spec("typst") is None:
        raise InputError(
            "Typst, which typesets the article, is not installed. In a clone, run "
            '"python run_all.py article". Otherwise run "pip install typst".'
        )


def write_article(folder: Path) -> list[Path]:
    """Judge the results in ``folder``, and write both files there, together or not at all."""
    check_results(folder)
    saved = Saved(folder)
    judgements = judge_all(saved)
    table = claims_table(judgements).to_csv(index=False, lineterminator="\n")
    files = {
        folder / "claims.csv": table.encode(),
        folder / "replication.pdf": _typeset(contents(saved, judgements), folder),
    }
    write_together(files)
    return list(files)


def _typeset(data: dict[str, Any], folder: Path) -> bytes:
    """The PDF. It holds no date and only Typst's own fonts, so the same results give its bytes."""
    import typst

    with tempfile.TemporaryDirectory(prefix="rds-core-") as name:
        scratch = Path(name)
        for template in Path(__file__).parent.glob("*.typ"):
            shutil.copyfile(template, scratch / template.name)
        for picture in _PICTURES:
            shutil.copyfile(folder / picture, scratch / Path(picture).name)
        (scratch / "data.json").write_text(json.dumps(data), encoding="utf-8")
        try:
            return typst.compile(str(scratch / "replication.typ"), ignore_system_fonts=True)
        except typst.TypstError as error:
            raise OSError(f"The article could not be typeset: {error}") from error
