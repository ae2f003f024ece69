"""Answers that are the same, and only typed differently."""

import re
from collections import Counter
from collections.abc import Collection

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

    >>> import numpy as np
    >>> in_usual_spelling(np.array(["Sí", "Sí", "si.", "avô", "avó"], object)).tolist()
    ['Sí', 'Sí', 'Sí', 'avô', 'avó']
    """
    counts = Counter(cells)
    if _plainly_differ(counts):
        return cells  # as most columns do, which is quick to see
    key = _keys(counts)
    usual: dict[str, str] = {}
    for cell in sorted(counts, key=lambda cell: (cell.endswith("."), -counts[cell])):
        usual.setdefault(key[cell], cell)
    return each(lambda cell: usual[key[cell]], cells)


def _plainly_differ(answers: Collection[str]) -> bool:
    """Whether none has an accent or a final stop, and no two differ only in capitals."""
    text = "\0".join([*answers, ""])
    if not text.isascii() or ".\0" in text:
        return False
    return len(set(text.casefold().split("\0")[:-1])) == len(answers)


def _keys(answers: Collection[str]) -> dict[str, str]:
    """For each answer, the text that it shares with its other spellings."""
    folded = {answer: _FINAL_STOP.sub("", answer.casefold()) for answer in answers}
    bare = {word: without_accents(word) for word in folded.values()}
    accented_forms = Counter(bare[word] for word in bare if bare[word] != word)
    return {
        answer: word if _accents_matter(word, bare[word], accented_forms) else bare[word]
        for answer, word in folded.items()
    }


def _accents_matter(word: str, bare: str, accented_forms: Counter[str]) -> bool:
    if "ñ" in word:
        return True
    return bare not in _YES_OR_NO and (len(bare) <= _SHORT or accented_forms[bare] > 1)
