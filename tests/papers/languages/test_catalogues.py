"""The catalogues are whole and current, and the checks that say so can fail."""

import gettext
import io
import re
import shutil

import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from hypothesis import given
from hypothesis import strategies as st

from rds_core.support.errors import InputError
from rds_papers.languages import language, update
from rds_papers.languages.english import all_messages, script_messages
from rds_papers.languages.faults import faults_of
from rds_papers.languages.language import FOLDER, Language, language_codes, read_catalogue
from rds_papers.languages.markup import parse, places_in, translated

TRANSLATIONS = language_codes()[1:]


@pytest.fixture(scope="module")
def english():
    return all_messages()


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """A folder of catalogues that a test may change."""
    monkeypatch.setattr(language, "FOLDER", tmp_path)
    monkeypatch.setattr(update, "FOLDER", tmp_path)
    monkeypatch.setattr(update, "BUILT_PAGE", tmp_path / "explore.html")
    language._translations_of.cache_clear()
    yield tmp_path
    language._translations_of.cache_clear()


def test_the_four_translations_are_there():
    assert {"es", "fr", "pt", "ru"} <= set(TRANSLATIONS)


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_a_catalogue_has_no_fault(english, code):
    faults = faults_of(read_catalogue(FOLDER / f"{code}.po"), english, Language(code))
    assert faults == [], "Run: python -m rds_papers.languages.update"


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_it_says_what_pythons_own_gettext_would(code):
    catalogue, compiled, words = read_catalogue(FOLDER / f"{code}.po"), io.BytesIO(), Language(code)
    write_mo(compiled, catalogue)
    theirs = gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
    for entry in catalogue:
        if entry.pluralizable:
            for n in (0, 1, 2, 5, 11, 21, 104):
                expected = theirs.ngettext(*entry.id, n).replace("{n}", str(n))
                assert words.plural(*entry.id, n).split() == expected.split()
        elif entry.id:
            assert words.say(entry.id).split() == theirs.gettext(entry.id).split()


def test_no_message_of_the_script_escapes_the_catalogues():
    """Found here by a plain search, and there by Babel's reader of JavaScript."""
    code = "".join(path.read_text("utf-8") for path in (FOLDER.parent / "page").rglob("*.js"))
    written = set(re.findall(r'\b(?:say|message|plural)\(\s*"([^"]*)"', code))
    assert written == {message.forms[0] for message in script_messages()}
    assert not re.findall(r"\b(?:say|message|plural)\(\s*[`']", code)


def faults_in(original, translation, code="fr", flags=()):
    wanted, catalogue = Catalog(), Catalog(code)
    wanted.add(original)
    catalogue.add(original, translation, flags=flags)
    return " ".join(faults_of(catalogue, wanted, Language(code)))


@pytest.mark.parametrize(
    ("original", "translation", "fault"),
    [
        ("Back", " ", "the translation is missing"),
        ("Town {number}", "Ville", "{number} is lost"),
        ("Town {number}", "Ville {number} {numéro}", "{numéro} is not in the English"),
        ("Town {number}", "Ville {number} }", "} is not in the English"),
        ("Press <b>Play</b>", "Touchez <b>Lire", "</b> is lost"),
        ("Run <code>py a</code>", "Lancez <code>py b</code>", "<code>py a</code> is lost"),
        ("n3ψ is near", "n3 est proche", "n3ψ is lost"),
        ("A town of 10,000.", "Une ville de 10,000.", "the number 10 000 is lost"),
        ("A town of 1,000.", "Une ville de 11 000.", "the number 1 000 is lost"),
        ("It is 1.25", "Cela fait 1.25", "the number 1,25 is lost"),
        ("Try 80%", "Essayez 8 %", "the number 80 is lost"),
        (("{n} code", "{n} codes"), ("un code", "{n} codes"), "{n} is lost"),
        (("{n} code", "{n} codes"), ("{n} code", "des codes"), "{n} is lost"),
        (("{n} code", "{n} codes"), ("{n} code", ""), "the translation is missing"),
    ],
)
def test_each_kind_of_fault_is_found(original, translation, fault):
    assert fault in faults_in(original, translation)


def test_a_sound_translation_may_change_the_order_and_the_spaces():
    original = "<b>{a}</b> of 10,000 by n2 (2018): {b}, or 0.8."
    assert faults_in(original, "0,8 ou {b} : <b>{a}</b> sur 10\u202f000, selon n2 (2018).") == ""


def test_a_change_of_the_english_is_a_fault_until_it_is_translated(own_folder):
    before, after = Catalog(), Catalog()
    before.add("Each dot is a person.")
    after.add("Each dot is one person.")
    path = own_folder / "fr.po"
    update.update(path, before)
    path.write_text(path.read_text().replace('person."\nmsgstr ""', 'person."\nmsgstr "Oui."'))

    def faults():
        return " ".join(faults_of(read_catalogue(path), after, Language("fr")))

    assert "is not in the file" in faults() and "no longer used" in faults()
    update.update(path, after)
    assert "the English has changed" in faults() and 'msgstr "Oui."' in path.read_text()
    language._translations_of.cache_clear()
    assert Language("fr").say("Each dot is one person.") == "Each dot is one person."
    path.write_text(path.read_text().replace("#, fuzzy\n", ""))
    assert faults() == ""


def test_a_new_language_needs_one_file_and_no_code(own_folder, browser, capsys):
    assert update.main(["ar"]) == 1 and "the translation is missing" in capsys.readouterr().out
    path = own_folder / "ar.po"
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace('"Next step"\nmsgstr ""', '"Next step"\nmsgstr "التالي"'), "utf-8")
    language._translations_of.cache_clear()
    update.main([])
    page = browser.new_page(locale="ar-EG", offline=True)
    page.goto((own_folder / "explore.html").as_uri() + "#recruited=5")
    assert (
        page.inner_text("[data-to=next]") == "التالي" and page.get_attribute("html", "dir") == "rtl"
    )
    assert page.inner_text("#finding") == "5 respondents: 3 seeds and 2 recruits."
    page.close()


def test_updating_a_current_catalogue_changes_nothing(english, tmp_path):
    copy = shutil.copy(FOLDER / "ru.po", tmp_path / "ru.po")
    update.update(copy, english)
    assert copy.read_bytes() == (FOLDER / "ru.po").read_bytes()


@pytest.mark.parametrize("line", ["what is this", 'msgstr "Atrás', 'msgstr "a "b" c"', 'msgs "a"'])
def test_a_damaged_catalogue_is_named_with_its_line(own_folder, line):
    (own_folder / "es.po").write_text(f'#: a.js\nmsgid "Back"\n{line}\n', "utf-8")
    with pytest.raises(InputError, match=r"es\.po, line 3"):
        Language("es")


def test_a_catalogue_has_the_name_that_browsers_send(own_folder):
    update.main(["zh-tw"])
    assert language_codes() == ["en", "zh_TW"] and Language("zh_TW").tag == "zh-TW"


def test_a_message_is_an_element_with_words_of_its_own():
    html = """<nav aria-label="Steps"><a>1</a></nav><p>Press
        <b>Play</b>.</p><p><a href="x">Back</a></p><pre>run it</pre><td>n2</td><!-- not this -->"""
    assert [each.message for each in places_in(parse(html))] == [
        "Steps",
        "Press <b>Play</b>.",
        "Back",
    ]
    assert '<a href="x">Назад</a>' in translated(html, Language("ru"))


@given(st.integers(0, 10**7), st.sampled_from(language_codes()))
def test_a_written_number_keeps_its_digits_in_groups_of_three(number, code):
    groups = re.findall(r"\d+", Language(code).number(number))
    assert groups == f"{number:,}".split(",")
