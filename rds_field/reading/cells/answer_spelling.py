"""Answers that are the same, and only typed differently.

Accents are kept apart in words of up to three letters other than yes and no, in ñ, and where a
column has one word with different accents.
"""

import re
from collections import Counter, defaultdict

from rds_core.answers.words import without_accents, words
from rds_field.formats.table import Texts, each

_FINAL_STOP = re.compile(r"(?<=[^\W\d])\.$")
_YES_OR_NO = words("yes", "no", "positive", "negative")
_SHORT = 3  # in a word of so few letters, an accent often makes another word: ba and bà


def in_usual_spelling(cells: Texts) -> Texts:
    """The commonest spelling for all answers that differ in capitals, accents or a final stop.

    Accents are kept apart where they may carry meaning: in short words other than yes and no, and
    where the column has one word with different accents, as the Portuguese avô and avó. The
    Spanish ñ is a letter of its own.
    """
    counts = Counter(cells)
    text = "\0".join([*counts, ""])
    plain = text.isascii() and ".\0" not in text
    if plain and len(set(text.casefold().split("\0")[:-1])) == len(counts):
        return cells  # as most columns are, which is quick to see
    folded = {cell: _FINAL_STOP.sub("", cell.casefold()) for cell in counts}
    accented = defaultdict(set)
    for word in folded.values():
        if (bare := without_accents(word)) != word:
            accented[bare].add(word)

    def key(cell: str) -> str:
        bare = without_accents(folded[cell])
        same = bare in _YES_OR_NO or (len(bare) > _SHORT and len(accented[bare]) < 2)
        return bare if same and "ñ" not in folded[cell] else folded[cell]

    usual: dict[str, str] = {}
    for cell in sorted(counts, key=lambda cell: (cell.endswith("."), -counts[cell])):
        usual.setdefault(key(cell), cell)
    return each(lambda cell: usual[key(cell)], cells)
